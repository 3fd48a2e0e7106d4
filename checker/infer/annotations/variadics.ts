/** Type expressions that stand for several types: unpacked tuples and parameter lists. */
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { isTypedDict } from "../../types/class-facts.js";
import { stdlibInstance, strType, typeVar } from "../../types/construct.js";
import type { TypeVarInfo } from "../../types/declarations.js";
import { specialName } from "../../types/known-objects.js";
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
import { semantics } from "../../types/type-store.js";
import { invalidType, type TypeContext } from "./context.js";
import { inferOperand, namedVariable, peek, subscriptedForm } from "./operands.js";
import { unquoted } from "./quotes.js";
import { bindTypeVar } from "./scoping.js";
import { evaluateType } from "./type-expressions.js";

function variableOf(
  cx: TypeContext,
  expr: ast.Expr,
  category: TypeVarInfo["category"],
): Type | undefined {
  const info = namedVariable(cx, expr);
  return info?.category === category ? bindTypeVar(cx, info, expr) : undefined;
}

/** The `X` of `*X` or `Unpack[X]`. */
export function unpackOperand(cx: TypeContext, expr: ast.Expr): ast.Expr | undefined {
  if (expr.kind === "Starred") return expr.value;
  return expr.kind === "Subscript" && subscriptedForm(cx, expr) === "Unpack"
    ? expr.index
    : undefined;
}

export const isUnpacked = (outer: TypeContext, given: ast.Expr): boolean =>
  unquoted(outer, given, (cx, expr) => unpackOperand(cx, expr) !== undefined);

function evaluateUnpacked(cx: TypeContext, operand: ast.Expr): TupleType {
  const variable = unquoted(cx, operand, (inner, expr) => variableOf(inner, expr, "TypeVarTuple"));
  if (variable) return tupleType([], variable);
  const type = expandAlias(evaluateType(cx, operand));
  if (type.kind !== "tuple" && type.kind !== "dynamic")
    invalidType(cx, operand, "Only a tuple type or a `TypeVarTuple` can be unpacked");
  return type.kind === "tuple" ? type : homogeneousTuple(UNKNOWN);
}

/** A list of types in which some may be unpacked, as the tuple of them all. */
export function evaluateTypeList(cx: TypeContext, items: readonly ast.Expr[]): TupleType {
  let variable = 0;
  const parts = items.map((item) =>
    unquoted(cx, item, (inner, expr) => {
      const operand = unpackOperand(inner, expr);
      if (!operand) {
        const type = evaluateType(inner, expr);
        const lacksStar =
          type === UNKNOWN && namedVariable(inner, expr)?.category === "TypeVarTuple";
        return lacksStar ? homogeneousTuple(UNKNOWN) : tupleType([type]);
      }
      const part = evaluateUnpacked(inner, operand);
      if (part.rest && ++variable === 2)
        invalidType(
          cx,
          item,
          "Only one unpacked part of a list of types can have a variable length",
        );
      return part;
    }),
  );
  return concatTuples(parts);
}

const parametersFrom = (types: TupleType): readonly Parameter[] =>
  spreadVariadic([{ ...positionalParameter(types), category: "variadic", unpacked: true }]);

/** The value of a `ParamSpec` that takes `items` by position. */
export const evaluatePositional = (cx: TypeContext, items: readonly ast.Expr[]): Type =>
  parametersValue([signature(parametersFrom(evaluateTypeList(cx, items)), UNKNOWN)]);

/** A `ParamSpec`, or a name of which nothing is known and which may be one. */
function evaluateParamSpec(cx: TypeContext, expr: ast.Expr): Type | undefined {
  const variable = variableOf(cx, expr, "ParamSpec");
  if (variable) return variable.kind === "typevar" ? variable : gradualParameters();
  if (peek(cx, expr)?.kind !== "dynamic") return undefined;
  inferOperand(cx, expr);
  return gradualParameters();
}

/** `Callable[[Unpack[Options]], R]` is mypy's syntax for keyword parameters. It is not checked. */
function unpacksTypedDict(cx: TypeContext, item: ast.Expr | undefined): boolean {
  const operand = item && unpackOperand(cx, item);
  const value = operand && peek(cx, operand);
  return value?.kind === "class" && isTypedDict(value.cls);
}

/**
 * `[int, str]`, `...`, a `ParamSpec` or `Concatenate[...]` as the value of a `ParamSpec`.
 * `undefined` for any other expression.
 */
export function evaluateParameters(outer: TypeContext, given: ast.Expr): Type | undefined {
  if (given.kind === "Ellipsis") return gradualParameters(ANY);
  if (given.kind === "List")
    return unpacksTypedDict(outer, given.elements.at(-1))
      ? gradualParameters()
      : evaluatePositional(outer, given.elements);
  return unquoted(outer, given, (cx, expr) => {
    if (expr.kind === "Subscript")
      return subscriptedForm(cx, expr) === "Concatenate"
        ? evaluateConcatenate(cx, expr, indexItems(expr.index))
        : undefined;
    return specialName(peek(cx, expr)) === "Concatenate"
      ? evaluateConcatenate(cx, expr, [])
      : evaluateParamSpec(cx, expr);
  });
}

export const PARAMETER_FORMS = "a list of types, `...`, a `ParamSpec` or `Concatenate[...]`";

export function isParameterList(outer: TypeContext, given: ast.Expr): boolean {
  return (
    given.kind === "Ellipsis" ||
    given.kind === "List" ||
    unquoted(
      outer,
      given,
      (cx, expr) =>
        namedVariable(cx, expr)?.category === "ParamSpec" ||
        (subscriptedForm(cx, expr) ?? specialName(peek(cx, expr))) === "Concatenate",
    )
  );
}

function evaluateConcatenate(cx: TypeContext, node: ast.Span, items: readonly ast.Expr[]): Type {
  const last = items.at(-1);
  if (!last || items.length < 2) {
    invalidType(cx, node, "`Concatenate` takes one or more types, and then a `ParamSpec` or `...`");
    return gradualParameters();
  }
  const prefix = items.slice(0, -1).map((item) => positionalParameter(evaluateType(cx, item)));
  const tail =
    last.kind === "Ellipsis" ? gradualParameters(ANY) : unquoted(cx, last, evaluateParamSpec);
  if (!tail) {
    cx.report(last, "invalid-type-arguments", "`Concatenate` must end in a `ParamSpec` or `...`");
    return gradualParameters();
  }
  return parametersValue(
    parameterLists(tail).map((list) => ({ ...list, parameters: [...prefix, ...list.parameters] })),
  );
}

/** The `ParamSpec` of an annotation that is its `.args` or `.kwargs`. */
export const componentOf = (outer: TypeContext, given: ast.Expr): TypeVarInfo | undefined =>
  unquoted(outer, given, (cx, expr) => {
    const info =
      expr.kind === "Attribute" && ["args", "kwargs"].includes(expr.attr.id)
        ? namedVariable(cx, expr.value)
        : undefined;
    return info?.category === "ParamSpec" ? info : undefined;
  });

/** The annotation of `*args` or `**kwargs`, as the type of the whole tuple or mapping. */
export function evaluateVariadicAnnotation(
  outer: TypeContext,
  given: ast.Expr,
  category: "variadic" | "keywords",
): Type {
  const whole = (each: Type): Type =>
    category === "variadic"
      ? homogeneousTuple(each)
      : stdlibInstance("builtins.dict", [strType(), each]);
  return unquoted(outer, given, (cx, expr) => {
    const info = componentOf(cx, expr);
    if (info && expr.kind === "Attribute") {
      const part = category === "variadic" ? "args" : "kwargs";
      const stars = category === "variadic" ? "*" : "**";
      if (expr.attr.id !== part)
        return whole(
          invalidType(cx, expr, `The annotation of \`${stars}${part}\` must end in \`.${part}\``),
        );
      const spec = bindTypeVar(cx, info, expr);
      return spec.kind === "typevar" ? typeVar(spec.info, spec.binder, part) : whole(UNKNOWN);
    }
    const operand = unpackOperand(cx, expr);
    if (!operand) return whole(evaluateType(cx, expr));
    if (category === "variadic") return evaluateUnpacked(cx, operand);
    const type = expandAlias(evaluateType(cx, operand));
    if (type.kind === "instance" && semantics().typedDictSchema(type)) return type;
    return whole(
      type.kind === "dynamic"
        ? type
        : invalidType(
            cx,
            expr,
            "Only a `TypedDict` can be unpacked in the annotation of `**kwargs`",
          ),
    );
  });
}
