/** Which expressions can be assigned to or deleted. */
import type { Expr, Reference } from "./ast.js";
import type { Cursor } from "./cursor.js";

export const isReference = (expr: Expr): expr is Reference =>
  expr.kind === "Name" || expr.kind === "Attribute" || expr.kind === "Subscript";

/** Returns `target` if Python can assign to it or delete it, and fails the statement otherwise. */
export function checkTarget(p: Cursor, target: Expr, verb: "assign to" | "delete"): Expr {
  if (target.kind === "Tuple" || target.kind === "List") {
    let stars = 0;
    for (const element of target.elements) {
      const unpacks = element.kind === "Starred" && verb === "assign to";
      if (unpacks && ++stars === 2)
        p.report(target, "An assignment can have only one starred target");
      checkTarget(p, unpacks ? element.value : element, verb);
    }
  } else if (target.kind === "Starred" && verb === "assign to")
    p.fail(target, "A starred target must be in a list or tuple");
  else if (!isReference(target)) p.fail(target, `Cannot ${verb} this expression`);
  return target;
}
