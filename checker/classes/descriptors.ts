/** The descriptor protocol: what reading a class attribute through an object gives. */
import { boundMethod, noneType } from "../types/construct.js";
import { FunctionTrait } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { detailOf } from "../types/known.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { classOf } from "../types/mro.js";
import { bounded } from "../types/query.js";
import { expandAlias } from "../types/substitute.js";
import { mapUnion } from "../types/unions.js";
import { semantics } from "../types/universe.js";
import { classMember } from "./members.js";

/** Whether the class of `type` really defines `method`, and does not just have an unknown base. */
export function defines(type: Type, method: string): boolean {
  const plain = nominal(type);
  if (plain.kind === "intersection") return plain.positive.some((part) => defines(part, method));
  return plain.kind === "instance" && classMember(classOf(plain), method)?.owner !== undefined;
}

/** A data descriptor takes precedence over what is stored in the instance. */
export function isDataDescriptor(type: Type): boolean {
  if (type.kind === "union") return type.members.some(isDataDescriptor);
  return type.kind !== "function" && (defines(type, "__set__") || defines(type, "__delete__"));
}

/** The result of `attribute.__get__(receiver, owner)`. There is no receiver on a class. */
export function applyGet(attribute: Type, receiver: Type | undefined, owner: () => Type): Type {
  return mapUnion(expandAlias(attribute), (type) => {
    switch (type.kind) {
      case "function": {
        const traits = type.info.traits();
        if (traits & FunctionTrait.Static) return type;
        return traits & FunctionTrait.ClassMethod
          ? boundMethod(type, owner())
          : receiver
            ? boundMethod(type, receiver)
            : type;
      }
      case "callable": {
        const first =
          type.flavor === "classmethod"
            ? owner()
            : type.flavor === "function"
              ? receiver
              : undefined;
        return first ? semantics().bindReceiver(type, first) : type;
      }
      case "intersection":
        return intersect(
          type.positive.map((part) => applyGet(part, receiver, owner)),
          type.negative,
        );
      case "dynamic":
      case "literal":
      case "tuple":
      case "boundMethod":
      case "module":
        return type;
      default: {
        const property = detailOf(type, "property");
        if (property)
          return !receiver
            ? type
            : property.getter
              ? semantics().call(property.getter, [receiver]).returns
              : UNKNOWN;
        if (!defines(type, "__get__")) return type;
        return bounded<Type>(
          UNKNOWN,
          () =>
            semantics().call(semantics().readDunder(type, "__get__")?.type ?? UNKNOWN, [
              receiver ?? noneType(),
              owner(),
            ]).returns,
          6,
        );
      }
    }
  });
}
