/** A function's signature, and the types that its parameters have in its body. */
import type * as ast from "../../syntax/ast.js";
import { stdlibInstance, isNone, isObject, objectType, strType } from "../../types/construct.js";
import { type FunctionInfo, FunctionTrait } from "../../types/declarations.js";
import { nominal } from "../../types/fallback.js";
import { subclassOf } from "../../types/meta.js";
import {
  ANY,
  Contains,
  type DefaultValue,
  type Parameter,
  type Signature,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "../../types/model.js";
import { selfTypeVar } from "../../types/self.js";
import {
  callableType,
  defaultOfType,
  gradualSignature,
  isPositional,
  parameter,
  sameSignature,
} from "../../types/signatures.js";
import { freeTypeVars, mapParts, withType } from "../../types/traverse.js";
import { homogeneousTuple } from "../../types/tuples.js";
import { asLenientUnion, union } from "../../types/unions.js";
import { semantics, typeStore } from "../../types/type-store.js";
import { UNKNOWN_IN_CYCLE } from "../../types/widen.js";
import { annotationContext } from "../annotations/context.js";
import { evaluateType } from "../annotations/type-expressions.js";
import { evaluateVariadicAnnotation } from "../annotations/variadics.js";
import { type InferenceContext, regionQuery } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import { type ScopeInference, perScope, underConstraints } from "../scope-inference.js";
import { otherFirstParameter } from "./first-parameter.js";
import { functionInfo } from "./functions.js";
import { typeParametersOf } from "./typevars.js";

export const defaultValue = perScope((inference: ScopeInference, expr: ast.Expr): DefaultValue => ({
  id: typeStore().nextId(),
  type: () => typeOf(inference, expr),
}));

/**
 * The annotated type of a parameter of the function whose body is `inference`. For `*args` it is
 * the whole tuple.
 */
export const parameterAnnotation = regionQuery<ast.Parameter, Type>(
  "parameter",
  (node) => node,
  (cx, node) => {
    const { scope } = cx.inference;
    if (scope.kind !== "function" || !node.annotation) return UNKNOWN;
    const info = functionInfo(cx.inference, scope.node);
    if (info.traits() & FunctionTrait.NoTypeCheck) return UNKNOWN;
    const header = annotationContext(cx, cx.inference.parent, info);
    return underConstraints(
      cx.inference,
      node.category === "variadic" || node.category === "keywords"
        ? evaluateVariadicAnnotation(header, node.annotation, node.category)
        : evaluateType(header, node.annotation),
    );
  },
  UNKNOWN_IN_CYCLE,
);

export const returnAnnotation = regionQuery<ast.FunctionDef, Type>(
  "returns",
  (node) => node.returns ?? node,
  (cx, node) => {
    const info = functionInfo(cx.inference, node);
    if (!node.returns || info.traits() & FunctionTrait.NoTypeCheck) return UNKNOWN;
    const header = annotationContext(cx, cx.inference.parent, info);
    return underConstraints(cx.inference, evaluateType(header, node.returns));
  },
  UNKNOWN_IN_CYCLE,
);

const UNBOUND = FunctionTrait.Static | FunctionTrait.ClassMethod;

/** The type of an unannotated first parameter of a method. */
function implicitReceiver(info: FunctionInfo): Type | undefined {
  const traits = info.traits();
  if (!info.owner || (traits & FunctionTrait.Static && info.name !== "__new__")) return undefined;
  const self = selfTypeVar(info.owner, info);
  if (traits & UNBOUND) return subclassOf(self);
  return otherFirstParameter(info, self) ?? self;
}

/** Before `/` existed, leading parameters named `__x` were positional-only by convention. */
function legacyPositionalCount({ parameters }: ast.FunctionDef, hasReceiver: boolean): number {
  if (parameters[0]?.category !== "standard") return 0;
  let count = hasReceiver ? 1 : 0;
  const first = count;
  for (
    let item;
    (item = parameters[count]) &&
    item.category === "standard" &&
    item.name.id.startsWith("__") &&
    !item.name.id.endsWith("__");
  )
    count++;
  return count > first ? count : 0;
}

function variadicParameter(base: Parameter, type: Type): Parameter[] {
  if (base.category === "variadic") {
    if (type.kind !== "tuple") return [{ ...base, type }];
    const plain =
      type.rest &&
      !type.prefix.length &&
      !type.suffix.length &&
      !(type.rest.kind === "typevar" && type.rest.info.category === "TypeVarTuple");
    return [plain ? { ...base, type: type.rest } : { ...base, type, unpacked: true }];
  }
  const schema = semantics().typedDictSchema(type);
  if (!schema)
    return [{ ...base, type: type.kind === "instance" ? (type.args[1] ?? UNKNOWN) : type }];
  const items = [...schema.items].map(([key, item]) =>
    parameter(key, "keywordOnly", item.type, item.required ? undefined : defaultOfType(UNKNOWN)),
  );
  // An open `TypedDict` may have other keys, so the function must accept them.
  const extra = schema.extra?.type ?? objectType();
  return extra.kind === "never" ? items : [...items, { ...base, type: extra }];
}

/** A variable that only a returned callable mentions belongs to that callable. */
function genericReturn(returns: Type, variables: readonly TypeVarType[]): Type {
  if (!(returns.contains & Contains.TypeVar)) return returns;
  if (returns.kind !== "callable")
    return returns.kind === "union"
      ? mapParts(returns, (member) => genericReturn(member, variables))
      : returns;
  const inputs = freeTypeVars(
    returns.signatures.flatMap(({ parameters }) => parameters.map(({ type }) => type)),
  );
  const moved = variables.filter((variable) => inputs.has(variable));
  return callableType(
    returns.signatures.map((item) => ({
      ...item,
      typeParameters: [...item.typeParameters, ...moved],
    })),
    returns.flavor,
  );
}

function buildSignature({ inference }: InferenceContext, node: ast.FunctionDef): Signature {
  const info = functionInfo(inference, node);
  const body = inference.inside(node);
  const receiver = implicitReceiver(info);
  // The signature makes no demand on what a decorator passes in place of `self`.
  const isRedirected = receiver?.kind !== "typevar" && !(info.traits() & UNBOUND);
  const legacyCount = legacyPositionalCount(node, receiver !== undefined);
  const parameters = node.parameters.flatMap((item, i): Parameter[] => {
    const base: Parameter = {
      name: item.name.id,
      category: i < legacyCount ? "positionalOnly" : item.category,
      type: UNKNOWN,
      annotated: item.annotation !== undefined,
      default: item.default && defaultValue(inference, item.default),
      unpacked: false,
    };
    if (!item.annotation)
      return [
        i === 0 && receiver && !isRedirected && isPositional(base)
          ? withType(base, receiver)
          : base,
      ];
    const type = parameterAnnotation(body, item).value;
    return item.category === "variadic" || item.category === "keywords"
      ? variadicParameter(base, type)
      : [withType(base, type)];
  });
  const inputs = freeTypeVars(parameters.map(({ type }) => type));
  const declared = returnAnnotation(body, node).value;
  const isOwn = (variable: TypeVarType): boolean => variable.binder === info;
  const result = genericReturn(
    declared,
    [...freeTypeVars([declared])].filter(
      (variable) => isOwn(variable) && !inputs.has(variable) && variable.info.category !== "Self",
    ),
  );
  const returns =
    node.isAsync && !body.scope.isGenerator
      ? stdlibInstance("types.CoroutineType", [ANY, ANY, result])
      : result;
  const used = freeTypeVars([returns], inputs);
  const listed = typeParametersOf(inference, node).filter(
    (variable) => used.has(variable) || result === declared,
  );
  const [selves, others] = [true, false].map((isSelf) =>
    [...used].filter(
      (variable) => isOwn(variable) && (variable.info.category === "Self") === isSelf,
    ),
  );
  return {
    typeParameters: [...new Set([...(selves ?? []), ...listed, ...(others ?? [])])],
    parameters,
    returns,
    tail: undefined,
    exactVariadics: undefined,
  };
}

export const signatureOf = regionQuery<ast.FunctionDef, Signature>(
  "signature",
  ({ name }) => name,
  buildSignature,
  {
    seed: () => gradualSignature(UNKNOWN, UNKNOWN),
    same: sameSignature,
  },
);

/** What an annotated parameter is declared to hold in the body `inference`. */
export const declaredParameterType = (inference: ScopeInference, node: ast.Parameter): Type =>
  parameterAnnotation(inference, node).value;

/** What a parameter holds when the body `inference` starts. */
export function parameterType(inference: ScopeInference, node: ast.Parameter): Type {
  const { scope } = inference;
  if (node.annotation) return declaredParameterType(inference, node);
  const given = inference.parameterTypes?.get(node);
  if (given) return given;
  if (node.category === "variadic") return homogeneousTuple(UNKNOWN);
  if (node.category === "keywords") return stdlibInstance("builtins.dict", [strType(), UNKNOWN]);
  const receiver =
    scope.kind === "function" &&
    scope.node.parameters[0] === node &&
    node.category !== "keywordOnly"
      ? implicitReceiver(functionInfo(inference, scope.node))
      : undefined;
  if (receiver && inference.constraints)
    return underConstraints(
      inference,
      receiver.kind === "subclassOf" ? subclassOf(nominal(receiver.of)) : nominal(receiver),
    );
  const outer =
    inference.parent?.scope.kind === "typeParameters" ? inference.parent.parent : inference.parent;
  if (receiver) return receiver;
  const preset = node.default && outer ? typeOf(outer, node.default) : UNKNOWN;
  // A default is often a sentinel for "not passed". Only `None` is known to fail in any use.
  if (isObject(preset)) return UNKNOWN;
  return isNone(preset) ? union([UNKNOWN, preset]) : asLenientUnion(union([UNKNOWN, preset]));
}
