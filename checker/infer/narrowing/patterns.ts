/** `match`: what a pattern leaves of its subject, and what its names capture. */
import { readAttribute } from "../../classes/attributes.js";
import { iterate } from "../../operations/iteration.js";
import type { PatternStep } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { isIrrefutable, subpatterns } from "../../syntax/walk.js";
import { instanceOfKnown, stringValue } from "../../types/construct.js";
import { subclassOf } from "../../types/meta.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { lazy } from "../../types/query.js";
import { resizeTuple, splitTuple, tupleElement } from "../../types/tuples.js";
import { mapUnion, union } from "../../types/unions.js";
import { GROWING } from "../../types/widen.js";
import { typeOf } from "../expressions/expression.js";
import { type Frame, perFrame } from "../frame.js";
import { narrowByClassTest } from "./class-tests.js";
import { narrowByEquality, narrowByIdentity } from "./comparisons.js";
import { refersTo } from "./conditions.js";

/** The part of `type` that can match `pattern` (`positive`), or that can fail to. */
function narrow(frame: Frame, pattern: ast.Pattern, positive: boolean, type: Type): Type {
  switch (pattern.kind) {
    case "MatchAs":
      return pattern.pattern
        ? narrow(frame, pattern.pattern, positive, type)
        : positive
          ? type
          : NEVER;
    case "MatchOr":
      return positive
        ? union(pattern.patterns.map((option) => narrow(frame, option, true, type)))
        : pattern.patterns.reduce((rest, option) => narrow(frame, option, false, rest), type);
    case "MatchSingleton":
      return narrowByIdentity(type, typeOf(frame, pattern.value), positive);
    case "MatchValue":
      return narrowByEquality(type, typeOf(frame, pattern.value), positive);
    case "MatchClass":
      return positive || subpatterns(pattern).every(isIrrefutable)
        ? narrowByClassTest(type, typeOf(frame, pattern.cls), false, positive)
        : type;
    case "MatchSequence":
    case "MatchMapping":
    case "MatchStar":
      return type;
  }
}

const subjects = perFrame((frame: Frame, { subject, cases }: ast.Match) => {
  const byCase = new Map<ast.MatchCase, () => Type>();
  let remaining = (): Type => typeOf(frame, subject);
  for (const matchCase of cases) {
    const before = remaining;
    byCase.set(matchCase, before);
    if (!matchCase.guard)
      remaining = lazy(
        frame.file.origin(matchCase.start),
        "subject",
        () => narrow(frame, matchCase.pattern, false, before()),
        GROWING,
      );
  }
  return byCase;
});

/** What is left of the subject when `matchCase` is tried. */
const subjectAt = (frame: Frame, statement: ast.Match, matchCase: ast.MatchCase): Type =>
  subjects(frame, statement).get(matchCase)?.() ?? UNKNOWN;

export function patternCanBe(frame: Frame, { statement, test, positive }: PatternStep): boolean {
  return (
    typeOf(frame, statement.subject).kind === "never" ||
    (positive && isIrrefutable(test.pattern)) ||
    narrow(frame, test.pattern, positive, subjectAt(frame, statement, test)).kind !== "never"
  );
}

export function narrowByPattern(
  frame: Frame,
  { statement, test, positive }: PatternStep,
  key: string,
  type: Type,
): Type {
  return refersTo(statement.subject, key) ? narrow(frame, test.pattern, positive, type) : type;
}

/** The type that each direct subpattern is matched against. */
function partsOf(pattern: ast.Pattern, matched: Type): readonly Type[] {
  const attribute = (name: string | undefined): Type =>
    (name === undefined ? undefined : readAttribute(matched, name)?.type) ?? UNKNOWN;
  if (pattern.kind === "MatchClass") {
    const names = readAttribute(subclassOf(matched), "__match_args__")?.type;
    return [
      ...pattern.patterns.map((_, i) =>
        names
          ? attribute(stringValue(names.kind === "tuple" ? names.prefix[i] : undefined))
          : matched,
      ),
      ...pattern.keywords.map(({ name }) => attribute(name.id)),
    ];
  }
  if (pattern.kind !== "MatchSequence")
    return subpatterns(pattern).map(() => (pattern.kind === "MatchMapping" ? UNKNOWN : matched));
  const { length } = pattern.patterns;
  const star = pattern.patterns.findIndex(({ kind }) => kind === "MatchStar");
  return pattern.patterns.map((_, i) =>
    mapUnion(matched, (member) => {
      const split = star < 0 ? undefined : splitTuple(iterate(member), star, length - star - 1);
      return (
        (split
          ? [
              ...split.before,
              instanceOfKnown("builtins.list", [tupleElement(split.middle)]),
              ...split.after,
            ]
          : resizeTuple(iterate(member), length))?.[i] ?? NEVER
      );
    }),
  );
}

export function capturedType(
  frame: Frame,
  statement: ast.Match,
  matchCase: ast.MatchCase,
  name: ast.Span,
): Type {
  const search = (pattern: ast.Pattern, subject: Type): Type => {
    const matched = narrow(frame, pattern, true, subject);
    if ((pattern.kind === "MatchAs" || pattern.kind === "MatchStar") && pattern.name === name)
      return matched;
    const position = subpatterns(pattern).findIndex(
      ({ start, end }) => start <= name.start && name.end <= end,
    );
    const inner = subpatterns(pattern)[position];
    return inner ? search(inner, partsOf(pattern, matched)[position] ?? UNKNOWN) : UNKNOWN;
  };
  return search(matchCase.pattern, subjectAt(frame, statement, matchCase));
}
