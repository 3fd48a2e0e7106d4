/** Type variables: PEP 695 parameters, calls of `TypeVar` and its like, and `Self`. */
import type * as ast from "../../syntax/ast.js";
import {
  ALIAS_BINDER,
  boolValue,
  instanceOfKnown,
  ownInstance,
  typeVar,
} from "../../types/construct.js";
import type { Binder, ClassInfo, TypeVarInfo } from "../../types/declarations.js";
import { known } from "../../types/known.js";
import type { Type, TypeVarType } from "../../types/model.js";
import { cached } from "../../types/query.js";
import { perUniverse, universe } from "../../types/universe.js";
import { UNKNOWN_IN_CYCLE } from "../../types/widen.js";
import { evaluateType } from "../annotations/type-expressions.js";
import { evaluateParameters, evaluateTypeList } from "../annotations/variadics.js";
import { type Context, region } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import { type Frame, perFrame } from "../frame.js";
import { aliasInfo } from "./aliases.js";
import { classInfo } from "./classes.js";
import { functionInfo } from "./functions.js";

export type Category = ast.TypeParameter["category"];

const lazyContext = (cx: Context): Context => ({ ...cx, deferred: true, binder: ALIAS_BINDER });

/** A bound, a constraint or a default. Each is evaluated on demand, and may mention what follows it. */
export const typeVarPart: Readonly<Record<Category, ReturnType<typeof region<ast.Expr, Type>>>> = {
  TypeVar: region(
    "bound",
    (expr) => expr,
    (cx, expr) => evaluateType(lazyContext(cx), expr),
    UNKNOWN_IN_CYCLE,
  ),
  ParamSpec: region(
    "default",
    (expr) => expr,
    (cx, expr) => evaluateParameters(lazyContext(cx), expr),
    UNKNOWN_IN_CYCLE,
  ),
  TypeVarTuple: region(
    "default",
    (expr) => expr,
    (cx, expr) => evaluateTypeList(lazyContext(cx), [expr]),
    UNKNOWN_IN_CYCLE,
  ),
};

export interface TypeVarSyntax {
  readonly bound: ast.Expr | undefined;
  readonly constraints: readonly ast.Expr[];
  readonly default: ast.Expr | undefined;
}

function lazyParts(
  frame: Frame,
  category: Category,
  syntax: TypeVarSyntax,
): Pick<TypeVarInfo, "bound" | "constraints" | "default"> {
  return {
    bound: () => syntax.bound && typeVarPart.TypeVar(frame, syntax.bound).value,
    constraints: () => syntax.constraints.map((expr) => typeVarPart.TypeVar(frame, expr).value),
    default: () => syntax.default && typeVarPart[category](frame, syntax.default).value,
  };
}

const objectOf = (info: TypeVarInfo): Type =>
  known({ tag: "typevar", info }, instanceOfKnown(`typing.${info.category}`));

export function typeParameterSyntax({ bound, default: value }: ast.TypeParameter): TypeVarSyntax {
  return bound?.kind === "Tuple"
    ? { bound: undefined, constraints: bound.elements, default: value }
    : { bound, constraints: [], default: value };
}

/** `frame` is the scope of the type parameter list. */
const parameterInfo = perFrame((frame: Frame, node: ast.TypeParameter): TypeVarInfo => {
  const owner = frame.scope.kind === "typeParameters" ? frame.scope.node : undefined;
  const binder: Binder | undefined =
    owner &&
    (owner.kind === "ClassDef"
      ? classInfo(frame, owner)
      : owner.kind === "FunctionDef"
        ? functionInfo(frame, owner)
        : aliasInfo(frame, owner));
  return {
    id: universe().nextId(),
    name: node.name.id,
    category: node.category,
    legacy: false,
    variance: "inferred",
    binder,
    ...lazyParts(frame, node.category, typeParameterSyntax(node)),
  };
});

export const typeParameterObject = (frame: Frame, node: ast.TypeParameter): Type =>
  objectOf(parameterInfo(frame, node));

export function typeParametersOf(
  frame: Frame,
  node: ast.ClassDef | ast.FunctionDef | ast.TypeAlias,
): TypeVarType[] {
  return node.typeParameters.map((parameter) => {
    const info = parameterInfo(frame.header(node), parameter);
    return typeVar(info, info.binder ?? ALIAS_BINDER);
  });
}

export const keywordValue = (call: ast.Call, name: string): ast.Expr | undefined =>
  call.keywords.find((keyword) => keyword.name?.id === name)?.value;

export const legacySyntax = (call: ast.Call): TypeVarSyntax => {
  const bound = keywordValue(call, "bound");
  return {
    bound: bound?.kind === "None" ? undefined : bound,
    constraints: call.args.slice(1),
    default: keywordValue(call, "default"),
  };
};

const legacyInfos = perFrame<ast.Call, { info?: TypeVarInfo }>(() => ({}));

/** The object that `name = TypeVar(...)` makes. */
export function legacyTypeVarObject(
  frame: Frame,
  call: ast.Call,
  name: string,
  category: Category,
): Type {
  const flag = (keyword: string): boolean => {
    const expr = keywordValue(call, keyword);
    return expr !== undefined && boolValue(typeOf(frame, expr)) === true;
  };
  const variance = flag("infer_variance")
    ? "inferred"
    : flag("covariant")
      ? "covariant"
      : flag("contravariant")
        ? "contravariant"
        : "invariant";
  return objectOf(
    (legacyInfos(frame, call).info ??= {
      id: universe().nextId(),
      name,
      category,
      legacy: true,
      variance,
      binder: undefined,
      ...lazyParts(frame, category, legacySyntax(call)),
    }),
  );
}

const selves = perUniverse<ClassInfo, TypeVarInfo>();

/** `Self` of `cls`, as the method or class `binder` binds it. */
export function selfTypeVar(cls: ClassInfo, binder: Binder): TypeVarType {
  const info = cached(selves(), cls, (): TypeVarInfo => ({
    id: universe().nextId(),
    name: "Self",
    category: "Self",
    legacy: false,
    variance: "invariant",
    binder: cls,
    bound: () => ownInstance(cls),
    constraints: () => [],
    default: () => undefined,
  }));
  return typeVar(info, binder);
}
