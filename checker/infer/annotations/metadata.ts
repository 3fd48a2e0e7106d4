/** The values that `Annotated` attaches to a type, which an alias keeps for libraries to read. */
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { detailOf, knownObject, specialName } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { type InferenceContext, silenced } from "../context.js";
import { describeCallWith } from "../definitions/decorators.js";
import { inferExpression } from "../expressions/expression.js";
import { peek } from "./operands.js";

function metadataValue(cx: InferenceContext, expr: ast.Expr): Type {
  const infer = (part: ast.Expr): Type => inferExpression(silenced(cx), part);
  return expr.kind === "Call" ? knownObject(describeCallWith(infer, expr), UNKNOWN) : infer(expr);
}

/** The metadata of the outermost `Annotated` in the type expression `expr`, or in its alias. */
export function outerMetadata(cx: InferenceContext, expr: ast.Expr): readonly Type[] {
  const head = peek(cx, expr.kind === "Subscript" ? expr.value : expr);
  if (expr.kind !== "Subscript" || specialName(head) !== "Annotated")
    return detailOf(head, "form")?.metadata ?? [];
  const [inner, ...items] = indexItems(expr.index);
  return [
    ...(inner ? outerMetadata(cx, inner) : []),
    ...items.map((item) => metadataValue(cx, item)),
  ];
}

/** `value`, the object that `expr` evaluates to, with its metadata if it is an `Annotated`. */
export function withMetadata(cx: InferenceContext, expr: ast.Expr, value: Type): Type {
  return value.kind === "known" && value.detail.tag === "form" && value.detail.form === "Annotated"
    ? knownObject({ ...value.detail, metadata: outerMetadata(cx, expr) }, value.fallback)
    : value;
}
