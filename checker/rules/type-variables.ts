/** Checks type variables, and the type parameters of functions and `type` statements. */
import { annotationContext, invalidType } from "../infer/annotations/context.js";
import { enclosingBinding, reportUnbound } from "../infer/annotations/scoping.js";
import { componentOf } from "../infer/annotations/variadics.js";
import { type InferenceContext, reportCaptured, silenced } from "../infer/context.js";
import { functionInfo } from "../infer/definitions/functions.js";
import { parameterAnnotation, returnAnnotation } from "../infer/definitions/signatures.js";
import {
  typeParametersOf,
  typeParameterSyntax,
  typeVarPart,
  type TypeVarSyntax,
} from "../infer/definitions/typevars.js";
import type { ScopeInference } from "../infer/scope-inference.js";
import type * as ast from "../syntax/ast.js";
import { ALIAS_BINDER } from "../types/construct.js";
import type { TypeVarInfo } from "../types/declarations.js";
import type { Type, TypeVarType } from "../types/model.js";
import { freeTypeVars } from "../types/traverse.js";
import { semantics } from "../types/type-store.js";
import {
  checkDefaultFits,
  checkDefaultOrder,
  checkDefaultReferences,
} from "./type-variable-defaults.js";

const variablesIn = (...types: Type[]): TypeVarType[] =>
  [...freeTypeVars(types)].filter(({ info }) => info.category !== "Self");

/** Checks a bound, constraints and a default, which are evaluated in `cx.inference`. */
export function checkTypeVariableParts(
  cx: InferenceContext,
  info: TypeVarInfo,
  syntax: TypeVarSyntax,
): void {
  const { inference, report } = cx;
  for (const expr of [syntax.bound, ...syntax.constraints]) {
    const [inner] = expr
      ? variablesIn(reportCaptured(report, typeVarPart.TypeVar(inference, expr)))
      : [];
    const isBound = expr === syntax.bound;
    if (expr && inner)
      report(
        expr,
        isBound ? "invalid-type-variable-bound" : "invalid-type-variable-constraints",
        `${isBound ? "The bound" : "A constraint"} of \`${info.name}\` ` +
          `cannot contain type variable \`${inner.info.name}\``,
      );
  }
  if (!syntax.default || info.category === "Self") return;
  const value = reportCaptured(report, typeVarPart[info.category](inference, syntax.default));
  checkDefaultFits(cx, syntax.default, info, value);
  if (info.legacy) return;
  for (const variable of variablesIn(value))
    if (variable.binder === ALIAS_BINDER) reportUnbound(cx, syntax.default, variable.info);
}

/** Whether a function or class around `from` is generic in a listed parameter called `name`. */
function isListedAround(from: ScopeInference, name: string): boolean {
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent) {
    const { scope } = inference;
    if (
      scope.kind !== "typeParameters" ||
      !scope.node.typeParameters.some((parameter) => parameter.name.id === name)
    )
      continue;
    // A function gives up a variable that only the callable it returns is generic in.
    if (
      scope.node.kind !== "FunctionDef" ||
      functionInfo(inference, scope.node)
        .signature()
        .typeParameters.some(({ info }) => info.name === name)
    )
      return true;
  }
  return false;
}

export function reportShadowed({ report }: InferenceContext, node: ast.Span, name: string): void {
  report(
    node,
    "shadowed-type-variable",
    `Type variable \`${name}\` belongs to an enclosing function or class already`,
  );
}

export function checkTypeParameters(
  cx: InferenceContext,
  node: ast.ClassDef | ast.FunctionDef | ast.TypeAlias,
): void {
  if (!node.typeParameters.length) return;
  const { inference, report } = cx;
  const variables = typeParametersOf(inference, node);
  node.typeParameters.forEach((parameter, i) => {
    const { name, bound } = parameter;
    const info = variables[i]?.info;
    if (info)
      checkTypeVariableParts(
        { ...cx, inference: inference.header(node) },
        info,
        typeParameterSyntax(parameter),
      );
    if (bound?.kind === "Tuple" && bound.elements.length < 2)
      report(
        bound,
        "invalid-type-variable-constraints",
        `\`${name.id}\` needs two or more constraints: a single one is written as a bound`,
      );
    if (node.kind !== "TypeAlias" && isListedAround(inference, name.id))
      reportShadowed(cx, name, name.id);
  });
  const [, second] = node.typeParameters.filter(({ category }) => category === "TypeVarTuple");
  if (second && node.kind !== "FunctionDef")
    invalidType(cx, second, `\`${node.name.id}\` can have only one \`TypeVarTuple\``);
  checkDefaultOrder(cx, node.name, variables, "invalid-type-variable-default");
  checkDefaultReferences(
    cx,
    node.name,
    variables,
    node.kind === "ClassDef" ? "invalid-generic-class" : "invalid-type-variable-default",
  );
}

/** Whether a function around `from` returns a callable that is generic in `info`. */
function isReturnedAround(from: ScopeInference, info: TypeVarInfo): boolean {
  for (let inference: ScopeInference | undefined = from; inference; inference = inference.parent) {
    const { scope } = inference;
    if (scope.kind === "class") return false;
    if (
      scope.kind === "function" &&
      variablesIn(returnAnnotation(inference, scope.node).value).some(
        (variable) => variable.info === info,
      )
    )
      return true;
  }
  return false;
}

/** `*args: P.args` and `**kwargs: P.kwargs` come as a pair, for a `P` that something else binds. */
function checkComponents(cx: InferenceContext, node: ast.FunctionDef): void {
  const { inference, report } = cx;
  const header = annotationContext({ ...silenced(cx), inference: inference.header(node) });
  const [args, kwargs] = (["variadic", "keywords"] as const).map((wanted) =>
    node.parameters.find(({ category }) => category === wanted),
  );
  const [first, second] = [args, kwargs].map(
    (parameter) => parameter?.annotation && componentOf(header, parameter.annotation),
  );
  const info = first ?? second;
  const at = first ? args : kwargs;
  if (!info || !at) return;
  const between = node.parameters.find(({ category }) => category === "keywordOnly");
  if (first !== second)
    report(
      kwargs ?? at,
      "invalid-paramspec",
      `\`*args: ${info.name}.args\` and \`**kwargs: ${info.name}.kwargs\` must be used together`,
    );
  else if (between)
    report(
      between,
      "invalid-paramspec",
      `No parameter can stand between \`${info.name}.args\` and \`${info.name}.kwargs\``,
    );
  else if (
    info.legacy &&
    !enclosingBinding(inference, info) &&
    !isReturnedAround(inference, info)
  ) {
    const others = node.parameters
      .filter((parameter) => parameter !== args && parameter !== kwargs)
      .map((parameter) => parameterAnnotation(inference.inside(node), parameter).value);
    if (!variablesIn(...others).some((variable) => variable.info === info))
      reportUnbound(cx, at, info);
  }
}

function checkUnpackedKeywords(cx: InferenceContext, node: ast.FunctionDef): void {
  const last = node.parameters.at(-1);
  if (last?.category !== "keywords" || !last.annotation) return;
  const schema = semantics().typedDictSchema(
    parameterAnnotation(cx.inference.inside(node), last).value,
  );
  for (const { name, category } of node.parameters)
    if ((category === "standard" || category === "keywordOnly") && schema?.items.has(name.id))
      invalidType(
        cx,
        last,
        `\`${name.id}\` is both a parameter and a key of the unpacked \`TypedDict\``,
      );
}

export function checkFunctionGenerics(cx: InferenceContext, node: ast.FunctionDef): void {
  checkComponents(cx, node);
  checkUnpackedKeywords(cx, node);
  const legacy = functionInfo(cx.inference, node)
    .signature()
    .typeParameters.filter(({ info }) => info.legacy);
  if (!node.typeParameters.length) {
    // Nobody gives a function its type arguments, and a `ParamSpec` is rarely given a default.
    checkDefaultOrder(
      cx,
      node.name,
      legacy.filter(({ info }) => info.category !== "ParamSpec"),
      "invalid-type-variable-default",
    );
    checkDefaultReferences(cx, node.name, legacy, "invalid-type-variable-default");
    return;
  }
  for (const variable of legacy) {
    const user = node.parameters.find((parameter) =>
      variablesIn(parameterAnnotation(cx.inference.inside(node), parameter).value).includes(
        variable,
      ),
    );
    const isInDefault = typeParametersOf(cx.inference, node).some(({ info }) =>
      variablesIn(info.default() ?? variable).some(
        (other) => other !== variable && other.info === variable.info,
      ),
    );
    if (!isInDefault)
      cx.report(
        user?.annotation ?? node.returns ?? node.name,
        "unbound-type-variable",
        `Type variable \`${variable.info.name}\` must be listed ` +
          `with the other type parameters of \`${node.name.id}\``,
      );
  }
}
