/** Slices of tuples that have a variable part. */
import type { TupleType, Type } from "../types/model.js";
import {
  homogeneousTuple,
  isTypeVarTuple,
  minimumLength,
  sliceItems,
  sliceTuple,
  splitTuple,
  type TupleSplit,
  tupleElement,
  tupleElements,
  tupleType,
} from "../types/tuples.js";
import { union } from "../types/unions.js";

export type Bounds = readonly [number | undefined, number | undefined, number | undefined];

/** Past this, bounds are too far apart to try each length of the variable part. */
const MAX_REACH = 64;

/** Slices the tuple at each length that the bounds can tell apart, and joins the results. */
export function sliceOfTuple(tuple: TupleType, bounds: Bounds): TupleType {
  const { prefix, rest, suffix } = tuple;
  if (!rest || isTypeVarTuple(rest)) return sliceTuple(tuple, ...bounds);
  const reach = bounds.reduce<number>((sum, bound) => sum + Math.abs(bound ?? 1), 2);
  if (reach > MAX_REACH) return homogeneousTuple(tupleElement(tuple));
  const elements = tupleElements(tuple);
  const variable = prefix.length;
  const slices = Array.from({ length: reach + 1 }, (_, count) =>
    sliceItems(
      [
        ...prefix.keys(),
        ...Array<number>(count).fill(variable),
        ...suffix.map((_, i) => variable + 1 + i),
      ],
      ...bounds,
    ),
  );
  const typeAt = (positions: readonly (number | undefined)[]): Type =>
    union(elements.filter((_, position) => positions.includes(position)));
  const column = (i: number): (number | undefined)[] => slices.map((slice) => slice.at(i));
  const shortest = Math.min(...slices.map(({ length }) => length));
  const columns = (first: number, count: number): Type[] =>
    Array.from({ length: count }, (_, i) => typeAt(column(first + i)));
  if (slices.every(({ length }) => length === shortest)) return tupleType(columns(0, shortest));
  const isFixed = (i: number): boolean =>
    column(i).every((position, _, [first]) => position === first && position !== variable);
  let before = 0,
    after = 0;
  while (before < shortest && isFixed(before)) before++;
  while (before + after < shortest && isFixed(-after - 1)) after++;
  const middle = slices.flatMap((slice) => slice.slice(before, slice.length - after));
  return tupleType(columns(0, before), typeAt(middle), columns(-after, after));
}

/** Takes elements off both ends, given that there are that many, as `a, *b, c = t` does. */
export function splitAround(
  tuple: TupleType,
  before: number,
  after: number,
): TupleSplit | undefined {
  const { prefix, rest, suffix } = tuple;
  const missing = before + after - minimumLength(tuple);
  if (!rest || isTypeVarTuple(rest) || missing <= 0) return splitTuple(tuple, before, after);
  const leading = Math.min(missing, Math.max(0, before - prefix.length));
  const padding = (count: number): Type[] => Array<Type>(count).fill(rest);
  return splitTuple(
    tupleType([...prefix, ...padding(leading)], rest, [...padding(missing - leading), ...suffix]),
    before,
    after,
  );
}
