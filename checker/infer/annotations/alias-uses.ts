/** Uses of a name as a type, where the form of its assignment decides whether it is an alias. */
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { dottedName, walkExpression } from "../../syntax/walk.js";
import { classObject } from "../../types/construct.js";
import { ANY, type Type } from "../../types/model.js";
import { defaultArguments } from "../../types/substitute.js";
import type { InferenceContext } from "../context.js";
import { definitionsNamed, isExplicitAlias } from "../definitions/alias-graph.js";
import { invalidType, isChecked } from "./context.js";
import { isDottedName } from "./operands.js";
import { spelledType } from "./values.js";

function soleDefinition({ inference }: InferenceContext, expr: ast.Expr): Definition | undefined {
  const definitions =
    expr.kind === "Name" && isChecked(inference) ? definitionsNamed(inference.scope, expr.id) : [];
  return definitions.length === 1 ? definitions[0] : undefined;
}

/** `Alias: TypeAlias = list` has all its arguments already, unlike `Alias = list`. */
export function explicitAliasBase(cx: InferenceContext, expr: ast.Expr, value: Type): Type {
  if (value.kind !== "class" || value.args) return value;
  const definition = soleDefinition(cx, expr);
  return definition && isExplicitAlias(cx.inference, definition)
    ? classObject(value.cls, defaultArguments(value.cls.typeParameters()))
    : value;
}

/** Whether `test` looks at the version, platform or `TYPE_CHECKING`, which checkers evaluate. */
function choosesByEnvironment(test: ast.Expr): boolean {
  let found = false;
  walkExpression(test, (node) => {
    found ||= /^sys\.|(^|\.)TYPE_CHECKING$/.test(dottedName(node) ?? "");
  });
  return found;
}

/** Whether `expr` computes its `value`, so that the name it is assigned to is a variable. */
function isComputed(expr: ast.Expr, value: Type): boolean {
  if (
    value !== ANY &&
    (value.kind === "dynamic" || !(value.kind === "union" || spelledType(value)))
  )
    return false;
  switch (expr.kind) {
    case "Call":
      // A named function may well make a class, as `namedtuple` does.
      return value === ANY || !isDottedName(expr.func);
    case "Subscript":
      return (
        expr.value.kind === "List" || expr.value.kind === "Tuple" || expr.value.kind === "Dict"
      );
    case "IfExp":
      return !choosesByEnvironment(expr.test);
    default:
      return expr.kind === "BoolOp";
  }
}

/**
 * Whether the name `expr` may be used as a type; reports it if not. A module's variable is an
 * implicit alias only if what it is assigned has the syntax of a type expression.
 */
export function checkAliasUse(cx: InferenceContext, expr: ast.Expr, value: Type): boolean {
  const { source, scope, target, place } = soleDefinition(cx, expr) ?? {};
  if (
    source?.kind !== "assignment" ||
    source.target !== target ||
    scope?.parent ||
    !isComputed(source.statement.value, value)
  )
    return true;
  invalidType(
    cx,
    expr,
    `\`${place?.key ?? ""}\` is a variable and not a type alias: ` +
      "what it is assigned is not a type expression",
  );
  return false;
}
