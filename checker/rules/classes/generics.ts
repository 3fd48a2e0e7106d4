/** The type parameters of a class, and the arguments that it gives its generic bases. */
import type { Context } from "../../infer/context.js";
import type * as ast from "../../syntax/ast.js";
import type { ClassInfo } from "../../types/declarations.js";
import { isTypeVarTuple } from "../../types/tuples.js";

export function checkGenericClass(cx: Context, node: ast.ClassDef, cls: ClassInfo): void {
  if (cls.typeParameters().filter(isTypeVarTuple).length > 1)
    cx.report(node.name, "invalid-generic-class", "A class can have only one `TypeVarTuple`");
}
