/** Type variables: PEP 695 parameters, calls of `TypeVar` and its like, and `Self`. */
import type * as ast from "../../syntax/ast.js";
import { ALIAS_BINDER, boolValue, stdlibInstance, typeVar } from "../../types/construct.js";
import type { Binder, TypeVarInfo } from "../../types/declarations.js";
import { knownObject } from "../../types/known-objects.js";
import { Contains, type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { gradualParameters } from "../../types/signatures.js";
import { erase } from "../../types/substitute.js";
import { freeTypeVars } from "../../types/traverse.js";
import { homogeneousTuple } from "../../types/tuples.js";
import { typeStore } from "../../types/type-store.js";
import { UNKNOWN_IN_CYCLE } from "../../types/widen.js";
import type { TypeContext } from "../annotations/context.js";
import { evaluateType } from "../annotations/type-expressions.js";
import {
  evaluateParameters,
  evaluateTypeList,
  isUnpacked,
  PARAMETER_FORMS,
} from "../annotations/variadics.js";
import { type InferenceContext, regionQuery } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import { type ScopeInference, perScope } from "../scope-inference.js";
import { lastName } from "./alias-graph.js";
import { aliasInfo } from "./aliases.js";
import { classInfo } from "./classes.js";
import { keywordValue } from "./defining-calls.js";
import { functionInfo } from "./functions.js";

export type TypeVarCategory = ast.TypeParameter["category"];

const lazyContext = (cx: InferenceContext): TypeContext => ({
  ...cx,
  deferred: true,
  binder: ALIAS_BINDER,
});

function parametersDefault(cx: InferenceContext, expr: ast.Expr): Type {
  const value = evaluateParameters(lazyContext(cx), expr);
  if (!value)
    cx.report(
      expr,
      "invalid-paramspec",
      `The default of a \`ParamSpec\` must be ${PARAMETER_FORMS}`,
    );
  return value ?? gradualParameters();
}

function variadicDefault(cx: InferenceContext, expr: ast.Expr): Type {
  const types = evaluateTypeList(lazyContext(cx), [expr]);
  if (isUnpacked(lazyContext(cx), expr)) return types;
  cx.report(
    expr,
    "invalid-legacy-type-variable",
    "The default of a `TypeVarTuple` must be an unpacked tuple or `TypeVarTuple`",
  );
  return homogeneousTuple(UNKNOWN);
}

/** A bound or the like cannot be generic. Where one is, its variables are taken to be `Unknown`. */
export const withoutVariables = (type: Type): Type =>
  type.contains & Contains.TypeVar
    ? erase(
        type,
        [...freeTypeVars([type])].filter(({ info }) => info.category !== "Self"),
      )
    : type;

/** Evaluates a bound, a constraint or a default: lazily, so it may refer to later names. */
export const typeVarPart: Readonly<
  Record<TypeVarCategory, ReturnType<typeof regionQuery<ast.Expr, Type>>>
> = {
  TypeVar: regionQuery(
    "bound",
    (expr) => expr,
    (cx, expr) => evaluateType(lazyContext(cx), expr),
    UNKNOWN_IN_CYCLE,
  ),
  ParamSpec: regionQuery("default", (expr) => expr, parametersDefault, UNKNOWN_IN_CYCLE),
  TypeVarTuple: regionQuery("default", (expr) => expr, variadicDefault, UNKNOWN_IN_CYCLE),
};

export interface TypeVarSyntax {
  readonly bound: ast.Expr | undefined;
  readonly constraints: readonly ast.Expr[];
  readonly default: ast.Expr | undefined;
}

function lazyParts(
  inference: ScopeInference,
  category: TypeVarCategory,
  syntax: TypeVarSyntax,
): Pick<TypeVarInfo, "bound" | "constraints" | "default"> {
  return {
    bound: () =>
      syntax.bound && withoutVariables(typeVarPart.TypeVar(inference, syntax.bound).value),
    constraints: () =>
      syntax.constraints.map((expr) =>
        withoutVariables(typeVarPart.TypeVar(inference, expr).value),
      ),
    default: () => syntax.default && typeVarPart[category](inference, syntax.default).value,
  };
}

const objectOf = (info: TypeVarInfo, instance: Type): Type =>
  knownObject({ tag: "typevar", info }, instance);

export function typeParameterSyntax({ bound, default: value }: ast.TypeParameter): TypeVarSyntax {
  return bound?.kind === "Tuple"
    ? { bound: undefined, constraints: bound.elements, default: value }
    : { bound, constraints: [], default: value };
}

/** `inference` is the scope of the type parameter list. */
const parameterInfo = perScope(
  (inference: ScopeInference, node: ast.TypeParameter): TypeVarInfo => {
    const owner = inference.scope.kind === "typeParameters" ? inference.scope.node : undefined;
    const binder: Binder | undefined =
      owner &&
      (owner.kind === "ClassDef"
        ? classInfo(inference, owner)
        : owner.kind === "FunctionDef"
          ? functionInfo(inference, owner)
          : aliasInfo(inference, owner));
    return {
      id: typeStore().nextId(),
      name: node.name.id,
      category: node.category,
      legacy: false,
      variance: "inferred",
      binder,
      ...lazyParts(inference, node.category, typeParameterSyntax(node)),
    };
  },
);

export const typeParameterObject = (inference: ScopeInference, node: ast.TypeParameter): Type =>
  objectOf(parameterInfo(inference, node), stdlibInstance(`typing.${node.category}`));

export function typeParametersOf(
  inference: ScopeInference,
  node: ast.ClassDef | ast.FunctionDef | ast.TypeAlias,
): TypeVarType[] {
  return node.typeParameters.map((parameter) => {
    const info = parameterInfo(inference.header(node), parameter);
    return typeVar(info, info.binder ?? ALIAS_BINDER);
  });
}

export function legacySyntax(call: ast.Call, category: TypeVarInfo["category"]): TypeVarSyntax {
  const isPlain = category === "TypeVar" && !call.args.some(({ kind }) => kind === "Starred");
  const [bound, value] = [keywordValue(call, "bound"), keywordValue(call, "default")];
  return {
    bound: isPlain && bound?.kind !== "None" ? bound : undefined,
    constraints: isPlain ? call.args.slice(1) : [],
    default: value && lastName(value) !== "NoDefault" ? value : undefined,
  };
}

const legacyInfos = perScope<ast.Call, { info?: TypeVarInfo }>(() => ({}));

/** The object that `name = TypeVar(...)` makes. */
export function legacyTypeVarObject(
  inference: ScopeInference,
  call: ast.Call,
  name: string,
  category: TypeVarCategory,
  instance: Type,
): Type {
  const flag = (keyword: string): boolean => {
    const expr = keywordValue(call, keyword);
    return expr !== undefined && boolValue(typeOf(inference, expr)) === true;
  };
  const variance = flag("infer_variance")
    ? "inferred"
    : flag("covariant")
      ? "covariant"
      : flag("contravariant")
        ? "contravariant"
        : "invariant";
  return objectOf(
    (legacyInfos(inference, call).info ??= {
      id: typeStore().nextId(),
      name,
      category,
      legacy: true,
      variance,
      binder: undefined,
      ...lazyParts(inference, category, legacySyntax(call, category)),
    }),
    instance,
  );
}
