/** Narrowing by `len`. It applies only where the type fixes or bounds the length, as for tuples. */
import { ordered, type RichOperator } from "../../operations/comparisons.js";
import { runtimeType } from "../../operations/runtime-types.js";
import { callSpecial } from "../../operations/special-methods.js";
import { truthiness } from "../../operations/truthiness.js";
import { intValue } from "../../types/construct.js";
import { intersect, subtract } from "../../types/intersections.js";
import { ALWAYS_FALSY, ALWAYS_TRUTHY, NEVER, type Type } from "../../types/model.js";
import { asTuple } from "../../types/mro.js";
import { minimumLength, resizeTuple, tupleType } from "../../types/tuples.js";
import { mapUnion, unionMembers } from "../../types/unions.js";
import { positiveParts } from "./values.js";

/** `len(t) == n` expands `tuple[X, ...]` to a tuple of fixed length only up to this `n`. */
const MAX_EXPANDED_LENGTH = 64;

function knownLengths(type: Type): readonly bigint[] | undefined {
  if (type.kind === "literal" && typeof type.value === "string" && !type.enumClass)
    return [BigInt(Array.from(type.value).length)];
  if (type.kind === "tuple") return type.rest ? undefined : [BigInt(type.prefix.length)];
  const lengths = unionMembers(callSpecial(type, "__len__")?.returns ?? NEVER).map(intValue);
  return lengths.length && lengths.every((length) => length !== undefined) ? lengths : undefined;
}

/** After `if len(x)`. A `str` or a `list` is left alone: a subclass may override `__bool__`. */
export function narrowByEmptiness(type: Type, empty: boolean): Type {
  const followsLength = (part: Type): boolean =>
    part.kind === "tuple" ||
    part.kind === "literalString" ||
    (knownLengths(part)?.every((length) => (length !== 0n) === truthiness(part)) ?? false);
  return mapUnion(type, (member) =>
    positiveParts(member).some(followsLength)
      ? subtract(member, empty ? ALWAYS_TRUTHY : ALWAYS_FALSY)
      : member,
  );
}

/** The part of `type` for which `len(x) op length` can hold. */
export function narrowByLength(type: Type, op: RichOperator, length: bigint): Type {
  return mapUnion(type, (member) => {
    const runtime = runtimeType(member);
    if (runtime !== member && member.kind !== "newType") {
      const narrowed = narrowByLength(runtime, op, length);
      return narrowed === runtime ? member : intersect([member, narrowed]);
    }
    for (const part of positiveParts(member)) {
      const lengths = knownLengths(part);
      if (lengths) return lengths.some((own) => ordered(own, op, length)) ? member : NEVER;
      const tuple = asTuple(part);
      if (!tuple?.rest) continue;
      const least = BigInt(minimumLength(tuple));
      if (op === "==" ? length < least : (op === "<" || op === "<=") && !ordered(least, op, length))
        return NEVER;
      const isExpandable =
        op === "==" &&
        part.kind === "tuple" &&
        tuple.rest.kind !== "typevar" &&
        length <= MAX_EXPANDED_LENGTH;
      const elements = isExpandable ? resizeTuple(tuple, Number(length)) : undefined;
      if (elements)
        return intersect(
          [...positiveParts(member).filter((other) => other !== part), tupleType(elements)],
          member.kind === "intersection" ? member.negative : [],
        );
    }
    return member;
  });
}
