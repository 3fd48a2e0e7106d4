/**
 * `Unresolved[T]` is `Unknown`, yet an alias that contains it is still generic in `T`. Inside an
 * alias it is therefore a reference that keeps its variables until the alias gets its arguments.
 */
import type * as ast from "../../syntax/ast.js";
import { walkExpression } from "../../syntax/walk.js";
import { ALIAS_BINDER, aliasReference } from "../../types/construct.js";
import type { AliasInfo } from "../../types/declarations.js";
import { Contains, type Type, UNKNOWN } from "../../types/model.js";
import { mapParts, somePart } from "../../types/traverse.js";
import { aliasParameters } from "./alias-variables.js";
import type { TypeContext } from "./context.js";
import { namedVariable } from "./operands.js";
import { unquoted } from "./quotes.js";
import { bindTypeVar } from "./scoping.js";

const UNKNOWN_GENERIC: AliasInfo = {
  id: 8,
  name: "Unknown",
  qualified: "ty_extensions.Unknown",
  origin: { file: "", offset: 0 },
  site: undefined,
  typeParameters: () => [],
  value: () => UNKNOWN,
  isRecursive: () => false,
};

/** The type that `node` denotes, when the subscripted value has a dynamic type. */
export function unknownGeneric(cx: TypeContext, node: ast.Subscript, dynamic: Type): Type {
  if (cx.binder !== ALIAS_BINDER) return dynamic;
  const variables: Type[] = [];
  walkExpression(node.index, (item) => {
    const info = unquoted(cx, item, namedVariable);
    if (info) variables.push(bindTypeVar(cx, info, item));
  });
  const reference = aliasReference(UNKNOWN_GENERIC, variables);
  return aliasParameters(reference).length ? reference : dynamic;
}

const isSpecializedUnknownGeneric = (type: Type): boolean =>
  type.kind === "alias" && type.alias === UNKNOWN_GENERIC && !aliasParameters(type).length;

export function withoutUnknownGenerics(type: Type): Type {
  if (!(type.contains & Contains.Lazy) || !somePart(type, isSpecializedUnknownGeneric)) return type;
  return isSpecializedUnknownGeneric(type) ? UNKNOWN : mapParts(type, withoutUnknownGenerics);
}
