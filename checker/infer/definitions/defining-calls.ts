/** Calls that define something when they are assigned to a name, such as `T = TypeVar("T")`. */
import type { RuleName } from "../../diagnostics/registry.js";
import type * as ast from "../../syntax/ast.js";
import { instanceOf, stdlibInstance } from "../../types/construct.js";
import type { ClassInfo, NewTypeInfo } from "../../types/declarations.js";
import { knownObject } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { lazy } from "../../types/query.js";
import { sentinelType } from "../../types/sentinels.js";
import { expandAlias } from "../../types/substitute.js";
import { unionMembers } from "../../types/unions.js";
import { UNKNOWN_IN_CYCLE } from "../../types/widen.js";
import { isDottedName } from "../annotations/operands.js";
import type { InferenceContext } from "../context.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import { type ScopeInference, perScope } from "../scope-inference.js";
import { lastName } from "./alias-graph.js";
import { aliasObject, calledAliasInfo } from "./aliases.js";
import { legacyTypeVarObject, typeVarPart, withoutVariables } from "./typevars.js";

const DEFINERS = [
  "TypeVar",
  "ParamSpec",
  "TypeVarTuple",
  "NewType",
  "TypeAliasType",
  "Sentinel",
  "sentinel",
] as const;

export interface Definer {
  readonly name: (typeof DEFINERS)[number];
  readonly cls: ClassInfo;
}

/** The rule that a faulty definition breaks. A sentinel is made by an ordinary call. */
export const DEFINITION_RULES: Partial<Record<Definer["name"], RuleName>> = {
  TypeVar: "invalid-legacy-type-variable",
  TypeVarTuple: "invalid-legacy-type-variable",
  ParamSpec: "invalid-paramspec",
  NewType: "invalid-newtype",
  TypeAliasType: "invalid-type-alias-type",
};

export const keywordValue = (call: ast.Call, name: string): ast.Expr | undefined =>
  call.keywords.find((keyword) => keyword.name?.id === name)?.value;

export const argumentOf = (call: ast.Call, position: number, name: string): ast.Expr | undefined =>
  call.args[position] ?? keywordValue(call, name);

/** What `callee` defines. It may come from `typing` or else from `typing_extensions`. */
export function definerOf(callee: Type): Definer | undefined {
  const cls =
    callee.kind === "union"
      ? unionMembers(callee).findLast((member) => member.kind === "class")?.cls
      : callee.kind === "class"
        ? callee.cls
        : undefined;
  const name = cls && DEFINERS.find((candidate) => candidate === cls.name);
  return name && (cls.qualified === `typing.${name}` || cls.qualified === `builtins.${name}`)
    ? { name, cls }
    : undefined;
}

/** As `definerOf`, without inferring the callee of a call that cannot be a definition. */
export function calledDefiner(
  inference: ScopeInference,
  { func, args }: ast.Call,
): Definer | undefined {
  if (!isDottedName(func)) return undefined;
  const mayDefine =
    (func.kind === "Name" && args[0]?.kind === "Str") ||
    (DEFINERS as readonly (string | undefined)[]).includes(lastName(func));
  return mayDefine ? definerOf(typeOf(inference, func)) : undefined;
}

const newTypes = perScope<ast.Call, { info?: NewTypeInfo }>(() => ({}));

// eslint-disable-next-line no-restricted-syntax -- filled with its key, from syntax alone
const writtenBases = new WeakMap<NewTypeInfo, () => Type>();

/** The base of `info`. It is `Unknown` if the chain of `NewType` bases comes back to `info`. */
function acyclicBase(info: NewTypeInfo): Type {
  const baseOf = (other: NewTypeInfo): Type => writtenBases.get(other)?.() ?? UNKNOWN;
  const chain = new Set([baseOf(info)]);
  for (const type of chain) {
    if (type.kind === "newType" && type.info === info) return UNKNOWN;
    if (type.kind === "newType") chain.add(baseOf(type.info));
    else if (type.kind === "union") for (const member of type.members) chain.add(member);
  }
  return baseOf(info);
}

function newTypeInfo(inference: ScopeInference, call: ast.Call, target: ast.Name): NewTypeInfo {
  const base = argumentOf(call, 1, "tp");
  const declaration = inference.declare(target);
  const info: NewTypeInfo = {
    ...declaration,
    base: lazy(declaration.origin, "base", () => acyclicBase(info), UNKNOWN_IN_CYCLE),
  };
  writtenBases.set(info, () =>
    base ? expandAlias(withoutVariables(typeVarPart.TypeVar(inference, base).value)) : UNKNOWN,
  );
  return info;
}

function newTypeObject(inference: ScopeInference, call: ast.Call, target: ast.Name): Type {
  const info = (newTypes(inference, call).info ??= newTypeInfo(inference, call, target));
  return knownObject({ tag: "newType", info }, stdlibInstance("typing.NewType"));
}

/** What `target = call` defines, or `undefined` if it is an ordinary call. */
export function definingCallValue(
  cx: InferenceContext,
  call: ast.Call,
  target: ast.Name,
): Type | undefined {
  const { inference } = cx;
  const definer = calledDefiner(inference, call);
  if (!definer) return undefined;
  switch (definer.name) {
    case "NewType":
      return newTypeObject(inference, call, target);
    case "TypeAliasType": {
      const definition = inference.file.index.definitions.get(target);
      return (
        definition && aliasObject(calledAliasInfo(inference, definition), instanceOf(definer.cls))
      );
    }
    case "Sentinel":
    case "sentinel":
      // Each run of a function makes another object.
      if (inference.scope.kind === "function" || call.args[0]?.kind !== "Str") return undefined;
      inferExpression(cx, call);
      return sentinelType(inference.declare(target), instanceOf(definer.cls));
    default:
      return legacyTypeVarObject(inference, call, target.id, definer.name, instanceOf(definer.cls));
  }
}
