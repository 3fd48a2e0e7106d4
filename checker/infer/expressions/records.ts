/** Telling a display that is a record, with a type for each field, from a collection of like things. */
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses, classOf, isSubclass } from "../../types/mro.js";
import { unionMembers } from "../../types/unions.js";

const DATA = /^(builtins\.(str|bytes|int|float|bool|list|dict|set|tuple)|types\.NoneType)$/;

function classIn(type: Type): ClassInfo | undefined {
  return type.kind === "instance" || type.kind === "tuple" ? classOf(type).cls : undefined;
}

const isData = (type: Type): boolean => DATA.test(classIn(type)?.qualified ?? "");
const isNumber = (type: Type): boolean =>
  /^builtins\.(int|float)$/.test(classIn(type)?.qualified ?? "");

/** Whether all are functions or classes, or instances that share a base class. */
function areAlike(members: readonly Type[]): boolean {
  const [first, ...others] = members.map(classIn);
  if (!first) return others.every((cls) => !cls);
  return ancestorClasses(first).some(
    (base) => base.site !== undefined && others.every((cls) => cls && isSubclass(cls, base)),
  );
}

/** Whether the display `node`, whose values are of type `values`, is used as a record. */
export function isRecord(node: ast.Expr, values: Type): boolean {
  const members = unionMembers(values).filter(({ kind }) => kind !== "dynamic");
  if (members.length < 2 || members.every(isNumber)) return false;
  if (node.kind === "List") return members.some((member) => isData(member) && !isNone(member));
  const hasNamedFields =
    node.kind === "Dict"
      ? node.items.every(({ key }) => !key || key.kind !== "Int")
      : node.kind === "Call";
  return hasNamedFields && (members.some(isData) || !areAlike(members));
}
