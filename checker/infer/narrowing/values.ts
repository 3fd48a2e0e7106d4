/** Narrowing by identity (`is`) and equality (`==`). */
import { readDunder } from "../../classes/attributes.js";
import {
  alternativesOf,
  areAlike,
  type Comparand,
  distinctLiteral,
  type EqualityTest,
  equalAlternatives,
  isOneValue,
} from "../../operations/equality.js";
import { exclude, isOneObject, isSingleton, runtimeType } from "../../operations/runtime-types.js";
import { isSubtype } from "../../relations/relation.js";
import {
  boolLiteral,
  intLiteral,
  intValue,
  isInstanceOf,
  isNone,
  isObject,
  strLiteral,
  normalizeLiteral,
} from "../../types/construct.js";
import { literalClass } from "../../types/fallback.js";
import { intersect } from "../../types/intersections.js";
import { NEVER, type Type } from "../../types/model.js";
import { mapUnion, rawUnion, union, unionMembers } from "../../types/unions.js";
import { isProtocol } from "../../types/class-facts.js";

/**
 * After `x is y`, `x` narrows to the runtime type of `y`, not to its `NewType` or type variable.
 */
export function narrowByIdentity(type: Type, other: Type, same: boolean): Type {
  const object = other.kind === "subclassOf" ? other : runtimeType(other);
  if (object.kind === "literal" && type.kind === "union" && (same || isSingleton(object)))
    return mapMembers(type, (member) =>
      areAlike(member, object)
        ? (member.value === object.value) === same
          ? member
          : NEVER
        : narrowByIdentity(member, other, same),
    );
  if (same) return object.kind === "dynamic" ? type : intersect([type, object]);
  return isSingleton(object)
    ? exclude(type, object)
    : isOneObject(other)
      ? exclude(type, other)
      : type;
}

export const positiveParts = (type: Type): readonly Type[] =>
  type.kind === "intersection" ? type.positive : [type];

/** Whether the type is a variable that may stand for any subtype of its bound. */
const isBounded = (type: Type): boolean =>
  positiveParts(type).some((part) => part.kind === "typevar" && !part.info.constraints().length);

/** `member`, of whose alternatives only `kept` remain. */
function restrict(
  member: Type,
  all: readonly Comparand[],
  kept: readonly Type[],
  equal: boolean,
): Type {
  if (!kept.length) return NEVER;
  if (kept.length === all.length && kept.every((part, i) => part === all[i]?.type)) return member;
  if (isBounded(member)) {
    const remaining = new Set(kept);
    return equal
      ? member
      : exclude(member, union(all.flatMap(({ type }) => (remaining.has(type) ? [] : [type]))));
  }
  if (member.kind === "instance") return all.length > 1 ? rawUnion(kept) : union(kept);
  return intersect([member, union(kept)]);
}

/** Classes in stubs are assumed never to equal `None`, though their `__eq__` only says `bool`. */
const neverEqualsNone = ({ type }: Comparand): boolean =>
  type.kind === "instance" &&
  !isObject(type) &&
  !isProtocol(type.cls) &&
  readDunder(type, "__eq__")?.owner?.isStub === true;

/** What `part` narrows to when it equals `value`, if that is one value of its own class. */
function equalValue(part: Comparand, value: Comparand): Type | undefined {
  const [base, more] = positiveParts(part.type);
  if (!base || more || value.key === undefined || part.family !== value.family) return undefined;
  if (value.family === "identity") return value.type;
  if (base.kind === "literalString" && value.text !== undefined) return strLiteral(value.text);
  const literal = normalizeLiteral(value.type);
  // A `str` that equals "a" is taken to be "a", though a subclass could say otherwise.
  return literal.kind === "literal" &&
    !literal.enumClass &&
    (base === literalClass(literal) ||
      (literal.family === "bool" && isInstanceOf(base, "builtins.int")))
    ? literal
    : undefined;
}

function whereEqual(type: Type, other: Type, test: EqualityTest): Type {
  const values = alternativesOf(other, test);
  const keys = new Set(values.map(({ key }) => key));
  const open = values.filter(({ key }) => key === undefined);
  const mayEqual = (part: Comparand, value: Comparand): boolean =>
    equalAlternatives(part, value, test) ?? !(isNone(part.type) && neverEqualsNone(value));
  const refine = (part: Comparand, isPlain: boolean): readonly Type[] => {
    if (part.key !== undefined)
      return keys.has(part.key) || open.some((value) => mayEqual(part, value)) ? [part.type] : [];
    const found: Type[] = [];
    for (const value of values) {
      if (!mayEqual(part, value)) continue;
      const exact = isPlain ? equalValue(part, value) : undefined;
      const met = exact ? intersect([part.type, exact]) : NEVER;
      if (met.kind === "never") return [part.type];
      found.push(met);
    }
    return found;
  };
  const narrowed = mapMembers(type, (member) => {
    const all = alternativesOf(member, test);
    const kept = all.flatMap((part) => refine(part, runtimeType(member) === member));
    return restrict(member, all, kept, true);
  });
  // Whichever constraint the variable stands for, it has one value, and this is that value.
  return other.kind === "typevar" &&
    isOneValue(other) &&
    narrowed.kind !== "never" &&
    isSubtype(narrowed, runtimeType(other))
    ? other
    : narrowed;
}

/** Like `mapUnion`, without simplifying again a union that only lost members. */
function mapMembers(type: Type, map: (member: Type) => Type): Type {
  if (type.kind !== "union") return mapUnion(type, map);
  const kept: Type[] = [];
  let isSubset = true;
  for (const member of type.members) {
    const mapped = map(member);
    if (mapped.kind === "never") continue;
    isSubset &&= mapped === member;
    kept.push(mapped);
  }
  return !isSubset ? union(kept) : kept.length === type.members.length ? type : rawUnion(kept);
}

/** `1` and `True` are equal, so what differs from one is neither. */
function equalLiterals({ type, text }: Comparand, member: Type): readonly Type[] {
  const number = intValue(type);
  if (number === 0n || number === 1n) return [intLiteral(number), boolLiteral(number === 1n)];
  return text !== undefined && positiveParts(member).some(({ kind }) => kind === "literalString")
    ? [strLiteral(text)]
    : [type];
}

function whereDifferent(type: Type, other: Type, test: EqualityTest): Type {
  const values = alternativesOf(other, test);
  const [first] = values;
  if (!first) return type;
  const isFixed = values.every(
    (value) =>
      equalAlternatives(first, value, test) === true &&
      (value.type.kind === "literal" || isSingleton(value.type)),
  );
  return mapMembers(type, (member) => {
    if (member === other && isOneValue(other)) return NEVER;
    const all = alternativesOf(member, test);
    const differs = (part: Comparand): boolean =>
      !values.every((value) => equalAlternatives(part, value, test) === true);
    if (member.kind === "literal") return all.some(differs) ? member : NEVER;
    const rest = restrict(
      member,
      all,
      all.filter(differs).map((part) => part.type),
      false,
    );
    const isOpen = all.some((part) => part.key === undefined && part.type.kind !== "literal");
    return isFixed && isOpen ? equalLiterals(first, member).reduce(exclude, rest) : rest;
  });
}

/** `test` is the operation that was evaluated, and `equal` whether it found the two equal. */
export function narrowByEquality(
  type: Type,
  other: Type,
  equal: boolean,
  test: EqualityTest = "==",
): Type {
  if (!unionMembers(other).length) return type;
  const narrow = (part: Type): Type => (equal ? whereEqual : whereDifferent)(part, other, test);
  const literal = type.kind === "union" ? distinctLiteral(other, test) : undefined;
  if (!literal) return narrow(type);
  return mapMembers(type, (member) =>
    areAlike(member, literal)
      ? (member.value === literal.value) === equal
        ? member
        : NEVER
      : narrow(member),
  );
}
