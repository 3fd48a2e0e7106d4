/** Widening an inferred type to what someone would have written, for values that can change. */
import {
  instance,
  stdlibInstance,
  instancesOfClass,
  intType,
  isInstanceOf,
  isNone,
  strType,
} from "./construct.js";
import { FunctionTrait } from "./declarations.js";
import { literalClass } from "./fallback.js";
import { intersect } from "./intersections.js";
import { subclassOf } from "./meta.js";
import { type CallableFlavor, type FunctionType, type Type, UNKNOWN } from "./model.js";
import { asPlaceholder } from "./placeholder.js";
import { callableType, signaturesOf } from "./signatures.js";
import { mapTuple } from "./traverse.js";
import { homogeneousTuple } from "./tuples.js";
import { mapUnion, rawUnion, union } from "./unions.js";
import { semantics } from "./type-store.js";

/** What `float` means in an annotation. */
export const floatAnnotation = (): Type => rawUnion([intType(), stdlibInstance("builtins.float")]);
export const complexAnnotation = (): Type =>
  rawUnion([intType(), stdlibInstance("builtins.float"), stdlibInstance("builtins.complex")]);

export function flavorOf({ info }: FunctionType): CallableFlavor {
  const traits = info.traits();
  return traits & FunctionTrait.Static
    ? "staticmethod"
    : traits & FunctionTrait.ClassMethod
      ? "classmethod"
      : "function";
}

/** Literals become their classes, functions become callables, and narrowing is forgotten. */
export function promote(type: Type): Type {
  switch (type.kind) {
    case "literal":
      return type.promotableLiteral ? type : literalClass(type);
    case "literalString":
      return strType();
    case "function":
      return callableType(signaturesOf(type), flavorOf(type));
    case "callable":
      return type.flavor === "function"
        ? callableType(
            type.signatures.map((item) => ({ ...item, returns: promote(item.returns) })),
            type.flavor,
          )
        : type;
    case "known":
      // A list of `partial` objects takes others, whatever parameters they have left.
      return isInstanceOf(type.fallback, "functools.partial") ? type.fallback : type;
    case "union":
      return mapUnion(type, promote);
    case "tuple":
      return mapTuple(type, promote);
    case "intersection":
      return type.positive.length ? intersect(type.positive.map(promote)) : type;
    case "instance": {
      if (isInstanceOf(type, "builtins.float")) return floatAnnotation();
      if (isInstanceOf(type, "builtins.complex")) return complexAnnotation();
      if (!type.args.length) return type;
      const variances = semantics().variances(type.cls);
      return instance(
        type.cls,
        type.args.map((argument, i) =>
          variances[i] === "covariant" ? promote(argument) : argument,
        ),
        type.materialized,
      );
    }
    default:
      return type;
  }
}

/** A lone `None` is a placeholder for a value of which nothing is known yet. */
export function promoteSingletons(type: Type): Type {
  if (type.kind === "tuple") return mapTuple(type, promoteSingletons);
  return isNone(type) ? union([asPlaceholder(type), UNKNOWN]) : type;
}

/** A class stored in an attribute may be replaced with a subclass. */
export function promoteClasses(type: Type): Type {
  if (type.kind === "tuple") return mapTuple(type, promoteClasses);
  if (type.kind === "union") return mapUnion(type, promoteClasses);
  return type.kind === "class" ? subclassOf(instancesOfClass(type)) : type;
}

/** `tuple[int]` beside `tuple[int, int]` makes both `tuple[int, ...]`. */
export function promoteTupleLengths(types: readonly Type[]): readonly Type[] {
  const rows = types
    .filter((type) => type.kind === "tuple")
    .filter(({ prefix, rest }) => prefix.length || rest);
  const element = rows[0]?.prefix[0];
  if (
    !element ||
    new Set(rows).size < 2 ||
    !rows.every(({ prefix, rest }) => !rest && prefix.every((other) => other === element))
  )
    return types;
  return types.map((type) => (type.kind === "tuple" ? homogeneousTuple(element) : type));
}
