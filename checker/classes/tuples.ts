/** Methods of `tuple` that are more precise when the elements are known. */
import { boolLiteral, stdlibInstance, intLiteral, noneType } from "../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import {
  NEVER,
  type Parameter,
  type Signature,
  type TupleType,
  type Type,
} from "../types/model.js";
import { callableType, positionalParameter, signature } from "../types/signatures.js";
import {
  homogeneousTuple,
  isTypeVarTuple,
  minimumLength,
  tupleElement,
  tupleItem,
  tupleType,
} from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";

/** A longer tuple keeps the stub's `__getitem__`, since every call would try each overload. */
const MAX_INDEXED_LENGTH = 32;

const selfOf = (tuple: TupleType): Parameter => ({
  ...positionalParameter(tuple, "self"),
  annotated: false,
});

const unorderedKey = (type: Type): string =>
  unionMembers(type)
    .map(({ id }) => id)
    .sort()
    .join();

/** The indices at which more is known than that the item is one of the elements. */
function informativeIndices({ prefix, rest, suffix }: TupleType): number[] {
  if (!rest) return prefix.flatMap((_, i) => [i, i - prefix.length]);
  return [
    ...prefix.flatMap((_, i) => [i, -suffix.length - i - 1]),
    ...suffix.flatMap((_, i) => [-i - 1, prefix.length + i]),
  ];
}

/** One overload for each distinct type of item, then those for any index and for a slice. */
function indexingSignatures(tuple: TupleType): Signature[] {
  const element = tupleElement(tuple);
  const groups = new Map<string, { readonly item: Type; readonly indices: number[] }>();
  for (const index of informativeIndices(tuple)) {
    const item = tupleItem(tuple, index) ?? NEVER;
    const group = groups.get(unorderedKey(item)) ?? { item, indices: [] };
    group.indices.push(index);
    groups.set(unorderedKey(item), group);
  }
  groups.delete(unorderedKey(element));
  const overload = (index: Type, returns: Type): Signature =>
    signature([selfOf(tuple), positionalParameter(index, "index")], returns);
  const anyIndex = stdlibInstance("typing.SupportsIndex");
  const bound = union([anyIndex, noneType()]);
  return [
    ...[...groups.values()].map(({ item, indices }) =>
      overload(union(indices.sort((a, b) => a - b).map(intLiteral)), item),
    ),
    overload(anyIndex, element),
    overload(
      stdlibInstance("builtins.slice", [bound, bound, bound]),
      element.kind === "never" ? tupleType([]) : homogeneousTuple(element),
    ),
  ];
}

function tupleSignatures(tuple: TupleType, name: string): Signature[] | undefined {
  const length = minimumLength(tuple);
  const isHomogeneous = tuple.rest !== undefined && !length;
  switch (name) {
    case "__len__":
      return tuple.rest ? undefined : [signature([selfOf(tuple)], intLiteral(length))];
    case "__bool__":
      return isHomogeneous ? undefined : [signature([selfOf(tuple)], boolLiteral(length > 0))];
    case "__getitem__":
      return isHomogeneous || length > MAX_INDEXED_LENGTH || isTypeVarTuple(tuple.rest)
        ? undefined
        : indexingSignatures(tuple);
    default:
      return undefined;
  }
}

export function tupleMember(cls: ClassInfo, tuple: TupleType, name: string): Member | undefined {
  const signatures = tupleSignatures(tuple, name);
  return signatures && plainMember(callableType(signatures, "function"), cls);
}
