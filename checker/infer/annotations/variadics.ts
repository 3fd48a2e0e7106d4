/** Type expressions that stand for several types: unpacked tuples and parameter lists. */
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { instanceOfKnown, strType, typeVar } from "../../types/construct.js";
import type { TypeVarInfo } from "../../types/declarations.js";
import { detailOf, specialName } from "../../types/known.js";
import { ANY, type Parameter, type TupleType, type Type, UNKNOWN } from "../../types/model.js";
import {
  gradualParameters,
  parameterLists,
  parametersValue,
  positionalParameter,
  signature,
  spreadVariadic,
} from "../../types/signatures.js";
import { expandAlias } from "../../types/substitute.js";
import { concatTuples, homogeneousTuple, tupleType } from "../../types/tuples.js";
import { semantics } from "../../types/universe.js";
import { type Context, silenced } from "../context.js";
import { inferExpression } from "../expressions/expression.js";
import { bindTypeVar } from "./scoping.js";
import { deferring, evaluateType, invalidType, unquote } from "./type-expressions.js";
import { recursiveAssignedAlias } from "../definitions/aliases.js";

/** The value of `expr` if it is a plain or dotted name, without reporting anything about it. */
export const peek = (cx: Context, expr: ast.Expr): Type | undefined =>
  (expr.kind === "Name" || expr.kind === "Attribute") && !recursiveAssignedAlias(cx, expr)
    ? inferExpression(silenced(cx), expr)
    : undefined;

function variableOf(
  cx: Context,
  expr: ast.Expr,
  category: TypeVarInfo["category"],
): Type | undefined {
  const info = detailOf(peek(cx, expr), "typevar")?.info;
  return info?.category === category ? bindTypeVar(cx, info, expr) : undefined;
}

/** Calls `evaluate` on `expr`, or on what it quotes. */
export function unquoted<T>(
  cx: Context,
  expr: ast.Expr,
  evaluate: (cx: Context, expr: ast.Expr) => T,
): T {
  const inner = expr.kind === "Str" ? unquote(silenced(cx), expr) : undefined;
  return inner ? evaluate(deferring(cx), inner) : evaluate(cx, expr);
}

/** The `X` of `*X` or `Unpack[X]`. */
export function unpackOperand(cx: Context, expr: ast.Expr): ast.Expr | undefined {
  if (expr.kind === "Starred") return expr.value;
  return expr.kind === "Subscript" && specialName(peek(cx, expr.value)) === "Unpack"
    ? expr.index
    : undefined;
}

function evaluateUnpacked(cx: Context, operand: ast.Expr): TupleType {
  const variable = unquoted(cx, operand, (inner, expr) => variableOf(inner, expr, "TypeVarTuple"));
  if (variable) return tupleType([], variable);
  const type = expandAlias(evaluateType(cx, operand));
  if (type.kind !== "tuple" && type.kind !== "dynamic")
    invalidType(cx, operand, "Only a tuple type or a `TypeVarTuple` can be unpacked");
  return type.kind === "tuple" ? type : homogeneousTuple(UNKNOWN);
}

/** A list of types in which some may be unpacked, as the tuple of them all. */
export function evaluateTypeList(cx: Context, items: readonly ast.Expr[]): TupleType {
  const parts = items.map((item) =>
    unquoted(cx, item, (inner, expr) => {
      const operand = unpackOperand(inner, expr);
      return operand ? evaluateUnpacked(inner, operand) : tupleType([evaluateType(inner, expr)]);
    }),
  );
  const second = items.filter((_, i) => parts[i]?.rest)[1];
  if (second)
    invalidType(cx, second, "Only one unpacked part of a list of types can have a variable length");
  return concatTuples(parts);
}

const parametersFrom = (types: TupleType): readonly Parameter[] =>
  spreadVariadic([{ ...positionalParameter(types), category: "variadic", unpacked: true }]);

/** `[int, str]`, `...`, a `ParamSpec` or `Concatenate[...]`, as the value of a `ParamSpec`. */
export function evaluateParameters(outer: Context, given: ast.Expr): Type {
  return unquoted(outer, given, (cx, expr) => {
    if (expr.kind === "Ellipsis") return gradualParameters(ANY);
    if (expr.kind === "List")
      return parametersValue([
        signature(parametersFrom(evaluateTypeList(cx, expr.elements)), UNKNOWN),
      ]);
    const variable = variableOf(cx, expr, "ParamSpec");
    if (variable) return variable.kind === "typevar" ? variable : gradualParameters();
    if (expr.kind === "Subscript" && specialName(peek(cx, expr.value)) === "Concatenate")
      return evaluateConcatenate(cx, expr);
    if (peek(cx, expr)?.kind === "dynamic") inferExpression(cx, expr);
    else
      invalidType(cx, expr, "Expected a list of types, `...`, a `ParamSpec` or `Concatenate[...]`");
    return gradualParameters();
  });
}

export function isParameterList(outer: Context, given: ast.Expr): boolean {
  return unquoted(
    outer,
    given,
    (cx, expr) =>
      expr.kind === "Ellipsis" ||
      expr.kind === "List" ||
      detailOf(peek(cx, expr), "typevar")?.info.category === "ParamSpec" ||
      (expr.kind === "Subscript" && specialName(peek(cx, expr.value)) === "Concatenate"),
  );
}

function evaluateConcatenate(cx: Context, node: ast.Subscript): Type {
  const items = indexItems(node.index);
  const last = items.at(-1);
  if (!last || items.length < 2 || last.kind === "List" || last.kind === "Subscript") {
    invalidType(cx, node, "`Concatenate` takes one or more types, and then a `ParamSpec` or `...`");
    return gradualParameters();
  }
  const prefix = items.slice(0, -1).map((item) => positionalParameter(evaluateType(cx, item)));
  return parametersValue(
    parameterLists(evaluateParameters(cx, last)).map((list) => ({
      ...list,
      parameters: [...prefix, ...list.parameters],
    })),
  );
}

/** The annotation of `*args` or `**kwargs`, as the type of the whole tuple or mapping. */
export function evaluateVariadicAnnotation(
  outer: Context,
  given: ast.Expr,
  category: "variadic" | "keywords",
): Type {
  return unquoted(outer, given, (cx, expr) => {
    const part = category === "variadic" ? "args" : "kwargs";
    const spec =
      expr.kind === "Attribute" && (expr.attr.id === "args" || expr.attr.id === "kwargs")
        ? variableOf(cx, expr.value, "ParamSpec")
        : undefined;
    if (spec && expr.kind === "Attribute") {
      if (expr.attr.id !== part)
        invalidType(
          cx,
          expr,
          `The annotation of \`${category === "variadic" ? "*" : "**"}${part}\` must end in \`.${part}\``,
        );
      else if (spec.kind === "typevar") return typeVar(spec.info, spec.binder, part);
    }
    const operand = unpackOperand(cx, expr);
    if (category === "variadic")
      return operand
        ? evaluateUnpacked(cx, operand)
        : homogeneousTuple(spec ? UNKNOWN : evaluateType(cx, expr));
    const type = spec ? UNKNOWN : evaluateType(cx, operand ?? expr);
    if (operand && semantics().typedDictSchema(type)) return type;
    return instanceOfKnown("builtins.dict", [
      strType(),
      operand && type.kind !== "dynamic"
        ? invalidType(
            cx,
            expr,
            "Only a `TypedDict` can be unpacked in the annotation of `**kwargs`",
          )
        : type,
    ]);
  });
}
