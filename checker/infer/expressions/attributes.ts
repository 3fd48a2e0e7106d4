/** `value.attr`. */
import { readAttribute } from "../../classes/attributes.js";
import type * as ast from "../../syntax/ast.js";
import { intLiteral, isInstanceOf, moduleType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { filterUnion } from "../../types/unions.js";
import { universe } from "../../types/universe.js";
import type { Context } from "../context.js";
import { narrowReference } from "../names/lookup.js";
import { inferExpression } from "./expression.js";

export function inferAttribute(cx: Context, node: ast.Attribute): Type {
  const owner = inferExpression(cx, node.value);
  const { id } = node.attr;
  if ((id === "major" || id === "minor") && isInstanceOf(owner, "sys._version_info"))
    return intLiteral(id === "major" ? 3 : universe().target.version);
  const member = readAttribute(owner, id);
  const submodule =
    !member && owner.kind === "module"
      ? cx.frame.file.program.resolver.submodule(owner.module, id)
      : undefined;
  const { type, assigned } = narrowReference(cx, node, member?.type ?? UNKNOWN);
  if (member?.definite || assigned) return type;
  if (submodule) {
    cx.report(
      node,
      "possibly-missing-submodule",
      `Submodule \`${submodule.name}\` may not have been imported`,
    );
    return cx.deferred ? moduleType(submodule) : UNKNOWN;
  }
  const lacking = member && filterUnion(nominal(owner), (part) => !readAttribute(part, id));
  if (!lacking)
    cx.report(
      node,
      "unresolved-attribute",
      `${owner.kind === "module" ? `Module \`${owner.module.name}\`` : quoted(owner)} has no attribute \`${id}\``,
    );
  else if (lacking.kind !== "never" && nominal(owner).kind === "union")
    cx.report(
      node,
      "unresolved-attribute",
      `${quoted(lacking)} has no attribute \`${id}\`, and this is of type ${quoted(owner)}`,
      member.site,
    );
  else
    cx.report(
      node,
      "possibly-missing-attribute",
      `${quoted(owner)} may not have an attribute \`${id}\``,
    );
  return type;
}
