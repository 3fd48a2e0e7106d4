/** Widening that makes the types in a cycle converge. */
import { literalClass } from "./fallback.js";
import { NEVER, type Type, UNKNOWN } from "./model.js";
import { MAX_ROUNDS, type Recursion } from "./query.js";
import { depthOf, mapParts } from "./traverse.js";
import { mapUnion, union, unionMembers } from "./unions.js";

/** Rounds in which a type may grow freely: enough for values handed from variable to variable. */
const FREE_ROUNDS = 3;

function truncate(type: Type, depth: number): Type {
  if (depthOf(type) <= depth) return type;
  if (type.kind === "union") return mapUnion(type, (member) => truncate(member, depth));
  return depth > 0 ? mapParts(type, (part) => truncate(part, depth - 1)) : UNKNOWN;
}

export function widenType(previous: Type, next: Type, round: number): Type {
  if (round < FREE_ROUNDS) return next;
  if (round >= MAX_ROUNDS - 3) return UNKNOWN;
  const known = new Set(unionMembers(previous));
  const deepest = Math.max(0, ...[...known].map(depthOf));
  const grown = mapUnion(next, (member) =>
    known.has(member)
      ? member
      : member.kind === "literal"
        ? literalClass(member)
        : truncate(member, Math.min(deepest, 1)),
  );
  return union([previous, grown]);
}

/** Whether `next` adds nothing to `previous`. */
export function hasConverged(previous: Type, next: Type): boolean {
  if (previous === next) return true;
  const before = unionMembers(previous),
    after = unionMembers(next);
  return before.length === after.length && after.every((member) => before.includes(member));
}

/** For a type that starts as `Never` and grows to its least fixed point. */
export const GROWING: Recursion<Type> = { seed: () => NEVER, same: hasConverged, widen: widenType };
/** For a type that is `Unknown` wherever it needs itself. */
export const UNKNOWN_IN_CYCLE: Recursion<Type> = {
  seed: () => UNKNOWN,
  same: hasConverged,
  widen: widenType,
};
