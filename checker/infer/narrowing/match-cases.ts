/** `match` statements: what each case is tried against, and what that says about places. */
import { truthiness } from "../../operations/truthiness.js";
import { partsTested } from "../../scopes/pattern-places.js";
import { asTuple } from "../../types/mro.js";
import type { PatternStep } from "../../scopes/model.js";
import { Memo } from "../../reads/memo.js";
import type * as ast from "../../syntax/ast.js";
import { capturedName, isIrrefutable, subpatterns } from "../../syntax/walk.js";
import { intersect } from "../../types/intersections.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { cached, lazy } from "../../types/query.js";
import { tupleType } from "../../types/tuples.js";
import { mapUnion } from "../../types/unions.js";
import { GROWING } from "../../types/widen.js";
import { typeOf } from "../expressions/expression.js";
import { type ScopeInference, scopeCache } from "../scope-inference.js";
import { narrowByCondition } from "./conditions.js";
import { type PatternMatch, matchPattern } from "./match-pattern.js";
import { uncovered } from "./pattern-coverage.js";
import { narrowByTag, refersTo, type NarrowedPlace } from "./subject.js";

/** The state of a statement when one of its cases is tried. */
interface CaseState {
  /** What the cases before it have left of the subject. */
  readonly remaining: () => Type;
  /** The patterns that have failed by then: those of the earlier cases without a guard. */
  readonly failed: readonly ast.Pattern[];
  readonly matches: Memo<Type, PatternMatch>;
}

/** A list that is written as the subject, and only taken apart, is as good as a tuple. */
function subjectType(inference: ScopeInference, { subject, cases }: ast.Match): Type {
  const isTakenApart = (pattern: ast.Pattern): boolean =>
    !capturedName(pattern) &&
    (pattern.kind === "MatchSequence" ||
      (pattern.kind !== "MatchClass" && subpatterns(pattern).every(isTakenApart)));
  return subject.kind === "List" &&
    subject.elements.every(({ kind }) => kind !== "Starred") &&
    cases.every(({ pattern }) => isTakenApart(pattern))
    ? tupleType(subject.elements.map((element) => typeOf(inference, element)))
    : typeOf(inference, subject);
}

function matchInState(
  inference: ScopeInference,
  { pattern }: ast.MatchCase,
  state: CaseState,
  type: Type,
): PatternMatch {
  return cached(state.matches, type, () => {
    const match = matchPattern(inference, pattern, type);
    return { ...match, rest: uncovered(inference, match.rest, pattern, state.failed) };
  });
}

const caseStates = scopeCache((inference: ScopeInference, statement: ast.Match) => {
  const byCase = new Map<ast.MatchCase, CaseState>();
  let remaining = (): Type => subjectType(inference, statement);
  let failed: readonly ast.Pattern[] = [];
  for (const matchCase of statement.cases) {
    const { pattern, guard } = matchCase;
    const state = { remaining, failed, matches: new Memo<Type, PatternMatch>() };
    byCase.set(matchCase, state);
    if (guard) continue;
    remaining = lazy(
      inference.file.origin(matchCase.start),
      "subject",
      () => matchInState(inference, matchCase, state, state.remaining()).rest,
      GROWING,
    );
    if (subpatterns(pattern).length || pattern.kind === "MatchSequence")
      failed = [...failed, pattern];
  }
  return byCase;
});

/** Tries a case against `type`, or else against what is left of the subject. */
function tryCase(
  inference: ScopeInference,
  statement: ast.Match,
  matchCase: ast.MatchCase,
  type?: Type,
): PatternMatch {
  const state = caseStates(inference, statement).get(matchCase);
  return state
    ? matchInState(inference, matchCase, state, type ?? state.remaining())
    : matchPattern(inference, matchCase.pattern, UNKNOWN);
}

export function isPatternOutcomePossible(
  inference: ScopeInference,
  { statement, test, positive }: PatternStep,
): boolean {
  if (
    typeOf(inference, statement.subject).kind === "never" ||
    (positive && isIrrefutable(test.pattern))
  )
    return true;
  const { matched, rest } = tryCase(inference, statement, test);
  return (positive ? matched : rest).kind !== "never";
}

const isCondition = ({ kind }: ast.Expr): boolean =>
  kind === "Compare" || kind === "Call" || kind === "BoolOp" || kind === "UnaryOp";

/** In `match x is None`, a case that decides the truth of the subject narrows as an `if` does. */
function narrowByOutcome(place: NarrowedPlace, expr: ast.Expr, outcome: Type, type: Type): Type {
  const truth = truthiness(outcome);
  return truth === undefined ? type : narrowByCondition(place, expr, truth, type);
}

/** In `match a, b`, each element is narrowed to what the tuple has at its position. */
function narrowElement(place: NarrowedPlace, expr: ast.Expr, whole: () => Type, type: Type): Type {
  if (refersTo(place, expr)) return intersect([whole(), type]);
  if (isCondition(expr)) return narrowByOutcome(place, expr, whole(), type);
  if (expr.kind !== "Tuple" && expr.kind !== "List")
    return narrowByTag(place, expr, type, (tag) => intersect([tag, whole()]).kind !== "never");
  if (expr.elements.some(({ kind }) => kind === "Starred")) return type;
  return expr.elements.reduce(
    (narrowed, element, i) =>
      narrowElement(
        place,
        element,
        () => mapUnion(whole(), (member) => asTuple(member)?.prefix[i] ?? narrowed),
        narrowed,
      ),
    type,
  );
}

export function narrowByPattern(
  place: NarrowedPlace,
  { statement, test, positive }: PatternStep,
  type: Type,
): Type {
  const outcome = (tried?: Type): Type =>
    tryCase(place.inference, statement, test, tried)[positive ? "matched" : "rest"];
  const expr = statement.subject;
  if (refersTo(place, expr)) return outcome(type);
  const inner = positive ? partsTested(expr, test.pattern).get(place.key) : undefined;
  if (inner) return matchPattern(place.inference, inner, type).matched;
  if (isCondition(expr)) return narrowByOutcome(place, expr, outcome(), type);
  return expr.kind === "Tuple" || expr.kind === "List"
    ? narrowElement(place, expr, outcome, type)
    : narrowByTag(place, expr, type, (tag) => outcome(tag).kind !== "never");
}

export function capturedType(
  inference: ScopeInference,
  statement: ast.Match,
  matchCase: ast.MatchCase,
  name: ast.Span,
): Type {
  const id = inference.file.index.definitions.get(name)?.place.key ?? "";
  return tryCase(inference, statement, matchCase).captures.get(id) ?? NEVER;
}
