/** Calls into pydantic and Django that their signatures describe too loosely or too strictly. */
import { call } from "../../calls/call.js";
import { isFieldClass } from "../../classes/libraries/django-fields.js";
import { isUnconvertibleText } from "../../classes/libraries/pydantic-inputs.js";
import { constructedModel, type Model } from "../../classes/libraries/pydantic.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import type { ClassInfo } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { intersect } from "../../types/intersections.js";
import { type BoundMethodType, type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { type Context, silenced } from "../context.js";
import { argumentsOf, settleArguments } from "../expressions/arguments.js";
import { inferOrdinaryCall, reportCallErrors } from "../expressions/calls.js";
import { inferExpression } from "../expressions/expression.js";

function checkModelArguments(
  cx: Context,
  node: ast.Call,
  cls: ClassInfo,
  { fields, extra }: Model,
): void {
  const given = node.keywords.map(({ name }) => name?.id);
  for (const keyword of node.keywords) {
    const name = keyword.name?.id;
    const field = fields.find(({ keywords }) => keywords?.includes(name ?? ""));
    if (name !== undefined && !field && extra === "ignore" && !name.startsWith("_")) {
      const alias = fields.find((candidate) => candidate.name === name)?.keywords?.[0];
      cx.report(
        keyword,
        "pydantic-discarded-extra-argument",
        `\`${cls.name}\` silently drops \`${name}\`: ${alias ? `that field is given as \`${alias}\`` : "it has no such field"}`,
        { declaration: cls.site },
      );
    }
    const value =
      field &&
      field.input.kind !== "dynamic" &&
      (keyword.value.kind === "Str" || keyword.value.kind === "Name")
        ? inferExpression(silenced(cx), keyword.value)
        : undefined;
    if (
      field &&
      value &&
      isAssignable(value, field.input) &&
      isUnconvertibleText(value, field.declared)
    )
      cx.report(
        keyword,
        "invalid-argument-type",
        `Wrong argument for \`${name}\` of \`${cls.name}\`: ${quoted(value)} cannot be converted to ${quoted(field.declared)}`,
        { declaration: cls.site },
      );
  }
  // The signature cannot require one of two keywords.
  for (const { keywords = [], hasDefault } of given.includes(undefined) ? [] : fields)
    if (!hasDefault && keywords.length > 1 && !keywords.some((keyword) => given.includes(keyword)))
      cx.report(
        node,
        "missing-argument",
        `\`${cls.name}\` needs an argument for ${keywords.map((keyword) => `\`${keyword}\``).join(" or ")}`,
        { declaration: cls.site },
      );
}

/** Passing unvalidated data with `**` is what a model is for, so its values are not held to any field. */
function constructFromMapping(
  cx: Context,
  node: ast.Call,
  callee: ClassType,
  expected: Type | undefined,
): Type {
  const args = argumentsOf(cx, node.args, node.keywords).map((argument) =>
    argument.kind === "doubleStar" ? { ...argument, type: () => UNKNOWN } : argument,
  );
  const result = call(callee, args, expected);
  settleArguments(args, result);
  reportCallErrors(cx, result, node);
  return result.returns;
}

export function callLibraryClass(
  cx: Context,
  node: ast.Call,
  callee: ClassType,
  expected: Type | undefined,
): Type | undefined {
  const model = constructedModel(callee.cls);
  if (model) checkModelArguments(cx, node, callee.cls, model);
  if (model && node.keywords.some(({ name }) => !name))
    return constructFromMapping(cx, node, callee, expected);
  if (!expected || cx.frame.scope.kind !== "class" || !isFieldClass(callee.cls)) return undefined;
  // A model's field may be annotated with the type that it has on an instance.
  const field = inferOrdinaryCall(cx, node, callee, expected);
  return isAssignable(field, expected) ? field : UNKNOWN;
}

/** The methods of the ORM whose results have attributes that only the arguments name. */
function addsAttributes(method: string, { args }: ast.Call): boolean {
  return (
    ["annotate", "extra", "raw", "as_manager", "from_queryset"].includes(method) ||
    (method === "prefetch_related" && args.some(({ kind }) => kind !== "Str"))
  );
}

export function callLibraryMethod(
  cx: Context,
  node: ast.Call,
  callee: BoundMethodType,
  expected: Type | undefined,
): Type | undefined {
  const { name, qualified } = callee.fn.info;
  if (!addsAttributes(name, node) || !/^(django\.db\.models|_typegate\.django)\./.test(qualified))
    return undefined;
  const returns = inferOrdinaryCall(cx, node, callee, expected);
  return name === "from_queryset" ? UNKNOWN : intersect([returns, UNKNOWN]);
}
