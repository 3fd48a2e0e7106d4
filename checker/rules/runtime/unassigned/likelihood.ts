/**
 * How likely it is that a path without contradictions can be taken. Authors know things about
 * their values that the conditions do not spell out, and the usual signs of that count here.
 */
import type { Definition } from "../../../scopes/model.js";
import { storedValue } from "../../../scopes/places.js";
import type * as ast from "../../../syntax/ast.js";
import { dottedName } from "../../../syntax/walk.js";
import { encloses } from "../../basis/enclosing-syntax.js";
import { type ConditionFact, overlap, placesIn } from "./facts.js";
import type { PathCondition, FlowPath, PathSearch } from "./paths.js";

export const enum Likelihood {
  Unlikely,
  Possible,
  Likely,
}

const inBlock = (block: ast.Block, span: ast.Span): boolean =>
  block.some((statement) => encloses(statement, span));

/** Whether the condition belongs to an `if` that assigns the local in a block without the use. */
function skipsAssignment(
  { test }: PathCondition,
  use: ast.Span,
  skipped: readonly Definition[],
): boolean {
  if (!test) return false;
  const { branches, orelse } = test.statement;
  return [...branches.map(({ body }) => body), orelse].some(
    (block) => !inBlock(block, use) && skipped.some(({ target }) => inBlock(block, target)),
  );
}

/** The `if` statements of which the path takes no branch. The last operand tested decides. */
function bypassed(conditions: readonly PathCondition[]): ast.If[] {
  const last = new Map<ast.If, boolean>();
  for (const { test, step } of conditions)
    if (test && !last.has(test.statement))
      last.set(test.statement, step.positive !== test.isNegated);
  return [...last].flatMap(([statement, isTaken]) =>
    isTaken || statement.orelse.length ? [] : [statement],
  );
}

/** What a fact reads, and what went into the variables that hold stored conditions. */
function placesBehind({ inference }: PathSearch, { places }: ConditionFact): string[] {
  const stored = places
    .flatMap((key) => inference.scope.places.get(key)?.definitions ?? [])
    .flatMap((definition) => storedValue(definition) ?? [])
    .filter(
      (value) =>
        ["Compare", "BoolOp", "UnaryOp", "IfExp", "Name", "Attribute"].includes(value.kind) ||
        (value.kind === "Call" && /^(isinstance|bool|len)$/.test(dottedName(value.func) ?? "")),
    );
  return [...places, ...stored.flatMap((value) => placesIn(value))];
}

/** Several tests in a row with no `else` are usually meant to cover all cases. */
function likelihoodFromChains(search: PathSearch, deciding: readonly PathCondition[]): Likelihood {
  const statements = bypassed(deciding);
  const tests = statements.flatMap(({ branches }) => branches.map(({ test }) => placesIn(test)));
  if (tests.some((test, i) => tests.slice(0, i).some((other) => overlap(test, other))))
    return Likelihood.Unlikely;
  // A counter that is tested, as in `if i == 0`, has its first value in the first iteration.
  const isCounter = (key: string): boolean =>
    search.inference.scope.places.get(key)?.definitions.some(({ source, target }) => {
      if (source.kind !== "for" || source.loop.iter.kind !== "Call")
        return source.kind === "augmented";
      const callee = dottedName(source.loop.iter.func) ?? "";
      return target.start <= source.target.start + 1 && /(enumerate|range|count)$/.test(callee);
    }) ?? false;
  const isInLoop = search.layout.loopsAround(search.use).length > 0;
  const testsPosition = ({ fact }: PathCondition): boolean =>
    fact.places.some(isCounter) || fact.options.some((option) => /^[01]$/.test(option));
  if (isInLoop && deciding.some(testsPosition)) return Likelihood.Unlikely;
  return tests.length > 1 ? Likelihood.Possible : Likelihood.Likely;
}

const assignsResult = (statement: ast.Stmt): boolean =>
  (statement.kind === "Assign" || statement.kind === "AnnAssign") &&
  (statement.value?.kind === "Call" || statement.value?.kind === "Await");

/** An exception skips an assignment for certain only if nothing after it can have raised. */
function likelihoodFromHandlers(
  { use }: PathSearch,
  tries: readonly ast.Try[],
  skipped: readonly Definition[],
): Likelihood {
  const around = tries.find((statement) => encloses(statement, use));
  if (around) {
    if (!inBlock(around.finalbody, use)) return Likelihood.Unlikely;
    const first = around.body.slice(0, 1).filter(assignsResult);
    const isFirst = skipped.some(({ target }) => inBlock(first, target));
    if (!isFirst) return Likelihood.Unlikely;
    return around.body.length > 1 ? Likelihood.Possible : Likelihood.Likely;
  }
  const assignsLast = ({ body, orelse }: ast.Try): boolean =>
    skipped.some(({ target }) => inBlock([...body.slice(-1), ...orelse], target));
  return tries.every(assignsLast) ? Likelihood.Likely : Likelihood.Possible;
}

/** A later condition may imply the one under which the local is assigned. */
function likelihoodFromGuards(
  search: PathSearch,
  path: FlowPath,
  deciding: readonly PathCondition[],
  skipping: readonly ast.Stmt[],
): Likelihood {
  const { layout, use } = search;
  const start = Math.min(...skipping.map((statement) => statement.start));
  const decided = deciding.flatMap(({ fact }) => placesBehind(search, fact));
  const flags = path.assignments
    .filter(({ target }) => skipping.some((statement) => encloses(statement, target)))
    .filter((definition) => storedValue(definition)?.kind !== "Call")
    .map(({ place }) => place.key);
  const definitionsOf = (key: string): readonly Definition[] =>
    search.inference.scope.places.get(key)?.definitions ?? [];
  const isAssignedThere = (key: string): boolean =>
    definitionsOf(key).some(({ target }) =>
      skipping.some((statement) => encloses(statement, target)),
    );
  let likelihood = Likelihood.Likely;
  for (const condition of path.conditions) {
    const { step, fact } = condition;
    const statement = layout.statementOf(step.test);
    if (!statement || step.test.start < start || deciding.includes(condition)) continue;
    const isAround = encloses(statement, use);
    if (!isAround && !layout.mayLeave(statement)) continue;
    const sources = placesBehind(search, fact);
    const isAlike = ({ fact: other }: PathCondition): boolean =>
      other.places.join() === fact.places.join() &&
      (other.claim !== "instance" || fact.claim !== "instance");
    const isRelated = isAround
      ? overlap(sources, decided)
      : deciding.some(isAlike) || overlap(sources.slice(fact.places.length), decided);
    if (isRelated || overlap(sources, flags)) return Likelihood.Unlikely;
    const isRecomputed = path.assignments.some(
      ({ place, target }) => target.start > start && fact.places.includes(place.key),
    );
    if (isAround && !isRecomputed && fact.places.some(isAssignedThere))
      likelihood = Likelihood.Possible;
  }
  for (const around of layout.statements) {
    const subject =
      around.kind === "For" ? around.iter : around.kind === "Match" ? around.subject : undefined;
    if (!subject || around.start < start || !encloses(around, use) || encloses(subject, use))
      continue;
    const direct = placesIn(subject);
    const values = direct.flatMap(definitionsOf).flatMap((one) => storedValue(one) ?? []);
    const sources = [...direct, ...values.flatMap((value) => placesIn(value))];
    if (overlap(direct, decided) || sources.some(isAssignedThere)) return Likelihood.Unlikely;
    likelihood = Likelihood.Possible;
  }
  return likelihood;
}

/** For a local that only an earlier iteration of a loop can have assigned. */
function likelihoodInFirstIteration(
  { layout, place, use }: PathSearch,
  path: FlowPath,
): Likelihood {
  const around = layout.statements.filter((statement) => encloses(statement, use));
  const [loop] = layout.loopsAround(use);
  const inner = around.filter(({ start }) => loop && start > loop.start);
  const isOwnHandler = (statement: ast.Stmt): boolean =>
    statement.kind === "Try" &&
    statement.handlers.some((handler) => encloses(handler, use)) &&
    place.definitions.some(({ target }) => inBlock(statement.body, target));
  const isPlain =
    inner.length === 1 && !path.conditions.some(({ step }) => loop && encloses(loop, step.test));
  return isPlain || inner.slice(-2).some(isOwnHandler) ? Likelihood.Likely : Likelihood.Unlikely;
}

/** `skipped` are the assignments that the path goes around. */
export function likelihoodOf(
  search: PathSearch,
  path: FlowPath,
  skipped: readonly Definition[],
): Likelihood {
  const { layout, use } = search;
  if (!skipped.length) return likelihoodInFirstIteration(search, path);
  const deciding = path.conditions.filter((condition) => skipsAssignment(condition, use, skipped));
  const tries = layout.statements.filter(
    (statement): statement is ast.Try =>
      statement.kind === "Try" &&
      !inBlock([...statement.body, ...statement.orelse], use) &&
      skipped.some(({ target }) => inBlock([...statement.body, ...statement.orelse], target)) &&
      (encloses(statement, use) || !deciding.some(({ step }) => encloses(statement, step.test))),
  );
  const skipping = [...tries, ...deciding.flatMap(({ test }) => test?.statement ?? [])];
  if (!skipping.length) return Likelihood.Unlikely;
  return [
    likelihoodFromChains(search, deciding),
    likelihoodFromHandlers(search, tries, skipped),
    likelihoodFromGuards(search, path, deciding, skipping),
  ].reduce((a, b) => (a < b ? a : b));
}
