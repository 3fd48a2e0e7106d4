/** Calls that make a class, or that need more of a class than the signature of its constructor. */
import type * as ast from "../../syntax/ast.js";
import type { Type } from "../../types/model.js";
import type { Context } from "../context.js";
import { inferSuper } from "./super.js";

/** The result of the call, or `undefined` if it is still to be evaluated as an ordinary one. */
export function inferClassCall(cx: Context, node: ast.Call, callee: Type): Type | undefined {
  return inferSuper(cx, node, callee);
}
