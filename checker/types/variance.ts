/** How a type variable occurs in a type. */
import type { ClassInfo } from "./declarations.js";
import { Contains, type Type, type TypeVarType, type Variance } from "./model.js";
import { bounded } from "./query.js";
import { signaturesOf } from "./signatures.js";
import { expandAlias } from "./substitute.js";
import { partsOf } from "./traverse.js";
import { semantics } from "./type-store.js";

export function joinVariance(a: Variance, b: Variance): Variance {
  return a === "bivariant" || a === b ? b : b === "bivariant" ? a : "invariant";
}

/** The variance of an occurrence that is `inner` within a position that is `outer`. */
export function composeVariance(outer: Variance, inner: Variance): Variance {
  if (outer === "bivariant" || inner === "bivariant") return "bivariant";
  if (outer === "invariant" || inner === "invariant") return "invariant";
  return outer === inner ? "covariant" : "contravariant";
}

/** `variancesOf` supplies the provisional variances of a class while they are inferred. */
export function varianceIn(
  type: Type,
  variable: TypeVarType,
  variancesOf: (cls: ClassInfo) => readonly Variance[] = (cls) => semantics().variances(cls),
  visiting: ReadonlySet<unknown> = new Set(),
): Variance {
  if (!(type.contains & (Contains.TypeVar | Contains.Lazy))) return "bivariant";
  const among = (
    types: readonly Type[],
    position: (i: number) => Variance,
    nowVisiting = visiting,
  ): Variance =>
    types.reduce<Variance>((total, part, i) => {
      const inner = varianceIn(part, variable, variancesOf, nowVisiting);
      return inner === "bivariant"
        ? total
        : joinVariance(total, composeVariance(position(i), inner));
    }, "bivariant");
  switch (type.kind) {
    case "typevar":
      return type.info === variable.info &&
        type.binder === variable.binder &&
        type.generation === variable.generation
        ? "covariant"
        : "bivariant";
    case "instance":
    case "class":
      if (type.kind === "class" && type.tuple) return among([type.tuple], () => "covariant");
      return among(type.args ?? [], (i) => variancesOf(type.cls)[i] ?? "invariant");
    case "alias":
      return visiting.has(type.alias)
        ? among(type.args, () => "covariant")
        : bounded<Variance>("bivariant", () =>
            varianceIn(
              expandAlias(type),
              variable,
              variancesOf,
              new Set([...visiting, type.alias]),
            ),
          );
    case "function":
    case "callable": {
      if (visiting.has(type)) return "bivariant";
      const nowVisiting = type.kind === "function" ? new Set([...visiting, type]) : visiting;
      const isValue = type.kind === "callable" && type.flavor === "parameters";
      return (type.kind === "function" ? signaturesOf(type) : type.signatures).reduce<Variance>(
        (total, { parameters, returns }) => {
          const inputs = among(
            parameters.map((item) => item.type),
            () => (isValue ? "covariant" : "contravariant"),
            nowVisiting,
          );
          return joinVariance(
            total,
            joinVariance(inputs, varianceIn(returns, variable, variancesOf, nowVisiting)),
          );
        },
        "bivariant",
      );
    }
    case "intersection":
      return joinVariance(
        among(type.positive, () => "covariant"),
        among(type.negative, () => "contravariant"),
      );
    case "guard":
      return among([type.type], () => (type.form === "TypeIs" ? "invariant" : "covariant"));
    default:
      return among(partsOf(type), () => "covariant");
  }
}
