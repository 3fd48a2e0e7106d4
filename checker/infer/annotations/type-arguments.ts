/** Matching the arguments in `Generic[...]` to type parameters. */
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { quoted } from "../../types/display.js";
import { specialName } from "../../types/known-objects.js";
import { ANY, Contains, type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { gradualParameters } from "../../types/signatures.js";
import { defaultArguments, dynamicArgument } from "../../types/substitute.js";
import { isTypeVarTuple, splitTuple, tupleType } from "../../types/tuples.js";
import { invalidType, isChecked, type TypeContext } from "./context.js";
import { namedVariable, peek } from "./operands.js";
import { unquoted } from "./quotes.js";
import { evaluateType } from "./type-expressions.js";
import {
  evaluateParameters,
  evaluatePositional,
  evaluateTypeList,
  isParameterList,
  isUnpacked,
  PARAMETER_FORMS,
} from "./variadics.js";

/** An argument as it is written, or with its `type` if it came out of an unpacked tuple. */
interface TypeArgumentSyntax {
  readonly expr: ast.Expr;
  readonly type?: Type;
}

/** A type for each parameter; `undefined` for one that takes its default. */
type GivenArguments = readonly (Type | undefined)[];

const isParamSpec = (parameter: TypeVarType | undefined): boolean =>
  parameter?.info.category === "ParamSpec";

function satisfiesDeclaration(argument: Type, { info }: TypeVarType): boolean {
  const constraints = info.constraints();
  const bound = info.bound();
  if (!constraints.length)
    return !bound || (bound.contains & Contains.TypeVar) !== 0 || isAssignable(argument, bound);
  const options =
    argument.kind === "typevar" && argument.info.constraints().length
      ? argument.info.constraints()
      : [argument];
  return options.every((option) =>
    constraints.some((constraint) => isAssignable(option, constraint)),
  );
}

function evaluateArgument(
  cx: TypeContext,
  { expr, type }: TypeArgumentSyntax,
  parameter: TypeVarType,
): Type {
  const { info } = parameter;
  const reportInvalid = (message: string): Type => {
    cx.report(expr, "invalid-type-arguments", message);
    return dynamicArgument(parameter);
  };
  if (isParamSpec(parameter)) {
    if (specialName(peek(cx, expr)) === "Any") return gradualParameters(ANY);
    return (
      evaluateParameters(cx, expr) ??
      reportInvalid(`The argument for \`${info.name}\` must be ${PARAMETER_FORMS}`)
    );
  }
  const argument = type ?? evaluateElement(cx, expr);
  if (!argument)
    return reportInvalid(
      `A \`ParamSpec\` cannot be the argument for type variable \`${info.name}\``,
    );
  if (!isChecked(cx.inference) || satisfiesDeclaration(argument, parameter)) return argument;
  const bound = info.bound();
  const wanted = bound
    ? `a subtype of ${quoted(bound, argument)}`
    : `one of ${info
        .constraints()
        .map((constraint) => quoted(constraint))
        .join(", ")}`;
  return reportInvalid(
    `Wrong argument for type variable \`${info.name}\`: ` +
      `expected ${wanted}, found ${quoted(argument)}`,
  );
}

const evaluateElement = (cx: TypeContext, expr: ast.Expr): Type | undefined =>
  isChecked(cx.inference) && unquoted(cx, expr, namedVariable)?.category === "ParamSpec"
    ? undefined
    : evaluateType(cx, expr);

function fixedArguments(
  cx: TypeContext,
  items: readonly ast.Expr[],
  parameters: readonly TypeVarType[],
): GivenArguments | undefined {
  const written = items.flatMap((expr): TypeArgumentSyntax[] => {
    if (!isUnpacked(cx, expr)) return [{ expr }];
    const { prefix, rest } = evaluateTypeList(cx, [expr]);
    if (!rest) return prefix.map((type) => ({ expr, type }));
    return [
      {
        expr,
        type:
          rest === UNKNOWN
            ? rest
            : invalidType(cx, expr, "Only a `TypeVarTuple` can take any number of type arguments"),
      },
    ];
  });
  return written.length > parameters.length
    ? undefined
    : parameters.map((parameter, i) => written[i] && evaluateArgument(cx, written[i], parameter));
}

/**
 * The parameters before and after the `TypeVarTuple` at `position` take the first and last
 * arguments, and it takes the rest.
 */
function variadicArguments(
  cx: TypeContext,
  items: readonly ast.Expr[],
  parameters: readonly TypeVarType[],
  position: number,
): GivenArguments {
  const given = parameters.map((): Type | undefined => undefined);
  const left = [...items];
  const take = (index: number, expr: ast.Expr | undefined): boolean => {
    const parameter = parameters[index];
    if (!expr || !parameter || isUnpacked(cx, expr)) return false;
    given[index] = evaluateArgument(cx, { expr }, parameter);
    return true;
  };
  let first = 0;
  for (; first < position && take(first, left[0]); first++) left.shift();
  let last = parameters.length - 1;
  for (; last > position; last--) {
    const [expr, parameter] = [left.at(-1), parameters[last]];
    if (isParamSpec(parameter) && parameter?.info.default() && !(expr && isParameterList(cx, expr)))
      continue;
    if (!take(last, expr)) break;
    left.pop();
  }
  if (!left.length && items.length && parameters[position]?.info.default()) return given;
  const types = evaluateTypeList(cx, left);
  const [before, after] = [position - first, last - position];
  if (
    left[0] &&
    isTypeVarTuple(types.rest) &&
    (before > types.prefix.length || after > types.suffix.length)
  ) {
    invalidType(
      cx,
      left[0],
      "A `TypeVarTuple` cannot be split to give other type variables their arguments",
    );
    return parameters.map((parameter) => dynamicArgument(parameter));
  }
  const split = splitTuple(types, before, after);
  if (split) given.splice(first, before + 1 + after, ...split.before, split.middle, ...split.after);
  else for (const [i, type] of types.prefix.slice(0, before).entries()) given[first + i] = type;
  return parameters.map(
    (parameter, i) =>
      given[i] ?? (i === position && !parameter.info.default() ? tupleType([]) : undefined),
  );
}

/** If a `ParamSpec` is the only type parameter, `C[int, str]` means `C[[int, str]]`. */
function loneParameterList(cx: TypeContext, { index }: ast.Subscript): Type {
  if (index.kind === "Tuple" && !index.elements.length) {
    cx.report(index, "invalid-type-arguments", "An empty parameter list is written `[]`");
    return gradualParameters();
  }
  return evaluateParameters(cx, index) ?? evaluatePositional(cx, indexItems(index));
}

/** One argument for each of `parameters`. If the number given is wrong, all are `Unknown`. */
export function evaluateTypeArguments(
  cx: TypeContext,
  node: ast.Subscript,
  parameters: readonly TypeVarType[],
): Type[] {
  if (parameters.length === 1 && isParamSpec(parameters[0])) return [loneParameterList(cx, node)];
  const items = indexItems(node.index);
  const position = parameters.findIndex(isTypeVarTuple);
  const given =
    position < 0
      ? fixedArguments(cx, items, parameters)
      : variadicArguments(cx, items, parameters, position);
  const missing = given && parameters.find(({ info }, i) => !given[i] && !info.default());
  if (given && !missing) return defaultArguments(parameters, given);
  cx.report(
    node,
    "invalid-type-arguments",
    missing
      ? `Too few type arguments: there is none for \`${missing.info.name}\``
      : `Too many type arguments: expected ${parameters.length}, found ${items.length}`,
  );
  return parameters.map((parameter) => dynamicArgument(parameter));
}
