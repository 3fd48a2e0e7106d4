/** Attributes that the interpreter gives an object, and that a stub can only describe loosely. */
import { instanceOfKnown, intLiteral, intValue, noneType, strLiteral } from "../types/construct.js";
import { type Detail, known } from "../types/known.js";
import { subclassOf } from "../types/meta.js";
import type { KnownType, Type } from "../types/model.js";

export function intrinsicAttribute(type: Type, name: string, receiver: Type): Type | undefined {
  if (name === "__class__" && type.kind !== "union" && type.kind !== "dynamic")
    return subclassOf(receiver);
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

function knownAttribute(type: KnownType, detail: Detail, name: string): Type | undefined {
  switch (detail.tag) {
    case "property":
      if (name === "getter" || name === "setter" || name === "deleter")
        return known(
          { tag: "accessor", property: type, slot: name },
          instanceOfKnown("types.MethodType"),
        );
      if (name === "fget" || name === "fset" || name === "fdel")
        return (
          (name === "fget" ? detail.getter : name === "fset" ? detail.setter : detail.deleter) ??
          noneType()
        );
      return undefined;
    case "typevar":
      return name === "__name__" ? strLiteral(detail.info.name) : undefined;
    case "alias":
      return name === "__name__" ? strLiteral(detail.alias.name) : undefined;
    default:
      return undefined;
  }
}
