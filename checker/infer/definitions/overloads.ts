/** Which `def` statements make up one overloaded function. */
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { type FunctionInfo, FunctionTrait } from "../../types/declarations.js";
import { reaching } from "../flow/reaching.js";
import { ScopeInference } from "../scope-inference.js";
import { functionInfo } from "./functions.js";

function overloadAt(inference: ScopeInference, { source }: Definition): FunctionInfo | undefined {
  const info =
    source.kind === "function" && source.node.decorators.length
      ? functionInfo(inference, source.node)
      : undefined;
  return info && info.traits() & FunctionTrait.Overload ? info : undefined;
}

/** The overloads that directly precede `node`. */
export function overloadsBefore(
  inference: ScopeInference,
  node: ast.FunctionDef,
): readonly FunctionInfo[] {
  const definition = inference.file.index.definitions.get(node.name);
  if (!definition || definition.place.definitions[0] === definition) return [];
  const { definitions, open } = reaching(
    inference,
    node.name.id,
    definition.before,
    ({ binds }) => binds,
  );
  // Overloads that may not have been defined belong to another function.
  const earlier = open ? [] : definitions.filter(({ id }) => id < definition.id);
  return (
    earlier
      .map((other) => overloadAt(inference, other))
      .findLast((info) => info)
      ?.overloads() ?? []
  );
}

/** Whether `definition` is an overload that a later one of `others` continues. */
export function isSupersededOverload(
  inference: ScopeInference,
  definition: Definition,
  others: readonly Definition[],
): boolean {
  const info = others.length > 1 ? overloadAt(inference, definition) : undefined;
  return (
    info !== undefined &&
    others.some(
      ({ id, source }) =>
        id > definition.id &&
        source.kind === "function" &&
        functionInfo(inference, source.node).overloads().includes(info),
    )
  );
}
