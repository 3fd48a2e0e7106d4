/** Reports a coroutine that is created and discarded, and so never runs. */
import type { InferenceContext } from "../../infer/context.js";
import { typeOf } from "../../infer/expressions/expression.js";
import type * as ast from "../../syntax/ast.js";
import { isInstanceOf } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";

function isCoroutine(type: Type): boolean {
  if (type.kind === "union") return type.members.every(isCoroutine);
  return type.kind === "intersection"
    ? type.positive.some(isCoroutine)
    : isInstanceOf(type, "types.CoroutineType");
}

/** Checks the value of an expression statement. */
export function checkUnusedAwaitable(
  { inference, report }: InferenceContext,
  { value }: ast.ExprStmt,
): void {
  const type = typeOf(inference, value);
  if (!isCoroutine(type)) return;
  const callee = value.kind === "Call" ? typeOf(inference, value.func) : undefined;
  if (
    callee?.kind === "function" &&
    ["typing.reveal_type", "typing.assert_type"].includes(callee.info.qualified)
  )
    return;
  report(value, "unused-awaitable", `This ${quoted(type)} is never awaited, so it does not run`);
}
