/** Building unions. Members keep the order in which they were given. */
import {
  boolLiteral,
  containedIn,
  ids,
  intern,
  isNone,
  isObject,
  noneType,
  normalizeLiteral,
} from "./construct.js";
import type { ClassInfo } from "./declarations.js";
import { literalClass } from "./fallback.js";
import { intersect } from "./intersections.js";
import {
  type IntersectionType,
  type LiteralType,
  NEVER,
  type Type,
  type UnionType,
  UNKNOWN,
} from "./model.js";
import { cached, sameItems } from "./query.js";
import { memoTable, semantics } from "./type-store.js";

/** Past this many, the literals of a union become their classes. */
const MAX_LITERALS = 10_000;
/** Past this many other members, they are no longer compared with each other. */
const MAX_SIMPLIFIED = 64;
/** A larger union is interned by a hash, since a key that lists its members would outweigh it. */
const MAX_MEMBERS_IN_KEY = 16;

export const unionMembers = (type: Type): readonly Type[] =>
  type.kind === "union" ? type.members : type.kind === "never" ? [] : [type];

/** The union of `members` as they are, for a list that is known to need no simplifying. */
export function rawUnion(members: readonly Type[]): Type {
  if (members.length < 2) return members[0] ?? NEVER;
  const create = (id: number): UnionType => ({
    kind: "union",
    id,
    contains: containedIn(members),
    members,
  });
  if (members.length <= MAX_MEMBERS_IN_KEY) return intern(`u${ids(members)}`, create);
  let hash = members.length;
  for (const { id } of members) hash = (Math.imul(hash, 0x01000193) ^ id) >>> 0;
  for (let probe = 0; ; probe++) {
    const found = intern(`U${hash},${probe}`, create);
    if (sameItems(found.members, members)) return found;
  }
}

interface MemberIndex {
  readonly all: ReadonlySet<Type>;
  readonly nonLiterals: readonly Type[];
}

const indexes = new WeakMap<UnionType, MemberIndex>();

function indexOf(type: UnionType): MemberIndex {
  let index = indexes.get(type);
  if (!index) {
    index = {
      all: new Set(type.members.map(normalizeLiteral)),
      nonLiterals: type.members.filter(({ kind }) => kind !== "literal"),
    };
    indexes.set(type, index);
  }
  return index;
}

/** Whether `member` is listed in `type`, in constant time. */
export const hasMember = (type: UnionType, member: Type): boolean =>
  indexOf(type).all.has(normalizeLiteral(member));
/** A literal is found by `hasMember`, so these are the members that have to be compared. */
export const nonLiterals = (type: UnionType): readonly Type[] => indexOf(type).nonLiterals;

/**
 * Marks a union as lenient: each use means one member, and it is not known which, so no use is an
 * error. The values of a record such as `{"id": 1, "tags": []}` have such a type.
 */
export const asLenientUnion = (type: Type): Type =>
  type.kind === "union" && !type.lenient
    ? intern<Type>(`m${type.id}`, (id) => ({ ...type, id, lenient: true }))
    : type;

export const isLenientUnion = (type: Type): boolean =>
  type.kind === "union" && type.lenient === true;

/** The type to check a use of the value against. */
export const unknownIfLenient = (type: Type): Type => (isLenientUnion(type) ? UNKNOWN : type);

/** `derived`, marked as lenient if `original`, which it is made from, is. */
export const keepLenient = (original: Type, derived: Type): Type =>
  isLenientUnion(original) ? asLenientUnion(derived) : derived;

export function mapUnion(type: Type, map: (member: Type) => Type): Type {
  if (type.kind !== "union") return type.kind === "never" ? type : map(type);
  const mapped = type.members.map(map);
  return mapped.every((member, i) => member === type.members[i])
    ? type
    : keepLenient(type, union(mapped));
}

export const filterUnion = (type: Type, keep: (member: Type) => boolean): Type =>
  rawUnion(unionMembers(type).filter(keep));

const simplified = memoTable<string, Type>();

export function union(types: readonly Type[]): Type {
  const first = types[0] ?? NEVER;
  if (types.every((type) => type === first)) return first;
  return types.length > 8
    ? simplify(types)
    : cached(simplified(), ids(types), () => simplify(types));
}

function simplify(types: readonly Type[]): Type {
  const order = new Map<Type, Type>();
  for (const type of types) {
    for (const member of unionMembers(type)) {
      if (isObject(member)) return member;
      // A declared literal wins over an inferred one, and a real `None` over a placeholder.
      const key = isNone(member) ? noneType() : normalizeLiteral(member);
      if (!order.has(key) || (key === member) === isNone(member)) order.set(key, member);
    }
  }
  const members = collapseLiterals([...order.values()], order);
  const isWithinLiteral = (member: Type): boolean =>
    member.kind === "intersection" &&
    member.positive.some((part) => part.kind === "literal" && order.has(normalizeLiteral(part)));
  const others = members.filter((member) => member.kind !== "literal" && !isWithinLiteral(member));
  const kept = new Set(others.length > MAX_SIMPLIFIED ? others : dropRedundant(others));
  const covers = [...kept].filter((other) => other.kind !== "dynamic");
  const result = members.filter((member) =>
    member.kind === "literal" ? !isCovered(member, covers) : kept.has(member),
  );
  const joined = rejoinComplements(result) ?? rawUnion(result);
  return types.some(isLenientUnion) ? asLenientUnion(joined) : joined;
}

/** An instance type holds all the literals of a class or none, so the class is compared instead. */
function isCovered(literal: LiteralType, others: readonly Type[]): boolean {
  return others.some((other) =>
    semantics().isRedundant(other.kind === "instance" ? literalClass(literal) : literal, other),
  );
}

/** Replaces the literals that make up a whole `bool` or enum with the class. */
function collapseLiterals(members: Type[], present: ReadonlyMap<Type, Type>): Type[] {
  const literals = members.filter((member) => member.kind === "literal");
  if (literals.length < 2) return members;
  const counts = new Map<ClassInfo, number>();
  for (const { enumClass } of literals)
    if (enumClass) counts.set(enumClass, (counts.get(enumClass) ?? 0) + 1);
  const isComplete = ({ family, enumClass }: LiteralType): boolean => {
    if (enumClass) return semantics().enumMembers(enumClass)?.length === counts.get(enumClass);
    return family === "bool"
      ? present.has(boolLiteral(true)) && present.has(boolLiteral(false))
      : literals.length > MAX_LITERALS;
  };
  return [
    ...new Set(
      members.map((member) =>
        member.kind === "literal" && isComplete(member) ? literalClass(member) : member,
      ),
    ),
  ];
}

function dropRedundant(types: readonly Type[]): Type[] {
  let kept: Type[] = [];
  for (const type of types) {
    if (kept.some((other) => semantics().isRedundant(type, other))) continue;
    kept = kept.filter((other) => !semantics().isRedundant(other, type));
    kept.push(type);
  }
  return kept;
}

/**
 * Undoes narrowing where branches join: `(A & ~B) | B` is `A | B`, and `(A & ~B) | (A & B)` is `A`.
 */
function rejoinComplements(members: readonly Type[]): Type | undefined {
  if (members.length > MAX_SIMPLIFIED) return undefined;
  for (const member of members) {
    if (member.kind !== "intersection") continue;
    const needless = member.negative.find((negated) => {
      const excluded = intersect(
        [...member.positive, negated],
        member.negative.filter((other) => other !== negated),
      );
      return members.some((other) => other !== member && semantics().isRedundant(excluded, other));
    });
    if (needless)
      return union(
        members.map((other) => (other === member ? withoutNegative(member, needless) : other)),
      );
  }
  return undefined;
}

const withoutNegative = (type: IntersectionType, negated: Type): Type =>
  intersect(
    type.positive,
    type.negative.filter((other) => other !== negated),
  );
