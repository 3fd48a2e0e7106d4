/** The values of decorators and of other calls, with the types of their arguments kept. */
import type * as ast from "../../syntax/ast.js";
import { type DetailOf, knownObject } from "../../types/known-objects.js";
import type { Type } from "../../types/model.js";
import { typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";

export function describeCallWith(
  infer: (expr: ast.Expr) => Type,
  { func, args, keywords }: ast.Call,
): DetailOf<"call"> {
  return {
    tag: "call",
    callee: infer(func),
    positional: args.map((argument) => infer(argument)),
    keywords: new Map(
      keywords.flatMap(({ name, value }) => (name ? [[name.id, infer(value)] as const] : [])),
    ),
  };
}

export const describeCall = (inference: ScopeInference, call: ast.Call): DetailOf<"call"> =>
  describeCallWith((expr) => typeOf(inference, expr), call);

export const decoratorValue = (inference: ScopeInference, expr: ast.Expr): Type =>
  expr.kind === "Call"
    ? knownObject(describeCall(inference, expr), typeOf(inference, expr))
    : typeOf(inference, expr);
