/** Calls that define something when they are assigned to a name, such as `T = TypeVar("T")`. */
import type * as ast from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { instanceOfKnown } from "../../types/construct.js";
import type { NewTypeInfo } from "../../types/declarations.js";
import { known, specialName } from "../../types/known.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import type { Context } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import { type Frame, perFrame } from "../frame.js";
import { legacyTypeVarObject, typeVarPart } from "./typevars.js";

const newTypes = perFrame<ast.Call, { info?: NewTypeInfo }>(() => ({}));

function newTypeObject(frame: Frame, call: ast.Call, target: ast.Name): Type {
  const [, base] = call.args;
  const info = (newTypes(frame, call).info ??= {
    ...frame.declare(target),
    base: () => (base ? typeVarPart.TypeVar(frame, base).value : UNKNOWN),
  });
  return known({ tag: "newType", info }, instanceOfKnown("typing.NewType"));
}

/** What `target = call` defines, or `undefined` if it is an ordinary call. */
export function definingCallValue(
  { frame }: Context,
  call: ast.Call,
  target: ast.Name,
): Type | undefined {
  if (call.args[0]?.kind !== "Str" && !call.keywords.length) return undefined;
  const callee = typeOf(frame, call.func);
  switch (decoratorName(callee) ?? specialName(callee)) {
    case "typing.TypeVar":
      return legacyTypeVarObject(frame, call, target.id, "TypeVar");
    case "typing.ParamSpec":
      return legacyTypeVarObject(frame, call, target.id, "ParamSpec");
    case "typing.TypeVarTuple":
      return legacyTypeVarObject(frame, call, target.id, "TypeVarTuple");
    case "typing.NewType":
      return newTypeObject(frame, call, target);
    default:
      return undefined;
  }
}
