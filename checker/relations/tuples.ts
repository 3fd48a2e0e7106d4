/** Tuples, fixed and variable in length. */
import type { TupleType, Type } from "../types/model.js";
import {
  isTypeVarTuple,
  minimumLength,
  resizeTuple,
  splitTuple,
  tupleElements,
} from "../types/tuples.js";
import type { Relation } from "./relation.js";

export function relateTuples(r: Relation, source: TupleType, target: TupleType): boolean {
  const pairwise = (sources: readonly Type[] | undefined, targets: readonly Type[]): boolean =>
    sources !== undefined && sources.every((element, i) => r.holds(element, targets[i] ?? element));
  // `tuple[Any, ...]` is a tuple of any length, not one of every length.
  const anyLength = r.gradual && source.rest?.kind === "dynamic";
  if (r.solver && isTypeVarTuple(source.rest) && r.solver.solves(source.rest)) {
    const split = splitTuple(target, source.prefix.length, source.suffix.length);
    return (
      split !== undefined &&
      pairwise(source.prefix, split.before) &&
      pairwise(source.suffix, split.after) &&
      r.solver.addUpper(source.rest, split.middle)
    );
  }
  const { rest } = target;
  if (!rest)
    return (
      (!source.rest || anyLength) &&
      pairwise(resizeTuple(source, target.prefix.length), target.prefix)
    );
  if (minimumLength(source) < minimumLength(target) && !anyLength) return false;
  const split = splitTuple(source, target.prefix.length, target.suffix.length);
  if (!split || !pairwise(split.before, target.prefix) || !pairwise(split.after, target.suffix))
    return false;
  const { middle } = split;
  if (!isTypeVarTuple(rest))
    return tupleElements(middle).every((element) => r.holds(element, rest));
  if (r.solver?.solves(rest)) return r.solver.addLower(rest, middle);
  return minimumLength(middle) === 0 && (middle.rest === rest || anyLength);
}
