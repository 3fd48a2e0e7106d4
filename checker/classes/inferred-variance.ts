/** The variance of a class's type parameters: as declared, or inferred from how it uses them. */
import { fallbackOf } from "../types/fallback.js";
import { classFact, isProtocol } from "../types/class-facts.js";
import { type ClassInfo, FunctionTrait, type Member, Qualifier } from "../types/declarations.js";
import { detailOf } from "../types/known-objects.js";
import type { Type, TypeVarType, Variance } from "../types/model.js";
import { type Recursion, sameItems } from "../types/query.js";
import { callableType, isPositional, signaturesOf } from "../types/signatures.js";
import { composeVariance, joinVariance, varianceIn } from "../types/variance.js";
import { isFrozenField } from "./special-classes/dataclasses.js";
import { isNamedTuple } from "./special-classes/named-tuples.js";
import { ownTypedDictItems } from "./typed-dicts/schema.js";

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

type Variances = (cls: ClassInfo) => readonly Variance[];

const startingBivariant = (cls: ClassInfo): Recursion<readonly Variance[]> => ({
  seed: () => declaredOr(cls, () => "bivariant"),
  same: sameItems,
});

/** The least variances that the uses allow, where classes may mention themselves and each other. */
const leastVariances: Variances = classFact(
  "leastVariances",
  (cls) => declaredOr(cls, (variable) => usedVariance(cls, variable, leastVariances)),
  startingBivariant,
);

/** The specification tries covariance first, so that is what an unused parameter gets. */
const orCovariant = (variance: Variance): Variance =>
  variance === "bivariant" ? "covariant" : variance;

export const variances: Variances = classFact(
  "variances",
  (cls) => {
    const others: Variances = (other) =>
      other === cls ? leastVariances(cls) : leastVariances(other).map(orCovariant);
    return declaredOr(cls, (variable) => orCovariant(usedVariance(cls, variable, others)));
  },
  startingBivariant,
);
