/** `raise` needs an exception, or a class of them. */
import type { InferenceContext } from "../infer/context.js";
import { baseException } from "../infer/definitions/exceptions.js";
import { inferExpression } from "../infer/expressions/expression.js";
import { isAssignable } from "../relations/relation.js";
import type { Raise } from "../syntax/ast.js";
import { isInstanceOf, noneType } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { subclassOf } from "../types/meta.js";
import { union } from "../types/unions.js";

export function checkRaise(cx: InferenceContext, { exception, cause }: Raise): void {
  for (const expr of [exception, cause]) {
    if (!expr) continue;
    const type = inferExpression(cx, expr);
    const allowed = union([
      baseException(),
      subclassOf(baseException()),
      ...(expr === cause ? [noneType()] : []),
    ]);
    // Its stub lets `NotImplemented` pass for anything, for the sake of operator methods.
    if (isInstanceOf(type, "types.NotImplementedType"))
      cx.report(
        expr,
        "invalid-raise",
        "`NotImplemented` is not an exception: use `NotImplementedError`",
      );
    else if (!isAssignable(type, allowed))
      cx.report(
        expr,
        "invalid-raise",
        `Expected an instance or a subclass of \`BaseException\`, found ${quoted(type)}`,
      );
  }
}
