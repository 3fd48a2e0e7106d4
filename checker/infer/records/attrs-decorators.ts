/** `@x.default` and `@x.validator` in the body of an attrs class, where `x` is not yet of its declared type. */
import type * as ast from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { known } from "../../types/known.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { typeOf } from "../expressions/expression.js";
import type { Frame } from "../frame.js";

/** The decorator that `node` names, or `undefined` if it is an ordinary attribute. */
export function attrsDecorator(frame: Frame, { value, attr }: ast.Attribute): Type | undefined {
  if (
    frame.scope.kind !== "class" ||
    value.kind !== "Name" ||
    (attr.id !== "default" && attr.id !== "validator")
  )
    return undefined;
  const source = frame.scope.places.get(value.id)?.definitions[0]?.source;
  const call =
    source?.kind === "annotated" || source?.kind === "assignment"
      ? source.statement.value
      : undefined;
  if (call?.kind !== "Call" || !/^attrs?\./.test(decoratorName(typeOf(frame, call.func)) ?? ""))
    return undefined;
  return known(
    {
      tag: "opaque",
      feature: "attrs",
      label: `${value.id}.${attr.id}`,
      parts: [],
      payload: undefined,
    },
    UNKNOWN,
  );
}
