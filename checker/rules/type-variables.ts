/** The declarations of type variables. */
import { type Context, release } from "../infer/context.js";
import { typeParameterSyntax, typeVarPart } from "../infer/definitions/typevars.js";
import { functionInfo } from "../infer/definitions/functions.js";
import type * as ast from "../syntax/ast.js";
import { paramSpecOf } from "../types/signatures.js";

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

export function checkFunctionGenerics(cx: Context, node: ast.FunctionDef): void {
  const signature = functionInfo(cx.frame, node).signature();
  const last = node.parameters.at(-1);
  if (
    last &&
    !paramSpecOf(signature) &&
    signature.parameters.some(({ type }) => type.kind === "typevar" && type.part)
  )
    cx.report(last, "invalid-paramspec", "`*args: P.args` and `**kwargs: P.kwargs` go together");
}
