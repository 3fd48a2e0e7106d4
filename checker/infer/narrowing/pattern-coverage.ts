/**
 * Whether several patterns together match every value of a type, though none does alone.
 *
 * No type says "a `Box` whose item is not an `int`", so narrowing forgets what such a case left.
 * This is the usual check for exhaustiveness instead: patterns are rows and the parts of a value
 * are columns, and each alternative of the first column must be covered by the rows that admit it.
 */
import { runtimeType } from "../../operations/runtime-types.js";
import type * as ast from "../../syntax/ast.js";
import { isIrrefutable, subpatterns } from "../../syntax/walk.js";
import { literalExpansion } from "../../types/intersections.js";
import type { Type } from "../../types/model.js";
import { resizeTuple } from "../../types/tuples.js";
import { filterUnion, unionMembers } from "../../types/unions.js";
import { ScopeInference } from "../scope-inference.js";
import { attributeParts } from "./class-patterns.js";
import { certainElements, elementParts, itemParts } from "./container-patterns.js";
import { matchPattern, mustMatch, type Parts } from "./match-pattern.js";

/** One pattern for each column. An absent one matches anything. */
type Row = readonly (ast.Pattern | undefined)[];

interface Search {
  readonly inference: ScopeInference;
  /** How many more patterns may be tried, before the answer is "not covered". */
  budget: number;
}

const BUDGET = 4000;

// eslint-disable-next-line no-restricted-syntax -- it is no cache: it stays empty
const NO_PARTS: Parts = new Map();

/** The alternatives of a pattern, without the names that it binds. */
function optionsOf(pattern: ast.Pattern | undefined): Row {
  if (!pattern || pattern.kind === "MatchStar") return [undefined];
  if (pattern.kind === "MatchAs") return optionsOf(pattern.pattern);
  return pattern.kind === "MatchOr" ? pattern.patterns.flatMap(optionsOf) : [pattern];
}

/** The lengths that tell the sequence patterns apart. The last stands for all longer ones. */
function lengthsToTry(heads: Row, type: Type): readonly (number | undefined)[] {
  const sequences = heads.filter((head) => head?.kind === "MatchSequence");
  const elements = sequences.length ? certainElements(type) : undefined;
  if (!elements) return [undefined];
  let [before, after] = [elements.prefix.length, elements.suffix.length];
  for (const { patterns } of sequences) {
    const star = patterns.findIndex(({ kind }) => kind === "MatchStar");
    before = Math.max(before, star < 0 ? patterns.length : star);
    if (star >= 0) after = Math.max(after, patterns.length - star - 1);
  }
  return Array.from({ length: before + after + 2 }, (_, length) => length).filter((length) =>
    resizeTuple(elements, length),
  );
}

/** Absent unless a value of `type` is sure to match wherever all its parts do. */
function patternParts(
  inference: ScopeInference,
  pattern: ast.Pattern,
  type: Type,
  length: number | undefined,
): Parts | undefined {
  if (pattern.kind === "MatchClass") return attributeParts(inference, pattern, type);
  if (pattern.kind === "MatchMapping") return itemParts(inference, pattern, type);
  return pattern.kind === "MatchSequence" && length !== undefined
    ? elementParts(pattern, type, length)
    : undefined;
}

/** Whether the rows cover the values whose first column is the one alternative `type`. */
function coversAlternative(
  search: Search,
  type: Type,
  others: readonly Type[],
  rows: readonly Row[],
): boolean {
  const { inference } = search;
  return lengthsToTry(
    rows.map(([head]) => head),
    type,
  ).every((length) => {
    if ((search.budget -= rows.length) < 0) return false;
    const admitted = rows.flatMap(([head, ...tail]) => {
      const parts =
        !head || mustMatch(matchPattern(inference, head, type))
          ? NO_PARTS
          : patternParts(inference, head, type, length);
      return parts ? [{ parts, tail }] : [];
    });
    const columns = new Map(admitted.flatMap(({ parts }) => [...parts]));
    return covers(
      search,
      [...[...columns.values()].map((part) => part.type), ...others],
      admitted.map(({ parts, tail }) => [
        ...[...columns.keys()].map((key) => parts.get(key)?.pattern),
        ...tail,
      ]),
    );
  });
}

function covers(
  search: Search,
  [type, ...others]: readonly Type[],
  given: readonly Row[],
): boolean {
  if (!type || !given.length) return given.length > 0;
  const rows = given.flatMap(([head, ...tail]) =>
    optionsOf(head).map((option) => [option, ...tail]),
  );
  if (rows.every(([head]) => !head))
    return covers(
      search,
      others,
      rows.map((row) => row.slice(1)),
    );
  return unionMembers(runtimeType(type))
    .flatMap((member) => literalExpansion(member) ?? [member])
    .every((alternative) => coversAlternative(search, alternative, others, rows));
}

/** What is left of `rest`, which `latest` can fail to match, once `earlier` have failed as well. */
export function uncovered(
  inference: ScopeInference,
  rest: Type,
  latest: ast.Pattern,
  earlier: readonly ast.Pattern[],
): Type {
  // Only a pattern that looks inside a value can complete what others began.
  const destructuring = optionsOf(latest).flatMap((option) =>
    option?.kind === "MatchSequence" || (option && !subpatterns(option).every(isIrrefutable))
      ? [option]
      : [],
  );
  if (!destructuring.length || (!earlier.length && optionsOf(latest).length < 2)) return rest;
  const isConcerned = (type: Type): boolean =>
    destructuring.some((option) =>
      option.kind === "MatchSequence"
        ? certainElements(type)
        : patternParts(inference, option, type, undefined),
    );
  const rows = [...earlier, latest].map((pattern) => [pattern]);
  const search = { inference, budget: BUDGET };
  return filterUnion(
    rest,
    (member) =>
      !unionMembers(runtimeType(member)).some(isConcerned) || !covers(search, [member], rows),
  );
}
