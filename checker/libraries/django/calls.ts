/** Calls into Django that its signatures describe too loosely or too strictly. */
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { intersect } from "../../types/intersections.js";
import type { CallSite } from "../../types/library.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { isFieldClass } from "./fields.js";

/** The methods of the ORM whose results have attributes that only the arguments name. */
function addsAttributes(method: string, { args }: ast.Call): boolean {
  return (
    ["annotate", "extra", "raw", "as_manager", "from_queryset"].includes(method) ||
    (method === "prefetch_related" && args.some(({ kind }) => kind !== "Str"))
  );
}

export function djangoCall({
  node,
  callee,
  expected,
  isInClassBody,
  check,
}: CallSite): Type | undefined {
  if (callee.kind === "class" && expected && isInClassBody && isFieldClass(callee.cls)) {
    // A model's field may be annotated with the type that it has on an instance.
    const field = check();
    return isAssignable(field, expected) ? field : UNKNOWN;
  }
  if (callee.kind !== "boundMethod") return undefined;
  const { name, qualified } = callee.fn.info;
  if (!addsAttributes(name, node) || !/^(django\.db\.models|_typegate\.django)\./.test(qualified))
    return undefined;
  const returns = check();
  return name === "from_queryset" ? UNKNOWN : intersect([returns, UNKNOWN]);
}
