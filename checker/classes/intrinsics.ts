/** Attributes that the interpreter gives an object, and that a stub can only describe loosely. */
import { isTypedDict } from "../types/class-facts.js";
import {
  stdlibInstance,
  intLiteral,
  intValue,
  noneType,
  objectType,
  strLiteral,
  strType,
} from "../types/construct.js";
import type { TypeVarInfo } from "../types/declarations.js";
import { type Detail, knownObject } from "../types/known-objects.js";
import { subclassOf } from "../types/meta.js";
import type { KnownType, Type } from "../types/model.js";
import { classOf } from "../types/mro.js";
import { tupleType } from "../types/tuples.js";
import { mapUnion } from "../types/unions.js";
import { classMember } from "./members.js";

/** The signatures of an object whose class says only that it can be called. */
export const implicitCallOf = ({ detail }: KnownType): Type | undefined =>
  detail.tag === "opaque" && (detail.feature === "partial" || detail.feature === "wrapper")
    ? detail.parts[0]
    : undefined;

/** The classes of the standard library that call a getter, a setter and a deleter. */
export const PROPERTY_CLASSES: ReadonlySet<string> = new Set([
  "builtins.property",
  "abc.abstractproperty",
  "enum.property",
  "types.DynamicClassAttribute",
]);

/** Whether `property`, an instance of that class or a subclass, has `name` from the subclass. */
export function isOverridden(property: Type, name: string): boolean {
  const owner =
    property.kind === "instance" ? classMember(classOf(property), name)?.owner : undefined;
  return owner !== undefined && !PROPERTY_CLASSES.has(owner.qualified);
}

/** What `type(x)` gives. An instance of a TypedDict is a plain `dict`. */
export const runtimeClass = (type: Type): Type =>
  mapUnion(type, (member) => {
    const plain =
      member.kind === "instance" && isTypedDict(member.cls)
        ? stdlibInstance("builtins.dict", [strType(), objectType()])
        : undefined;
    return plain?.kind === "instance" ? classOf(plain) : subclassOf(member);
  });

export function intrinsicAttribute(type: Type, name: string, receiver: Type): Type | undefined {
  if (name === "__class__" && type.kind !== "union" && type.kind !== "dynamic")
    return runtimeClass(receiver);
  switch (type.kind) {
    case "boundMethod":
      return name === "__self__" ? type.receiver : name === "__func__" ? type.fn : undefined;
    case "literal": {
      const value = intValue(type);
      return value !== undefined && (name === "real" || name === "numerator")
        ? intLiteral(value)
        : undefined;
    }
    case "known":
      return knownAttribute(type, type.detail, name);
    default:
      return undefined;
  }
}

function typeVarAttribute(info: TypeVarInfo, name: string): Type | undefined {
  switch (name) {
    case "__name__":
      return strLiteral(info.name);
    case "__bound__":
      return info.category === "TypeVar" ? (info.bound() ?? noneType()) : undefined;
    case "__constraints__":
      return info.category === "TypeVar" ? tupleType(info.constraints()) : undefined;
    case "__default__":
      return info.default() ?? stdlibInstance("typing._NoDefaultType");
    default:
      return undefined;
  }
}

function knownAttribute(type: KnownType, detail: Detail, name: string): Type | undefined {
  switch (detail.tag) {
    case "property":
      if (isOverridden(type.fallback, name)) return undefined;
      if (name === "getter" || name === "setter" || name === "deleter")
        return knownObject(
          { tag: "accessor", property: type, slot: name },
          stdlibInstance("types.MethodType"),
        );
      if (name === "fget" || name === "fset" || name === "fdel")
        return (
          (name === "fget" ? detail.getter : name === "fset" ? detail.setter : detail.deleter) ??
          noneType()
        );
      return undefined;
    case "opaque":
      return detail.feature === "partial" && name === "func" ? detail.parts[1] : undefined;
    case "typevar":
      return typeVarAttribute(detail.info, name);
    case "alias":
      return name === "__name__" ? strLiteral(detail.alias.name) : undefined;
    default:
      return undefined;
  }
}
