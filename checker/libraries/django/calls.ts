/** Calls into Django that its signatures describe too loosely or too strictly. */
import type * as ast from "../../syntax/ast.js";
import type { ClassInfo } from "../../types/declarations.js";
import { nominal } from "../../types/fallback.js";
import { intersect } from "../../types/intersections.js";
import type { CallSite } from "../../types/library.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";
import { classOfInstance, isInstanceOfSubclass } from "../members.js";
import { asProjectUser } from "./stubs.js";

/** The methods of the ORM whose results have attributes that only the arguments name. */
function addsAttributes(method: string, { args }: ast.Call): boolean {
  return (
    ["annotate", "extra", "raw", "as_manager", "from_queryset"].includes(method) ||
    (method === "prefetch_related" && args.some(({ kind }) => kind !== "Str"))
  );
}

/** A manager that overrides `get_queryset` may give its queries further methods and attributes. */
const hasOwnQuerySet = (manager: ClassInfo | undefined): boolean =>
  manager !== undefined &&
  ancestorClasses(manager).some(
    ({ qualified, body }) =>
      !/^(django|_typegate)\./.test(qualified) && body.declares("get_queryset"),
  );

/** These give rows or a dict, as `attach_perms` says, and django-guardian declares a union. */
const GUARDIAN_QUERIES = /^guardian\.shortcuts\.get_(users|groups)_with_perms$/;

export function djangoCall({ node, callee, check }: CallSite): Type | undefined {
  if (callee.kind === "function" && callee.info.qualified.startsWith("django.contrib.auth."))
    return asProjectUser(check());
  if (callee.kind === "function" && GUARDIAN_QUERIES.test(callee.info.qualified)) {
    check();
    return UNKNOWN;
  }
  if (callee.kind !== "boundMethod") return undefined;
  const { name, qualified } = callee.fn.info;
  if (!/^(django\.db\.models|_typegate\.django)\./.test(qualified)) return undefined;
  const isOpen = addsAttributes(name, node);
  if (!isOpen && !hasOwnQuerySet(classOfInstance(nominal(callee.receiver)))) return undefined;
  const returns = check();
  if (name === "from_queryset") return UNKNOWN;
  return isOpen || isInstanceOfSubclass(returns, "django.db.models.query.QuerySet")
    ? intersect([returns, UNKNOWN])
    : returns;
}
