/**
 * Whether two values are equal, as far as their types tell.
 *
 * A value whose `__eq__` is a built-in one belongs to a family, and equals only values of the same
 * family. A subclass that is not in sight is assumed not to override the method.
 */
import { readDunder } from "../classes/attributes.js";
import { isDisjoint } from "../relations/disjoint.js";
import { isProtocol } from "../types/class-facts.js";
import { intValue, isObject, normalizeLiteral } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { intersect, literalExpansion } from "../types/intersections.js";
import type { LiteralType, Truth, TupleType, Type } from "../types/model.js";
import { asTuple, classOf, inheritsUnknown, isSubclass } from "../types/mro.js";
import { bounded, cached } from "../types/query.js";
import { minimumLength } from "../types/tuples.js";
import { unionMembers } from "../types/unions.js";
import { memoTable, semantics } from "../types/type-store.js";
import { storedEnumValue } from "./enum-values.js";
import {
  constraintsOf,
  isOneObject,
  isSingleton,
  runtimeType,
  singleObject,
} from "./runtime-types.js";
import { callSpecial } from "./special-methods.js";
import { negateTruth, truthiness } from "./truthiness.js";
import { isSentinel } from "../types/sentinels.js";

/** "in" is how a container compares: an object counts as equal to itself without being asked. */
export type EqualityTest = "==" | "!=" | "in";

/** One kind of object that a value may be. */
export interface Comparand {
  readonly type: Type;
  /** "identity", or the built-in class whose method compares it. Absent for a custom method. */
  readonly family: string | undefined;
  /** The same for exactly the values that are equal. Absent if the type has several values. */
  readonly key: string | undefined;
  /** The value, if it is a known string. */
  readonly text?: string | undefined;
}

const BY_IDENTITY = new Set(["builtins.object", "types.NoneType", "enum.Enum"]);
/** The built-in classes that join the family of another, as in `True == 1`. */
const SHARED_FAMILIES: Readonly<Record<string, string>> = {
  bool: "int",
  float: "int",
  complex: "int",
  bytearray: "bytes",
  memoryview: "bytes",
  frozenset: "set",
  frozendict: "dict",
};

function familyOf(type: Type, test: EqualityTest): string | undefined {
  if (isSentinel(type)) return "identity";
  const plain = nominal(type);
  if (plain.kind !== "instance" && plain.kind !== "tuple") return undefined;
  if (semantics().typedDictSchema(plain)) return "dict";
  if (plain.kind === "instance" && (isObject(plain) || inheritsUnknown(plain.cls)))
    return undefined;
  if (
    test === "!=" &&
    readDunder(type, "__ne__")?.owner?.qualified.startsWith("builtins.") !== true
  )
    return undefined;
  const owner = readDunder(type, "__eq__")?.owner;
  if (!owner) return undefined;
  if (BY_IDENTITY.has(owner.qualified))
    return plain.kind === "instance" && isProtocol(plain.cls) ? undefined : "identity";
  return owner.qualified.startsWith("builtins.")
    ? (SHARED_FAMILIES[owner.name] ?? owner.name)
    : undefined;
}

function comparandOf(type: Type, test: EqualityTest): Comparand {
  if (type.kind === "intersection") {
    const parts = type.positive.map((part) => comparandOf(part, test));
    const isKnown = parts.length > 0 && parts.every(({ family }) => family);
    const decisive =
      parts.find(({ key }) => key !== undefined) ??
      (isKnown ? (parts.find(({ family }) => family !== "identity") ?? parts[0]) : undefined);
    return { family: undefined, key: undefined, ...decisive, type };
  }
  const family = familyOf(type, test);
  if (family === "identity")
    return {
      type,
      family,
      key: isSingleton(type) ? `#${normalizeLiteral(type).id}` : undefined,
    };
  const value =
    !family || type.kind !== "literal"
      ? undefined
      : type.enumClass
        ? storedEnumValue(type, family)
        : type;
  if (value)
    return {
      type,
      family,
      key: `${family}:${intValue(value) ?? value.value}`,
      text: family === "str" ? String(value.value) : undefined,
    };
  return { type, family, key: undefined };
}

const comparandCache = {
  "==": memoTable<Type, readonly Comparand[]>(),
  "!=": memoTable<Type, readonly Comparand[]>(),
};

/** What a value of `type` may be, with each `bool` and enum split into its members. */
export function alternativesOf(type: Type, test: EqualityTest): readonly Comparand[] {
  if (type.kind === "union") return type.members.flatMap((member) => alternativesOf(member, test));
  const table = comparandCache[test === "in" ? "==" : test]();
  return (
    table.get(type) ??
    cached(table, type, () =>
      unionMembers(runtimeType(type))
        .flatMap((member) => {
          const literals = (member.kind === "intersection" ? member.positive : [member])
            .map(literalExpansion)
            .find((found) => found);
          return !literals
            ? [member]
            : member.kind === "intersection"
              ? literals.flatMap((literal) => unionMembers(intersect([member, literal])))
              : literals;
        })
        .map((part) => comparandOf(part, test)),
    )
  );
}

/** Whether any two values of `type` are equal. A type variable is tested per constraint. */
export function isOneValue(type: Type): boolean {
  const constraints = constraintsOf(type);
  return (constraints.length ? constraints : [type]).every(
    (part) => equalValues(part, part, "==") === true,
  );
}

/** What a custom `__eq__` or `__ne__` is declared to return. A built-in one defers to it. */
function byOwnMethod(a: Comparand, b: Comparand, test: EqualityTest): Truth {
  const [receiver, other] = test === "in" || a.family ? [b, a] : [a, b];
  if (receiver.type.kind === "dynamic" || receiver.family) return undefined;
  const method = test === "!=" ? "__ne__" : "__eq__";
  const result = callSpecial(receiver.type, method, [other.type]);
  const truth = result && !result.errors.length ? truthiness(result.returns) : undefined;
  return test === "!=" ? negateTruth(truth) : truth;
}

const firstTuple = (type: Type): TupleType | undefined =>
  (type.kind === "intersection" ? type.positive : [type]).map(asTuple).find((tuple) => tuple);

function equalTuples(a: TupleType, b: TupleType): Truth {
  if (a.rest || b.rest)
    return (!a.rest && a.prefix.length < minimumLength(b)) ||
      (!b.rest && b.prefix.length < minimumLength(a))
      ? false
      : undefined;
  if (a.prefix.length !== b.prefix.length) return false;
  const truths = a.prefix.map((element, i) => equalValues(b.prefix[i] ?? element, element, "in"));
  return truths.includes(false) ? false : truths.includes(undefined) ? undefined : true;
}

/** Whether `base` compares by identity, and `other` may be an instance of its class. */
function mayInclude(base: Comparand, other: Comparand): boolean {
  if (base.family !== "identity" || base.key !== undefined) return false;
  const [a, b] = [nominal(base.type), nominal(other.type)];
  if (a.kind !== "instance" || (b.kind !== "instance" && b.kind !== "tuple")) return true;
  return isSubclass(classOf(b).cls, a.cls) || a.cls.qualified.startsWith("numbers.");
}

/** Whether the first is a `LiteralString` that narrowing has shown not to be the second. */
const rulesOut = ({ type }: Comparand, { text }: Comparand): boolean =>
  type.kind === "intersection" &&
  type.positive.some(({ kind }) => kind === "literalString") &&
  type.negative.some(
    (part) => part.kind === "literal" && part.family === "str" && part.value === text,
  );

/** For "in", `a` is the item and `b` the element. */
export function equalAlternatives(a: Comparand, b: Comparand, test: EqualityTest): Truth {
  if (a.key !== undefined && b.key !== undefined) return a.key === b.key;
  const object = singleObject(a.type);
  const isSame = object !== undefined && object === singleObject(b.type);
  if (!a.family || !b.family) {
    if (test === "in" && isSame) return true;
    const truth = byOwnMethod(a, b, test);
    return truth === false && test === "in" && !isDisjoint(a.type, b.type) ? undefined : truth;
  }
  if (isSame) return true;
  if (a.family !== b.family) return mayInclude(a, b) || mayInclude(b, a) ? undefined : false;
  if (a.family === "identity") return isDisjoint(a.type, b.type) ? false : undefined;
  const [left, right] = a.family === "tuple" ? [firstTuple(a.type), firstTuple(b.type)] : [];
  if (left && right) return bounded(undefined, () => equalTuples(left, right), 4);
  return rulesOut(a, b) || rulesOut(b, a) ? false : undefined;
}

/** Literals of one class can be compared by value, which keeps a union of thousands cheap. */
export const areAlike = (a: Type, b: LiteralType): a is LiteralType =>
  a.kind === "literal" && a.family === b.family && a.enumClass === b.enumClass;

/** `type`, if it is a literal that equals no other of its class. */
export const distinctLiteral = (type: Type, test: EqualityTest): LiteralType | undefined =>
  type.kind === "literal" && alternativesOf(type, test)[0]?.key !== undefined ? type : undefined;

/** Whether every value of `left` is equal to every value of `right`, or none to any. */
export function equalValues(left: Type, right: Type, test: EqualityTest): Truth {
  if (
    left === right &&
    left.kind === "typevar" &&
    left.info.constraints().length &&
    (isOneValue(left) || (test === "in" && isOneObject(left)))
  )
    return true;
  const values = alternativesOf(right, test);
  const literal = distinctLiteral(right, test);
  if (literal && left.kind === "union" && left.members.every((member) => areAlike(member, literal)))
    return left.members.some(({ value }) => value === literal.value) ? undefined : false;
  let common: Truth;
  for (const member of unionMembers(left))
    for (const part of alternativesOf(member, test))
      for (const value of values) {
        const truth = equalAlternatives(part, value, test);
        if (truth === undefined || truth === !(common ?? truth)) return undefined;
        common = truth;
      }
  return common;
}

/** Whether `==` or `!=` on the type is decided by built-in methods, and so gives a `bool`. */
export const hasBuiltInEquality = (type: Type, test: EqualityTest): boolean =>
  unionMembers(type).every((member, i, members) => {
    const previous = members[i - 1];
    return (
      (previous?.kind === "literal" && areAlike(member, previous)) ||
      alternativesOf(member, test).every(({ family }) => family)
    );
  });
