/** Value expressions inside a type expression: names, metadata, and invalid forms. */
import type * as ast from "../../syntax/ast.js";
import { forEachChild, walkExpression } from "../../syntax/walk.js";
import type { TypeVarInfo } from "../../types/declarations.js";
import { detailOf, type SpecialForm, specialName } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { type InferenceContext, silenced } from "../context.js";
import { recursiveAssignedAlias } from "../definitions/alias-graph.js";
import { inferExpression } from "../expressions/expression.js";
import { isChecked, type TypeContext, valueContext } from "./context.js";

export const isDottedName = (expr: ast.Expr): expr is ast.Name | ast.Attribute =>
  expr.kind === "Name" || (expr.kind === "Attribute" && isDottedName(expr.value));

/** The value of `expr` if it is a plain or dotted name, without reporting anything about it. */
export const peek = (cx: InferenceContext, expr: ast.Expr): Type | undefined =>
  isDottedName(expr) && !recursiveAssignedAlias(cx, expr)
    ? inferExpression(silenced(cx), expr)
    : undefined;

/** The special form that `expr` subscripts. */
export const subscriptedForm = (cx: InferenceContext, expr: ast.Expr): SpecialForm | undefined =>
  expr.kind === "Subscript" ? specialName(peek(cx, expr.value)) : undefined;

/** The type variable, of any category, that `expr` names. */
export const namedVariable = (cx: InferenceContext, expr: ast.Expr): TypeVarInfo | undefined =>
  detailOf(peek(cx, expr), "typevar")?.info;

function needsIndex(expr: ast.Expr): boolean {
  let found = false;
  walkExpression(expr, (node) => {
    found ||= node.kind === "Lambda" || node.kind === "NamedExpr" || "clauses" in node;
  });
  return found;
}

/**
 * Infers `expr` as a value. Inside quotes, lambdas, comprehensions and `:=` are not in the scope
 * index, so they are not inferred themselves.
 */
export function inferOperand(cx: TypeContext, expr: ast.Expr): Type {
  if (!cx.quoted || !needsIndex(expr)) return inferExpression(valueContext(cx), expr);
  if (expr.kind === "NamedExpr") return inferOperand(cx, expr.value);
  if (expr.kind === "Lambda") {
    for (const parameter of expr.parameters)
      if (parameter.default) inferOperand(cx, parameter.default);
  } else if (!("clauses" in expr)) forEachChild(expr, (child) => inferOperand(cx, child));
  return UNKNOWN;
}

/** Checks values that have no bearing on the type, such as the metadata of `Annotated`. */
export function checkOperands(cx: TypeContext, items: readonly ast.Expr[]): void {
  if (isChecked(cx.inference)) for (const item of items) inferOperand(cx, item);
}

/** Reports the undefined names in an invalid type expression, unless it is quoted. */
export function checkNamesInInvalidType(cx: TypeContext, expr: ast.Expr): void {
  if (cx.quoted) return;
  checkOperands(
    {
      ...cx,
      report(node, rule, message) {
        if (rule === "unresolved-reference") cx.report(node, rule, message);
      },
    },
    [expr],
  );
}
