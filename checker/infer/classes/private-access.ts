/** Reading `obj.__name` outside its class, where name mangling makes the lookup fail. */
import { isPrivateName, privateOwner, privatePrefix } from "../../classes/private-names.js";
import type { Scope } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import type { Type } from "../../types/model.js";
import type { InferenceContext } from "../context.js";

function enclosingClassName(from: Scope): string | undefined {
  for (let scope: Scope | undefined = from; scope; scope = scope.parent)
    if (scope.kind === "class") return scope.node.name.id;
  return undefined;
}

export function checkPrivateAccess(cx: InferenceContext, node: ast.Attribute, owner: Type): void {
  const { id } = node.attr;
  const definingClass = isPrivateName(id)
    ? privateOwner(owner, id, enclosingClassName(cx.inference.scope))
    : undefined;
  if (definingClass)
    cx.report(
      node,
      "unresolved-attribute",
      `\`${id}\` is private to \`${definingClass.name}\`: ` +
        `outside that class its name is \`${privatePrefix(definingClass.name)}${id}\``,
      // Other code may have stored an attribute under the name as it is read here.
      { declaration: definingClass.site, basis: "declared" },
    );
}
