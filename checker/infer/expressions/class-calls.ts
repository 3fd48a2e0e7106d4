/** Calls that make a class, or that need more of a class than the signatures of its methods. */
import type * as ast from "../../syntax/ast.js";
import type { Type } from "../../types/model.js";
import { checkAbstractCall, checkInstantiation } from "../classes/abstract.js";
import { inferNewClass, inferTypeCall } from "../classes/dynamic.js";
import { inferGetattrStatic, inferWrapperCall } from "../classes/wrappers.js";
import type { InferenceContext } from "../context.js";
import { inferSuper } from "./super.js";

/** The result of the call, or `undefined` if it is still to be evaluated as an ordinary one. */
export function inferClassCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  if (callee.kind === "known") return inferWrapperCall(cx, node, callee);
  if (callee.kind === "class") {
    if (callee.cls.qualified === "builtins.super") return inferSuper(cx, node, callee);
    if (callee.cls.qualified === "builtins.type") return inferTypeCall(cx, node, callee);
    checkInstantiation(cx, node, callee.cls);
    return undefined;
  }
  switch (callee.kind === "function" ? callee.info.qualified : undefined) {
    case "types.new_class":
      return inferNewClass(cx, node, callee);
    case "inspect.getattr_static":
      return inferGetattrStatic(cx, node, callee);
    case "typing.final":
      cx.report(
        node,
        "ineffective-final",
        "`final` has an effect on type checking only as a decorator",
      );
      return undefined;
    default:
      checkAbstractCall(cx, node, callee);
      return undefined;
  }
}
