/** Fallbacks: the instance type behind a more precise type, as `int` is behind `Literal[1]`. */
import { boolType, instanceOf, stdlibInstance, objectType, strType } from "./construct.js";
import { metaclassInstance } from "./meta.js";
import { type LiteralType, type Type, type TypeVarType, UNKNOWN } from "./model.js";
import { expandAlias } from "./substitute.js";
import { homogeneousTuple } from "./tuples.js";
import { union } from "./unions.js";

const LITERAL_CLASSES = {
  int: "builtins.int",
  bool: "builtins.bool",
  str: "builtins.str",
  bytes: "builtins.bytes",
  enum: "enum.Enum",
} as const;

export const literalClass = ({ family, enumClass }: LiteralType): Type =>
  enumClass ? instanceOf(enumClass) : stdlibInstance(LITERAL_CLASSES[family]);

/** The widest type that the variable can stand for. */
export function upperBound({ info, part }: TypeVarType): Type {
  if (part)
    return part === "args"
      ? homogeneousTuple(objectType())
      : stdlibInstance("builtins.dict", [strType(), objectType()]);
  const constraints = info.constraints();
  return constraints.length ? union(constraints) : (info.bound() ?? objectType());
}

/** One step from `type` towards a plain instance, or `undefined` if it is one or has none. */
export function fallbackOf(type: Type): Type | undefined {
  switch (type.kind) {
    case "literal":
      return literalClass(type);
    case "literalString":
      return strType();
    case "class":
    case "subclassOf":
      return metaclassInstance(type);
    case "typevar":
      return upperBound(type);
    case "function":
      return stdlibInstance("types.FunctionType");
    case "boundMethod":
      return stdlibInstance("types.MethodType");
    case "callable":
      return type.flavor === "plain" ? objectType() : stdlibInstance("types.FunctionType");
    case "module":
      return stdlibInstance("types.ModuleType");
    case "alias":
      return expandAlias(type);
    case "newType":
      return type.info.base();
    case "guard":
      return boolType();
    case "known":
      return type.fallback;
    case "truthiness":
    case "typeForm":
    case "hasAttribute":
      return objectType();
    case "dynamic":
    case "never":
    case "instance":
    case "tuple":
    case "union":
    case "intersection":
      return undefined;
  }
}

/** Follows `fallbackOf` to its end. */
export function nominal(type: Type): Type {
  let current = type;
  for (let steps = 0; steps < 32; steps++) {
    const next = fallbackOf(current);
    if (!next) return current;
    current = next;
  }
  return UNKNOWN;
}
