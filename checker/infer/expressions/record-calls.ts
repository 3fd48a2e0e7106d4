/** Calls that make a special kind of class, or an instance of one, in a way no signature can state. */
import type * as ast from "../../syntax/ast.js";
import { isTypedDict } from "../../types/class-facts.js";
import { instancesOfClass } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import type { Context } from "../context.js";
import { inferExpression } from "./expression.js";

/** The result of the call, or `undefined` if it is an ordinary one. */
export function inferRecordCall(
  cx: Context,
  node: ast.Call,
  callee: Type,
  expected: Type | undefined,
): Type | undefined {
  const [display] = node.args;
  if (
    callee.kind !== "class" ||
    !isTypedDict(callee.cls) ||
    display?.kind !== "Dict" ||
    node.keywords.length
  )
    return undefined;
  const made =
    expected?.kind === "instance" && expected.cls === callee.cls && !callee.args
      ? expected
      : instancesOfClass(callee);
  inferExpression(cx, display, made);
  return made;
}
