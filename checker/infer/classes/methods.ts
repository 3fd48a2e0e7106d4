/** The statements that define a class's members, for facts that a decorated type has lost. */
import type { Definition } from "../../scopes/model.js";
import { isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { isInstanceOf } from "../../types/construct.js";
import { type ClassInfo, type FunctionInfo, FunctionTrait } from "../../types/declarations.js";
import { instancesOf } from "../../types/meta.js";
import { classSource, functionSource } from "../definitions/sources.js";
import { functionInfo, isEmptyBody } from "../definitions/functions.js";
import { typeOf } from "../expressions/expression.js";
import { isReachable } from "../flow/reachability.js";
import { reaching } from "../flow/reaching.js";
import type { ScopeInference } from "../scope-inference.js";

/** The `ScopeInference` of the body of `cls`, if a `class` statement made it. */
export function bodyInference(cls: ClassInfo): ScopeInference | undefined {
  const source = classSource(cls);
  return source?.inference.inside(source.node);
}

/** The definitions of `name` in the class body that can be the last to run, in source order. */
export function finalDefinitions(inference: ScopeInference, name: string): readonly Definition[] {
  const place = inference.scope.places.get(name);
  if (!isLocal(place)) return [];
  const { definitions } =
    place.definitions.length === 1
      ? place
      : reaching(inference, name, inference.scope.end, () => true);
  return definitions.filter(
    ({ source, before }) => source.kind !== "delete" && isReachable(inference, before),
  );
}

/** Every reachable `def name` in the body of `cls`: overloads and property accessors too. */
export function methodsNamed(cls: ClassInfo, name: string): FunctionInfo[] {
  const inference = bodyInference(cls);
  if (!inference) return [];
  return (inference.scope.places.get(name)?.definitions ?? []).flatMap(({ source, before }) =>
    source.kind === "function" && isReachable(inference, before)
      ? [functionInfo(inference, source.node)]
      : [],
  );
}

export const hasTrait =
  (trait: FunctionTrait) =>
  (info: FunctionInfo): boolean =>
    (info.traits() & trait) !== 0;

function raisesNotImplemented(inference: ScopeInference, statement: ast.Stmt | undefined): boolean {
  if (statement?.kind !== "Raise" || !statement.exception) return false;
  const raised = typeOf(inference, statement.exception);
  return isInstanceOf(instancesOf(raised) ?? raised, "builtins.NotImplementedError");
}

/**
 * Whether the body does nothing, or only raises `NotImplementedError`. False in a stub, where the
 * real body is unknown.
 */
export function hasTrivialBody(info: FunctionInfo): boolean {
  const source = functionSource(info);
  if (!source || source.inference.file.isStub) return false;
  const { inference, node } = source;
  return (
    info.hasEmptyBody() ||
    (isEmptyBody(node.body.slice(0, -1)) &&
      raisesNotImplemented(inference.inside(node), node.body.at(-1)))
  );
}

/** `@abstractmethod`, or a method of a protocol that has no implementation. */
export const isAbstractMethod = (info: FunctionInfo): boolean =>
  hasTrait(FunctionTrait.Abstract)(info) ||
  (info.owner !== undefined && isProtocol(info.owner) && hasTrivialBody(info));
