/** What a message leaves out of a type, so that it reads as a programmer would write it. */
import { boolType, isObject, objectType } from "./construct.js";
import { upperBound } from "./fallback.js";
import { intersect } from "./intersections.js";
import type { IntersectionType, Type } from "./model.js";
import { rawUnion, unionMembers } from "./unions.js";

/**
 * The classes that an intersection is known to be, without what narrowing has ruled out or found.
 */
function plainIntersection({ positive }: IntersectionType): Type {
  const known = positive.filter(
    (part) =>
      part.kind !== "truthiness" &&
      part.kind !== "hasAttribute" &&
      !(part.kind === "known" && isObject(part.fallback)),
  );
  const staticParts = known.filter(({ kind }) => kind !== "dynamic");
  const classes = staticParts.filter(({ kind }) => kind !== "typevar");
  return intersect([classes, staticParts, known].find((parts) => parts.length) ?? [objectType()]);
}

/** `type` with `Self` as its class, and each intersection reduced to the classes in it. */
export function plainType(type: Type): Type {
  switch (type.kind) {
    case "typevar":
      return type.info.category === "Self" ? upperBound(type) : type;
    case "intersection": {
      const plain = plainIntersection(type);
      return plain.kind === "intersection" ? plain : plainType(plain);
    }
    case "union":
      return rawUnion([...new Set(type.members.map(plainType).flatMap(unionMembers))]);
    case "guard":
      return type.place ? boolType() : type;
    default:
      return type;
  }
}
