/** Building unions. Members keep the order in which they were given. */
import {
  boolLiteral,
  containedIn,
  ids,
  intern,
  isObject,
  withoutDeclaredness,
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
} from "./model.js";
import { cached } from "./query.js";
import { perUniverse, semantics } from "./universe.js";

/** Past this many, the literals of a union become their classes. */
const MAX_LITERALS = 10_000;
/** Past this many other members, they are no longer compared with each other. */
const MAX_SIMPLIFIED = 64;

export const unionMembers = (type: Type): readonly Type[] =>
  type.kind === "union" ? type.members : type.kind === "never" ? [] : [type];

/** The union of `members` as they are, for a list that is known to need no simplifying. */
export function rawUnion(members: readonly Type[]): Type {
  if (members.length < 2) return members[0] ?? NEVER;
  return intern<UnionType>(`u${ids(members)}`, (id) => ({
    kind: "union",
    id,
    contains: containedIn(members),
    members,
  }));
}

export function mapUnion(type: Type, map: (member: Type) => Type): Type {
  if (type.kind !== "union") return type.kind === "never" ? type : map(type);
  const mapped = type.members.map(map);
  return mapped.every((member, i) => member === type.members[i]) ? type : union(mapped);
}

export const filterUnion = (type: Type, keep: (member: Type) => boolean): Type =>
  rawUnion(unionMembers(type).filter(keep));

const simplified = perUniverse<string, Type>();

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
      const key = withoutDeclaredness(member);
      if (!order.has(key) || key !== member) order.set(key, member);
    }
  }
  const members = collapseLiterals([...order.values()], order);
  const others = members.filter((member) => member.kind !== "literal");
  const kept = new Set(others.length > MAX_SIMPLIFIED ? others : dropRedundant(others));
  const covers = [...kept].filter((other) => other.kind !== "dynamic");
  const result = members.filter((member) =>
    member.kind === "literal"
      ? !covers.some((other) => semantics().isRedundant(member, other))
      : kept.has(member),
  );
  return rejoinComplements(result) ?? rawUnion(result);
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

/** `(A & ~B) | B` is `A | B`, and so is `(A & ~B) | (A & B)` just `A`: branches that meet again. */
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
