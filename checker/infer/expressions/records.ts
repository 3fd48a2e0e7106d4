/**
 * Tells a record, such as `{"id": 1, "tags": []}`, whose fields each have their own type, from a
 * homogeneous collection.
 */
import type * as ast from "../../syntax/ast.js";
import { instance, isNone } from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses, classOf, isSubclass } from "../../types/mro.js";
import { asLenientUnion, unionMembers } from "../../types/unions.js";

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

/**
 * `made`, as a record if it is a mapping that `node` builds from keywords or from written pairs.
 */
export function asRecordCall(node: ast.Call, made: Type): Type {
  if (
    made.kind !== "instance" ||
    !/^(builtins\.dict|collections\.OrderedDict)$/.test(made.cls.qualified)
  )
    return made;
  const [keys, values] = made.args;
  const isWritten = node.args.every(({ kind }) => kind === "List");
  return keys && values && isWritten && isRecord(node, values)
    ? instance(made.cls, [keys, asLenientUnion(values)])
    : made;
}
