/** `TypeForm`: a type expression in the place of a value, and a value in the place of a type. */
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { typeForm } from "../../types/construct.js";
import { upperBound } from "../../types/fallback.js";
import { intersect } from "../../types/intersections.js";
import { instancesOf } from "../../types/meta.js";
import type { Type } from "../../types/model.js";
import { expandAlias } from "../../types/substitute.js";
import { filterUnion, union, unionMembers } from "../../types/unions.js";
import { capture, type InferenceContext, reportCaptured } from "../context.js";
import { tryExpression } from "../expressions/expression.js";
import { peek } from "./operands.js";
import { evaluateType } from "./type-expressions.js";
import { isTypeObject } from "./union-objects.js";

/** The `T` of a value whose type is `TypeForm[T]`. */
function formArgument(value: Type): Type | undefined {
  switch (value.kind) {
    case "typeForm":
      return value.type;
    case "typevar":
      return formArgument(expandAlias(upperBound(value)));
    case "union": {
      const members = value.members.map(formArgument);
      return members.every((member) => member !== undefined) ? union(members) : undefined;
    }
    case "intersection": {
      const parts = value.positive.flatMap((part) => formArgument(part) ?? []);
      return parts.length ? intersect(parts) : undefined;
    }
    default:
      return undefined;
  }
}

/** The type that an argument such as the first of `cast` denotes, or holds as a `TypeForm`. */
export function evaluateFormArgument(cx: InferenceContext, expr: ast.Expr): Type {
  const value = peek(cx, expr);
  return (value && formArgument(value)) ?? evaluateType(cx, expr);
}

/** Whether `value` is a type form by its own type, whatever expression gave it. */
const holdsForm = (value: Type): boolean =>
  unionMembers(value).every(
    (member) =>
      member.kind === "dynamic" ||
      (formArgument(member) ?? (member.kind === "class" ? undefined : instancesOf(member))) !==
        undefined,
  );

const isForm = ({ kind }: Type): boolean => kind === "typeForm";

/** The type of `expr` read as a type expression, if that is what `expected` asks for. */
export function inferAsTypeForm(
  cx: InferenceContext,
  expr: ast.Expr,
  expected: Type,
): Type | undefined {
  if (expected.kind === "union" ? !expected.members.some(isForm) : !isForm(expected))
    return undefined;
  if (expr.kind === "IfExp" || expr.kind === "BoolOp" || expr.kind === "NamedExpr")
    return undefined;
  const others = filterUnion(expected, (member) => !isForm(member));
  const hasOthers = others.kind !== "never";
  const plain = tryExpression(cx, expr, hasOthers ? others : undefined);
  const head = expr.kind === "Subscript" ? peek(cx, expr.value) : undefined;
  const fits = hasOthers && isAssignable(plain.value, others);
  if (fits || (holdsForm(plain.value) && !(head && isTypeObject(head))))
    return reportCaptured(cx.report, plain);
  const asType = capture(cx, (inner) => evaluateType(inner, expr));
  const isInvalid = asType.findings.some(({ rule }) => rule.startsWith("invalid-"));
  return isInvalid && (hasOthers || plain.value.kind === "class")
    ? reportCaptured(cx.report, plain)
    : typeForm(reportCaptured(cx.report, asType));
}
