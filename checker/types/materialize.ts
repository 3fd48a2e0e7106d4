/** `Top[T]` and `Bottom[T]`: the widest and the narrowest static types that a gradual type can be. */
import { guardType, instance, objectType } from "./construct.js";
import { intersect } from "./intersections.js";
import {
  Contains,
  type InstanceType,
  type Materialization,
  NEVER,
  type Signature,
  type Type,
} from "./model.js";
import { callableType, hasGradualTail, isVariadic } from "./signatures.js";
import { mapParts, mapSignature } from "./traverse.js";
import { isTypeVarTuple } from "./tuples.js";
import { semantics } from "./universe.js";

export const opposite = (side: Materialization): Materialization =>
  side === "top" ? "bottom" : "top";

export function materialize(type: Type, side: Materialization): Type {
  if (!(type.contains & Contains.Dynamic)) return type;
  switch (type.kind) {
    case "dynamic":
      return side === "top" ? objectType() : NEVER;
    case "instance":
      return materializeInstance(type, side);
    case "callable":
      return callableType(
        type.signatures.map((item) => materializeSignature(item, side)),
        type.flavor,
      );
    case "intersection":
      return intersect(
        type.positive.map((part) => materialize(part, side)),
        type.negative.map((part) => materialize(part, opposite(side))),
      );
    case "guard":
      return guardType(type.form, materialize(type.type, side), type.place);
    case "class":
    case "known":
    case "boundMethod":
    case "alias":
      return type;
    default:
      return mapParts(type, (part) => materialize(part, side));
  }
}

/** No single argument is the top of an invariant position, so the instance itself is marked. */
function materializeInstance(type: InstanceType, side: Materialization): Type {
  const variances = semantics().variances(type.cls);
  const parameters = type.cls.typeParameters();
  let marked: Materialization | undefined;
  const args = type.args.map((argument, i) => {
    if (!(argument.contains & Contains.Dynamic)) return argument;
    const variable = parameters[i];
    if (variances[i] === "invariant" || isTypeVarTuple(variable)) {
      marked = side;
      return argument;
    }
    const direction = variances[i] === "contravariant" ? opposite(side) : side;
    const bound =
      argument.kind === "dynamic" && direction === "top" ? variable?.info.bound() : undefined;
    return bound && !(bound.contains & Contains.Dynamic) ? bound : materialize(argument, direction);
  });
  return instance(type.cls, args, marked);
}

function materializeSignature(item: Signature, side: Materialization): Signature {
  const mapped = mapSignature(
    item,
    (type) => materialize(type, opposite(side)),
    (type) => materialize(type, side),
  );
  if (!hasGradualTail(item)) return mapped;
  if (side === "bottom") return { ...mapped, tail: undefined };
  return {
    ...mapped,
    parameters: mapped.parameters.map((parameter) =>
      isVariadic(parameter) ? { ...parameter, type: objectType() } : parameter,
    ),
    tail: "top",
  };
}
