/** The variance of a class's type parameters: as declared, or inferred from how it uses them. */
import { fallbackOf } from "../types/fallback.js";
import { classFact, isProtocol } from "../types/class-facts.js";
import { type ClassInfo, FunctionTrait, type Member, Qualifier } from "../types/declarations.js";
import { detailOf } from "../types/known.js";
import type { Type, TypeVarType, Variance } from "../types/model.js";
import { sameItems } from "../types/query.js";
import { callableType, isPositional, signaturesOf } from "../types/signatures.js";
import { composeVariance, joinVariance, varianceIn } from "../types/variance.js";
import { isFrozenField } from "./dataclasses.js";
import { isNamedTuple } from "./named-tuples.js";
import { ownTypedDictItems } from "./typed-dicts.js";

/** A method without its receiver, whose annotation restricts callers and holds no value. */
function withoutReceiver(type: Type): Type {
  if (type.kind !== "function" || type.info.traits() & FunctionTrait.Static) return type;
  return callableType(
    signaturesOf(type).map((item) => ({
      ...item,
      parameters: item.parameters.filter((parameter, i) => i > 0 || !isPositional(parameter)),
    })),
  );
}

function memberVariance(
  cls: ClassInfo,
  name: string,
  member: Member | undefined,
  occurs: (type: Type) => Variance,
): Variance {
  if (!member || name === "__init__" || name === "__new__") return "bivariant";
  const property = detailOf(member.type, "property");
  const methods = property
    ? [property.getter, property.setter, fallbackOf(member.type)]
    : member.type.kind === "function"
      ? [member.type]
      : undefined;
  if (methods)
    return methods.reduce<Variance>(
      (total, method) => (method ? joinVariance(total, occurs(withoutReceiver(method))) : total),
      "bivariant",
    );
  const isMethodLike = member.type.kind === "callable" && member.type.flavor !== "plain";
  const readOnly =
    isMethodLike ||
    // Only the class itself writes a private attribute, but a protocol exposes all that it lists.
    (name.startsWith("_") && !isProtocol(cls)) ||
    member.qualifiers & (Qualifier.Final | Qualifier.ReadOnly) ||
    isFrozenField(cls, name) ||
    isNamedTuple(cls);
  return composeVariance(readOnly ? "covariant" : "invariant", occurs(member.type));
}

/** How the bases and members of `cls` use `variable`, whatever its declaration says. */
export function usedVariance(
  cls: ClassInfo,
  variable: TypeVarType,
  variancesOf = variances,
): Variance {
  const { body } = cls;
  const occurs = (type: Type): Variance => varianceIn(type, variable, variancesOf);
  const items = ownTypedDictItems(cls);
  return [
    ...cls.bases().map((base) => (base.kind === "class" ? occurs(base) : "bivariant")),
    ...(items
      ? [...items.values()].map((item) =>
          composeVariance(item.readOnly ? "covariant" : "invariant", occurs(item.type)),
        )
      : body.entries().map(({ name }) => memberVariance(cls, name, body.member(name), occurs))),
    ...body
      .assignedAttributeNames()
      .map((name) =>
        body.member(name)?.declared
          ? "bivariant"
          : memberVariance(cls, name, body.assignedAttribute(name, "self"), occurs),
      ),
  ].reduce(joinVariance, "bivariant");
}

const declaredOr = (cls: ClassInfo, infer: (variable: TypeVarType) => Variance): Variance[] =>
  cls
    .typeParameters()
    .map((variable) =>
      variable.info.variance === "inferred" ? infer(variable) : variable.info.variance,
    );

/** The least variances that the uses allow, where a class may mention itself. */
function inferVariances(cls: ClassInfo): readonly Variance[] {
  let assumed = declaredOr(cls, () => "bivariant");
  for (let settled = false; !settled;) {
    const current = assumed;
    const variancesOf = (other: ClassInfo): readonly Variance[] =>
      other === cls ? current : variances(other);
    assumed = declaredOr(cls, (variable) => usedVariance(cls, variable, variancesOf)).map(
      (variance, i) => joinVariance(variance, current[i] ?? variance),
    );
    settled = sameItems(assumed, current);
  }
  // The specification tries covariance first, so that is what an unused parameter gets.
  return assumed.map((variance) => (variance === "bivariant" ? "covariant" : variance));
}

export const variances: (cls: ClassInfo) => readonly Variance[] = classFact<readonly Variance[]>(
  "variances",
  inferVariances,
  (cls) => ({
    seed: () => declaredOr(cls, () => "bivariant"),
    same: sameItems,
    widen: (previous, next, round) =>
      round < 3 ? next : next.map((variance, i) => joinVariance(variance, previous[i] ?? variance)),
  }),
);
