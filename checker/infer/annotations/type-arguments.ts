/** Matching the arguments in `Generic[...]` to type parameters. */
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { indexItems } from "../../syntax/walk.js";
import { SILENT } from "../../diagnostics/diagnostic.js";
import { quoted } from "../../types/display.js";
import { Contains, type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { defaultArguments, dynamicArgument } from "../../types/substitute.js";
import { isTypeVarTuple, splitTuple } from "../../types/tuples.js";
import type { Context } from "../context.js";
import { evaluateType } from "./type-expressions.js";
import { evaluateParameters, evaluateTypeList, isParameterList } from "./variadics.js";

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

function evaluateArgument(cx: Context, item: ast.Expr, parameter: TypeVarType): Type {
  if (parameter.info.category === "ParamSpec") return evaluateParameters(cx, item);
  const argument = evaluateType(cx, item);
  // Only the project's own files are checked, and a bound is often the class that is being read.
  if (
    cx.report === SILENT ||
    cx.frame.file.module.origin.kind !== "project" ||
    satisfiesDeclaration(argument, parameter)
  )
    return argument;
  cx.report(
    item,
    "invalid-type-arguments",
    `${quoted(argument)} does not satisfy the ${parameter.info.bound() ? "bound" : "constraints"} of type variable \`${parameter.info.name}\``,
  );
  return argument;
}

function variadicArguments(
  cx: Context,
  items: readonly ast.Expr[],
  parameters: readonly TypeVarType[],
  position: number,
): (Type | undefined)[] | undefined {
  // Parameter lists can only trail, and are not part of what the `TypeVarTuple` divides.
  const specs = parameters
    .slice(position + 1)
    .filter(({ info }) => info.category === "ParamSpec").length;
  const given = items.slice(items.length - specs).filter((item) => isParameterList(cx, item));
  const split = splitTuple(
    evaluateTypeList(cx, items.slice(0, items.length - given.length)),
    position,
    parameters.length - position - 1 - specs,
  );
  return (
    split && [
      ...split.before,
      split.middle,
      ...split.after,
      ...given.map((item) => evaluateParameters(cx, item)),
    ]
  );
}

/** One argument for each of `parameters`. If the number given is wrong, all are `Unknown`. */
export function evaluateTypeArguments(
  cx: Context,
  node: ast.Subscript,
  parameters: readonly TypeVarType[],
): Type[] {
  const items = indexItems(node.index);
  const [first] = items;
  const refuse = (problem: string): Type[] => {
    cx.report(
      node,
      "invalid-type-arguments",
      `${problem} type arguments: expected ${parameters.length}, found ${items.length}`,
    );
    return parameters.map((parameter) => dynamicArgument(parameter, UNKNOWN));
  };
  // The only parameter list of a class needs no brackets of its own.
  if (
    parameters.length === 1 &&
    parameters[0]?.info.category === "ParamSpec" &&
    !(first && items.length === 1 && isParameterList(cx, first))
  ) {
    return [
      evaluateParameters(cx, {
        kind: "List",
        start: node.index.start,
        end: node.index.end,
        elements: items,
      }),
    ];
  }
  const position = parameters.findIndex(isTypeVarTuple);
  if (position < 0 && items.length > parameters.length) return refuse("Too many");
  const given =
    position < 0
      ? parameters.map((parameter, i) => items[i] && evaluateArgument(cx, items[i], parameter))
      : variadicArguments(cx, items, parameters, position);
  if (!given || parameters.some(({ info }, i) => !given[i] && !info.default()))
    return refuse("Too few");
  return defaultArguments(parameters, given);
}
