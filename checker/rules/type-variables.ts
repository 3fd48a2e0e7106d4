/** The declarations of type variables. */
import { type Context, release } from "../infer/context.js";
import { typeParameterSyntax, typeVarPart } from "../infer/definitions/typevars.js";
import type * as ast from "../syntax/ast.js";

export function checkTypeParameters(
  { frame, report }: Context,
  node: ast.ClassDef | ast.FunctionDef | ast.TypeAlias,
): void {
  for (const parameter of node.typeParameters) {
    const header = frame.header(node);
    const syntax = typeParameterSyntax(parameter);
    for (const expr of [syntax.bound, ...syntax.constraints])
      if (expr) release(report, typeVarPart.TypeVar(header, expr));
    if (syntax.default) release(report, typeVarPart[parameter.category](header, syntax.default));
  }
}
