/** Unions and intersections as the source or the target of a comparison. */
import { isProtocol } from "../types/class-facts.js";
import { objectType } from "../types/construct.js";
import { upperBound } from "../types/fallback.js";
import { intersect, literalExpansion } from "../types/intersections.js";
import { materialize } from "../types/materialize.js";
import { subclassOf } from "../types/meta.js";
import { Contains, type IntersectionType, type Type, type UnionType } from "../types/model.js";
import { hasMember, nonLiterals } from "../types/unions.js";
import { isDisjoint } from "./disjoint.js";
import { protocolMembers } from "./protocol-members.js";
import { relateToProtocol } from "./protocols.js";
import { relateTypeVar } from "./relate.js";
import type { Relation } from "./relation.js";

export function relateToUnion(r: Relation, source: Type, target: UnionType): boolean {
  if (hasMember(target, source) && (r.mode !== "subtype" || !(source.contains & Contains.Dynamic)))
    return true;
  const { solver } = r;
  const members = nonLiterals(target);
  const fits = (member: Type): boolean => r.attempt(() => r.holds(source, member));
  if (solver && target.contains & Contains.TypeVar && solver.matchUnion(source, members, fits))
    return true;
  if (members.some(fits)) return true;
  switch (source.kind) {
    case "typevar":
      return relateTypeVar(r, source, target);
    case "intersection":
      return relateIntersection(r, source, target);
    case "newType":
      return r.holds(source.info.base(), target);
    case "subclassOf":
      return source.of.kind === "typevar" && r.holds(subclassOf(upperBound(source.of)), target);
    default:
      return (
        target.members.some(({ kind }) => kind !== "instance") &&
        (literalExpansion(source)?.every((literal) => r.holds(literal, target)) ?? false)
      );
  }
}

export function relateToIntersection(r: Relation, source: Type, target: IntersectionType): boolean {
  if (!target.positive.every((part) => r.holds(source, part))) return false;
  const side = r.gradual ? "bottom" : "top";
  const excluded = source.kind === "intersection" && r.mode !== "subtype" ? source.negative : [];
  return target.negative.every(
    (part) =>
      excluded.some(
        (other) => other === part || (other.contains & Contains.Dynamic && r.holds(part, other)),
      ) || isDisjoint(materialize(source, side), materialize(part, side)),
  );
}

export function relateIntersection(r: Relation, source: IntersectionType, target: Type): boolean {
  const { positive } = source;
  if (!positive.length) return r.holds(objectType(), target);
  // Static parts first: they tell a solver more.
  const parts = r.solver
    ? positive.toSorted((a, b) => Number(a.kind === "dynamic") - Number(b.kind === "dynamic"))
    : positive;
  if (parts.some((part) => r.attempt(() => r.holds(part, target)))) return true;
  // Each part may have some of the members that a protocol asks for.
  if (
    positive.length > 1 &&
    r.mode !== "redundant" &&
    target.kind === "instance" &&
    isProtocol(target.cls) &&
    protocolMembers(target.cls).size > 1 &&
    r.attempt(() => relateToProtocol(r, source, target))
  )
    return true;
  const opened = withBounds(source);
  return opened !== source && r.assuming(source, target, () => r.holds(opened, target));
}

/** `T & ~None`, where `T` is at most `int | None`, is an `int`. */
export function withBounds(type: IntersectionType): Type {
  const bounds = type.positive.map((part) =>
    part.kind === "typevar" ? upperBound(part) : part.kind === "newType" ? part.info.base() : part,
  );
  return bounds.some(({ kind }) => kind === "union") ? intersect(bounds, type.negative) : type;
}
