/** The variance of a class's type parameters: as declared, or inferred from how it uses them. */
import { classFact } from "../types/class-facts.js";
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
  variable: TypeVarType,
): Variance {
  if (!member || name === "__init__" || name === "__new__") return "bivariant";
  const property = detailOf(member.type, "property");
  const methods = property
    ? [property.getter, property.setter]
    : member.type.kind === "function"
      ? [member.type]
      : undefined;
  if (methods)
    return methods.reduce<Variance>(
      (total, method) =>
        method ? joinVariance(total, varianceIn(withoutReceiver(method), variable)) : total,
      "bivariant",
    );
  const isMethodLike = member.type.kind === "callable" && member.type.flavor !== "plain";
  const readOnly =
    isMethodLike ||
    name.startsWith("_") ||
    member.qualifiers & (Qualifier.Final | Qualifier.ReadOnly) ||
    isFrozenField(cls, name) ||
    isNamedTuple(cls);
  return composeVariance(readOnly ? "covariant" : "invariant", varianceIn(member.type, variable));
}

/** How the bases and members of `cls` use `variable`, whatever its declaration says. */
export function usedVariance(cls: ClassInfo, variable: TypeVarType): Variance {
  const { body } = cls;
  const items = ownTypedDictItems(cls);
  return [
    ...cls
      .bases()
      .map((base) => (base.kind === "class" ? varianceIn(base, variable) : "bivariant")),
    ...(items
      ? [...items.values()].map((item) =>
          composeVariance(
            item.readOnly ? "covariant" : "invariant",
            varianceIn(item.type, variable),
          ),
        )
      : body.entries().map(({ name }) => memberVariance(cls, name, body.member(name), variable))),
    ...body
      .assignedAttributeNames()
      .map((name) =>
        body.member(name)?.declared
          ? "bivariant"
          : memberVariance(cls, name, body.assignedAttribute(name, "self"), variable),
      ),
  ].reduce(joinVariance, "bivariant");
}

const declaredOr = (cls: ClassInfo, infer: (variable: TypeVarType) => Variance): Variance[] =>
  cls
    .typeParameters()
    .map((variable) =>
      variable.info.variance === "inferred" ? infer(variable) : variable.info.variance,
    );

export const variances = classFact<readonly Variance[]>(
  "variances",
  (cls) => declaredOr(cls, (variable) => usedVariance(cls, variable)),
  (cls) => ({ seed: () => declaredOr(cls, () => "bivariant"), same: sameItems }),
);
