/** Calls into Django that its signatures describe too loosely or too strictly. */
import type * as ast from "../../syntax/ast.js";
import { intersect } from "../../types/intersections.js";
import type { CallSite } from "../../types/library.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { asProjectUser } from "./stubs.js";

/** The methods of the ORM whose results have attributes that only the arguments name. */
function addsAttributes(method: string, { args }: ast.Call): boolean {
  return (
    ["annotate", "extra", "raw", "as_manager", "from_queryset"].includes(method) ||
    (method === "prefetch_related" && args.some(({ kind }) => kind !== "Str"))
  );
}

export function djangoCall({ node, callee, check }: CallSite): Type | undefined {
  if (callee.kind === "function" && callee.info.qualified.startsWith("django.contrib.auth."))
    return asProjectUser(check());
  if (callee.kind !== "boundMethod") return undefined;
  const { name, qualified } = callee.fn.info;
  if (!addsAttributes(name, node) || !/^(django\.db\.models|_typegate\.django)\./.test(qualified))
    return undefined;
  const returns = check();
  return name === "from_queryset" ? UNKNOWN : intersect([returns, UNKNOWN]);
}
