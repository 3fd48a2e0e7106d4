/** An annotated assignment: its qualifiers, and its place among the name's other definitions. */
import { annotationOf } from "../infer/annotations/qualifiers.js";
import type { Context } from "../infer/context.js";
import type * as ast from "../syntax/ast.js";

export function checkAnnotatedAssignment(cx: Context, statement: ast.AnnAssign): void {
  if (annotationOf(cx.frame, statement).value.isTypeAlias && !statement.value)
    cx.report(statement, "invalid-type-form", "A `TypeAlias` needs a value");
}
