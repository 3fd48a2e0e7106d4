/** What a type says about the run-time object, without type variables and `NewType`s. */
import { boolType, isInstanceOf, isNone } from "../types/construct.js";
import { upperBound } from "../types/fallback.js";
import { intersect, literalExpansion, subtract } from "../types/intersections.js";
import { subclassOf } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { bounded } from "../types/query.js";
import { expandAlias } from "../types/substitute.js";
import { filterUnion, mapUnion, unionMembers } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import { isSentinel } from "../types/sentinels.js";
import { isSubtype } from "../relations/relation.js";

/** Narrowing adds no more negative parts than this: a long `elif` chain does not need them. */
const MAX_EXCLUSIONS = 12;

const isStaticOnly = ({ kind }: Type): boolean => kind === "typevar" || kind === "newType";

export const constraintsOf = (type: Type): readonly Type[] =>
  type.kind === "typevar" ? type.info.constraints() : [];

/** `type` with each variable replaced by its bound, and each `NewType` by its base. */
export function runtimeType(type: Type): Type {
  switch (type.kind) {
    case "typevar":
      return bounded(UNKNOWN, () => runtimeType(upperBound(type)), 8);
    case "newType":
      return bounded(UNKNOWN, () => runtimeType(type.info.base()), 8);
    case "alias":
      return bounded(UNKNOWN, () => runtimeType(expandAlias(type)), 8);
    case "guard":
      return boolType();
    case "subclassOf":
      return type.of.kind === "typevar" ? subclassOf(runtimeType(type.of)) : type;
    case "union":
      return mapUnion(type, runtimeType);
    case "intersection": {
      const positive = type.positive.map(runtimeType);
      const isPlain =
        positive.every((part, i) => part === type.positive[i]) && !type.negative.some(isStaticOnly);
      return isPlain
        ? type
        : intersect(
            positive,
            type.negative.filter((part) => !isStaticOnly(part)),
          );
    }
    default:
      return type;
  }
}

/** `type & ~excluded`, without the variables and `NewType`s of which no object is left. */
export function exclude(type: Type, excluded: Type): Type {
  if (
    type.kind === "intersection" &&
    type.negative.length >= MAX_EXCLUSIONS &&
    !type.positive.some((part) => isStaticOnly(part) || isSubtype(part, excluded))
  )
    return type;
  const rest = subtract(type, excluded);
  const isEmpty = (member: Type): boolean =>
    member.kind === "intersection" && runtimeType(member).kind === "never";
  return unionMembers(rest).some(isEmpty) ? filterUnion(rest, (member) => !isEmpty(member)) : rest;
}

const SINGLETON_CLASSES = [
  "types.EllipsisType",
  "types.NotImplementedType",
  "typing._NoDefaultType",
];

/** Whether the type has exactly one object. */
export function isSingleton(type: Type): boolean {
  switch (type.kind) {
    case "literal":
      return type.family === "bool" || type.family === "enum";
    case "instance":
      return (
        isNone(type) ||
        SINGLETON_CLASSES.some((name) => isInstanceOf(type, name)) ||
        semantics().enumMembers(type.cls)?.length === 1
      );
    case "class":
      return !type.args;
    case "function":
    case "module":
      return true;
    case "known":
      return type.detail.tag === "special" || isSentinel(type);
    default:
      return false;
  }
}

/** The one object that a value of the type is, even if more is said of it, as in `Any & None`. */
export function singleObject(type: Type): Type | undefined {
  const runtime = runtimeType(type);
  const found = (runtime.kind === "intersection" ? runtime.positive : [runtime]).find(isSingleton);
  return found?.kind === "literal"
    ? (found.promotableLiteral ?? found)
    : found && (literalExpansion(found)?.[0] ?? found);
}

/** Whether any two values of `type` are one object. A type variable is tested per constraint. */
export function isOneObject(type: Type): boolean {
  const constraints = constraintsOf(type);
  return (constraints.length ? constraints : [type]).every(singleObject);
}
