/** Fitting a solution to the declaration of its type variable. */
import { gradualInstance, isObject } from "../types/construct.js";
import { intersect } from "../types/intersections.js";
import { materialize } from "../types/materialize.js";
import { Contains, type Type, type TypeVarType, UNKNOWN } from "../types/model.js";
import { erase } from "../types/substitute.js";
import { freeTypeVars, somePart } from "../types/traverse.js";
import { homogeneousTuple, tupleElement, tupleType } from "../types/tuples.js";
import { mapUnion, union } from "../types/unions.js";
import { isAssignable, isConsistent, isSubtype } from "./relation.js";

/** The declared bound. That of `Self` leaves the class's own type arguments open. */
export function declaredBound({ info }: TypeVarType): Type | undefined {
  const bound = info.bound();
  if (!bound || !(bound.contains & Contains.TypeVar)) return bound;
  return info.category === "Self" && bound.kind === "instance"
    ? gradualInstance(bound.cls)
    : erase(bound, [...freeTypeVars([bound])]);
}

/** The constraint of `variable` that a value of `type` selects. */
export function selectConstraint(variable: TypeVarType, type: Type): Type | undefined {
  const constraints = variable.info.constraints();
  if (type.kind === "dynamic") return type;
  if (type.kind === "typevar") {
    const own = type.info.constraints();
    if (
      own.length &&
      own.every((constraint) => constraints.some((other) => isConsistent(constraint, other)))
    )
      return type;
  }
  if (type.kind === "intersection") {
    const constrainedPart = type.positive.find(
      (part) => part.kind === "typevar" && selectConstraint(variable, part) === part,
    );
    if (constrainedPart) return constrainedPart;
  }
  const fitting = constraints.filter((constraint) => isAssignable(type, constraint));
  // A gradual argument that fits several constraints does not say which is meant.
  if (
    fitting.length > 1 &&
    type.contains & Contains.Dynamic &&
    !fitting.some((constraint) => isSubtype(type, constraint))
  )
    return UNKNOWN;
  const certain = fitting.filter((constraint) => isSubtype(type, constraint));
  const best = certain.length ? certain : fitting;
  return (
    best.find((constraint) => best.every((other) => isAssignable(constraint, other))) ?? best[0]
  );
}

/** A dynamic value that is passed on to something that takes an `int` becomes `int & Any`. */
export function narrowDynamicToUpperBounds(
  variable: TypeVarType,
  type: Type,
  uppers: readonly Type[],
): Type {
  if (!(type.contains & Contains.Dynamic) || variable.info.constraints().length) return type;
  const limits = uppers
    .map((upper) => materialize(upper, "top"))
    .filter((limit) => !isObject(limit));
  if (!limits.length) return type;
  // A recursive bound is not worth unfolding for this.
  const bound = declaredBound(variable);
  const range = intersect(
    bound && !somePart(bound, ({ kind }) => kind === "alias")
      ? [...limits, materialize(bound, "top")]
      : limits,
  );
  return range.kind === "never"
    ? type
    : mapUnion(type, (member) => (member.kind === "dynamic" ? intersect([range, member]) : member));
}

/** The values given to one `TypeVarTuple` are joined element by element. */
export function joinTuples(types: readonly Type[]): Type | undefined {
  const tuples = types.filter((type) => type.kind === "tuple");
  const [first] = tuples;
  if (!first || tuples.every((tuple) => tuple === first)) return first ?? types[0];
  if (tuples.some(({ rest }) => rest))
    return (
      tuples.find(
        ({ rest }) =>
          rest?.kind !== "dynamic" &&
          tuples.every((other) => other.rest?.kind === "dynamic" || other.rest === rest),
      ) ?? homogeneousTuple(union(tuples.map(tupleElement)))
    );
  if (tuples.some(({ prefix }) => prefix.length !== first.prefix.length)) return first;
  return tupleType(
    first.prefix.map((_, i) => union(tuples.flatMap(({ prefix }) => prefix[i] ?? []))),
  );
}
