/** The checks of `TypeVar(...)`, `NewType(...)` and the other calls that define a name. */
import { aliasParameters } from "../infer/annotations/alias-variables.js";
import { namedVariable } from "../infer/annotations/operands.js";
import { isOwnedElsewhere } from "../infer/annotations/scoping.js";
import { type InferenceContext, reportCaptured } from "../infer/context.js";
import { aliasCallType, calledAliasInfo } from "../infer/definitions/aliases.js";
import {
  argumentOf,
  calledDefiner,
  DEFINITION_RULES,
  keywordValue,
} from "../infer/definitions/defining-calls.js";
import { typeVarPart } from "../infer/definitions/typevars.js";
import { valueOf } from "../infer/expressions/expression.js";
import { isEquivalent } from "../relations/relation.js";
import type { Definition } from "../scopes/model.js";
import type * as ast from "../syntax/ast.js";
import { isProtocol, isTypedDict } from "../types/class-facts.js";
import { stringValue } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { ANY, type Type } from "../types/model.js";
import { complexAnnotation, floatAnnotation } from "../types/promote.js";
import { expandAlias } from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { isTypeVarTuple } from "../types/tuples.js";
import { checkLegacyTypeVariable } from "./legacy-type-variables.js";
import { checkDefaultOrder } from "./type-variable-defaults.js";

export function checkDefiningAssignment(
  cx: InferenceContext,
  { targets, value: call }: ast.Assign,
): void {
  const [target] = targets;
  if (call.kind !== "Call" || target?.kind !== "Name" || targets.length > 1) return;
  const { inference, report } = cx;
  const definer = calledDefiner(inference, call);
  const rule = definer && DEFINITION_RULES[definer.name];
  const definition = inference.file.index.definitions.get(target);
  if (!rule || !definition) return;
  reportCaptured(report, valueOf(inference, call.func));
  if (call.args.some(({ kind }) => kind === "Starred") || call.keywords.some(({ name }) => !name)) {
    report(
      call,
      rule,
      `The arguments of \`${definer.name}\` must be written out, without \`*\` or \`**\``,
    );
    return;
  }
  const written = argumentOf(call, 0, "name");
  const name = written && stringValue(reportCaptured(report, valueOf(inference, written)));
  if (!written || name === undefined)
    report(
      written ?? call,
      rule,
      `The first argument of \`${definer.name}\` must be its name, as a string literal`,
    );
  else if (name !== target.id)
    report(
      written,
      "mismatched-type-name",
      `The name given to \`${definer.name}\` must be that of the variable: ` +
        `expected "${target.id}", found "${name}"`,
    );
  if (definer.name === "NewType") checkNewType(cx, call);
  else if (definer.name === "TypeAliasType") checkAliasCall(cx, call, definition);
  else checkLegacyTypeVariable(cx, call, definition, definer.cls, rule);
}

function newTypeBaseProblem(base: Type): string | undefined {
  if (freeTypeVars([base]).size) return "is generic";
  switch (base.kind) {
    case "instance":
      return isProtocol(base.cls)
        ? "is a protocol"
        : isTypedDict(base.cls)
          ? "is a `TypedDict`"
          : undefined;
    case "tuple":
    case "newType":
    case "subclassOf":
    case "class":
      return undefined;
    case "dynamic":
      return base === ANY ? "is not a class" : undefined;
    default:
      return [floatAnnotation(), complexAnnotation()].some((number) => isEquivalent(base, number))
        ? undefined
        : "is not a class";
  }
}

function checkNewType({ inference, report }: InferenceContext, call: ast.Call): void {
  const expr = argumentOf(call, 1, "tp");
  const count = call.args.length + call.keywords.length;
  if (!expr || count !== 2) {
    if (count) report(call, "invalid-newtype", "`NewType` takes a name and a base type");
    return;
  }
  const base = expandAlias(reportCaptured(report, typeVarPart.TypeVar(inference, expr)));
  const problem = newTypeBaseProblem(base);
  if (problem)
    report(
      expr,
      "invalid-newtype",
      `${quoted(base)} ${problem}, and cannot be the base of a \`NewType\``,
    );
}

/** Whether `listed` names the alias's own type variables, each of them once. */
function checkAliasParameters(cx: InferenceContext, listed: ast.Expr): boolean {
  const faults: (readonly [ast.Span, string])[] = [];
  if (listed.kind !== "Tuple")
    faults.push([listed, "`type_params` must be written as a tuple of type variables"]);
  const items = listed.kind === "Tuple" ? listed.elements : [];
  const infos = items.map((item) => namedVariable(cx, item));
  items.forEach((item, i) => {
    const info = infos[i];
    if (
      reportCaptured(cx.report, valueOf(cx.inference, item)).kind === "dynamic" &&
      item.kind !== "Starred"
    )
      return;
    if (!info) faults.push([item, "Each element of `type_params` must be a type variable"]);
    else if (infos.indexOf(info) < i)
      faults.push([item, `\`type_params\` lists \`${info.name}\` more than once`]);
    else if (isOwnedElsewhere(cx.inference, info))
      faults.push([item, `\`${info.name}\` belongs to an enclosing function or class`]);
  });
  for (const [node, message] of faults) cx.report(node, "invalid-type-alias-type", message);
  return !faults.length;
}

function checkAliasCall(cx: InferenceContext, call: ast.Call, definition: Definition): void {
  const { inference, report } = cx;
  const value = argumentOf(call, 1, "value");
  const listed = keywordValue(call, "type_params");
  if (!value || call.args.length + call.keywords.length !== (listed ? 3 : 2))
    report(
      call,
      "invalid-type-alias-type",
      "`TypeAliasType` takes a name, a type, and optionally the keyword `type_params`",
    );
  const type = reportCaptured(report, aliasCallType(inference, definition));
  const parameters = calledAliasInfo(inference, definition).typeParameters();
  const isSound = !listed || checkAliasParameters(cx, listed);
  if (listed && parameters.filter(isTypeVarTuple).length > 1)
    report(listed, "invalid-type-alias-type", "A type alias can have only one `TypeVarTuple`");
  else if (listed) checkDefaultOrder(cx, listed, parameters, "invalid-type-variable-default");
  if (!value || !isSound) return;
  for (const { info } of aliasParameters(type))
    if (!parameters.some((parameter) => parameter.info === info))
      report(
        value,
        "invalid-type-alias-type",
        `Type variable \`${info.name}\` is missing from \`type_params\``,
      );
}
