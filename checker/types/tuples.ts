/** Tuple types: building, joining, indexing and resizing. */
import { containedIn, ids, intern, objectType } from "./construct.js";
import type { TupleType, Type, TypeVarType } from "./model.js";
import { union } from "./unions.js";

export const isTypeVarTuple = (
  type: Type | undefined,
): type is TypeVarType & { readonly info: { readonly category: "TypeVarTuple" } } =>
  type?.kind === "typevar" && type.info.category === "TypeVarTuple";

export function tupleType(
  prefix: readonly Type[],
  rest?: Type,
  suffix: readonly Type[] = [],
): TupleType {
  if ((!rest || rest.kind === "never") && (rest || suffix.length))
    return tupleType([...prefix, ...suffix]);
  return intern(`t${ids(prefix)}*${rest?.id ?? ""}*${ids(suffix)}`, (id) => ({
    kind: "tuple",
    id,
    contains: containedIn(prefix) | (rest?.contains ?? 0) | containedIn(suffix),
    prefix,
    rest,
    suffix,
  }));
}

export const homogeneousTuple = (element: Type): TupleType => tupleType([], element);

/** The type of each element in the variable part. */
export const restElement = ({ rest }: TupleType): Type | undefined =>
  isTypeVarTuple(rest) ? objectType() : rest;

export function tupleElements(tuple: TupleType): readonly Type[] {
  const rest = restElement(tuple);
  return rest ? [...tuple.prefix, rest, ...tuple.suffix] : tuple.prefix;
}

export const tupleElement = (tuple: TupleType): Type => union(tupleElements(tuple));
export const minimumLength = (tuple: TupleType): number =>
  tuple.prefix.length + tuple.suffix.length;

/** The tuple of the elements of all `parts`. Two variable parts merge with all between them. */
export function concatTuples(parts: readonly TupleType[]): TupleType {
  const prefix: Type[] = [];
  let rest: Type | undefined;
  let suffix: Type[] = [];
  for (const part of parts) {
    for (const element of part.prefix) (rest ? suffix : prefix).push(element);
    if (!part.rest) continue;
    rest = rest
      ? union(
          [rest, ...suffix, part.rest].map((element) =>
            isTypeVarTuple(element) ? objectType() : element,
          ),
        )
      : part.rest;
    suffix = [...part.suffix];
  }
  return tupleType(prefix, rest, suffix);
}

/** The type of `tuple[index]`, or `undefined` if that is always out of range. */
export function tupleItem(tuple: TupleType, index: number): Type | undefined {
  const rest = restElement(tuple);
  if (!rest) return tuple.prefix.at(index);
  const { prefix, suffix } = tuple;
  if (index >= 0)
    return prefix[index] ?? union([rest, ...suffix.slice(0, index - prefix.length + 1)]);
  return (
    suffix.at(index) ??
    union([...prefix.slice(Math.max(0, prefix.length + suffix.length + index)), rest])
  );
}

/** The elements, given that there are exactly `length`; `undefined` if there cannot be. */
export function resizeTuple(tuple: TupleType, length: number): readonly Type[] | undefined {
  const rest = restElement(tuple);
  const extra = length - minimumLength(tuple);
  if (!rest) return extra === 0 ? tuple.prefix : undefined;
  return extra < 0
    ? undefined
    : [...tuple.prefix, ...Array<Type>(extra).fill(rest), ...tuple.suffix];
}

export interface TupleSplit {
  readonly before: readonly Type[];
  readonly middle: TupleType;
  readonly after: readonly Type[];
}

/** Takes `before` and `after` elements off the ends, as `a, *b, c = t` does. */
export function splitTuple(
  tuple: TupleType,
  before: number,
  after: number,
): TupleSplit | undefined {
  const { prefix, rest, suffix } = tuple;
  if (!rest && prefix.length < before + after) return undefined;
  const take = (count: number, first: number): Type[] =>
    Array.from({ length: count }, (_, i) => tupleItem(tuple, first + i) ?? objectType());
  let middle = tupleType(prefix.slice(before, prefix.length - after));
  if (rest) {
    const clean = before <= prefix.length && after <= suffix.length;
    middle = tupleType(
      prefix.slice(before),
      rest,
      suffix.slice(0, Math.max(0, suffix.length - after)),
    );
    if (!clean && minimumLength(middle)) middle = homogeneousTuple(tupleElement(middle));
  }
  return { before: take(before, 0), middle, after: take(after, -after) };
}

/** Python's slicing, on any array. */
export function sliceItems<T>(
  items: readonly T[],
  start: number | undefined,
  stop: number | undefined,
  step = 1,
): T[] {
  const { length } = items;
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (bound: number): number =>
    Math.min(high, Math.max(low, bound < 0 ? bound + length : bound));
  const end = stop === undefined ? (step > 0 ? high : low) : clamp(stop);
  const result: T[] = [];
  for (
    let i = start === undefined ? (step > 0 ? low : high) : clamp(start);
    step > 0 ? i < end : i > end;
    i += step
  )
    result.push(items[i] as T);
  return result;
}

export function sliceTuple(
  tuple: TupleType,
  start: number | undefined,
  stop: number | undefined,
  step = 1,
): TupleType {
  const { prefix, rest, suffix } = tuple;
  if (!rest) return tupleType(sliceItems(prefix, start, stop, step));
  if (step < 0) {
    const mirror = (bound: number | undefined): number | undefined =>
      bound === undefined ? undefined : -bound - 1;
    const reversed = tupleType(suffix.toReversed(), restElement(tuple), prefix.toReversed());
    return sliceTuple(reversed, mirror(start), mirror(stop), -step);
  }
  const first = start ?? 0;
  if (stop !== undefined && (stop === 0 || (first < 0 === stop < 0 && stop <= first)))
    return tupleType([]);
  if (first >= 0 && stop !== undefined && stop >= 0 && stop <= minimumLength(tuple))
    return tupleType(sliceItems(splitTuple(tuple, stop, 0)?.before ?? [], first, stop, step));
  if (first < 0 && (stop ?? -1) < 0 && -first <= minimumLength(tuple))
    return tupleType(sliceItems(splitTuple(tuple, 0, -first)?.after ?? [], first, stop, step));
  const middle =
    first >= 0 && (stop ?? -1) < 0
      ? splitTuple(
          tuple,
          Math.min(first, minimumLength(tuple) + 1),
          Math.min(-(stop ?? 0), minimumLength(tuple) + 1),
        )?.middle
      : undefined;
  return middle && step === 1 ? middle : homogeneousTuple(tupleElement(middle ?? tuple));
}
