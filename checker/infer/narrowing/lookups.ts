/** After `if d.get(key)`, neither `d[key]` nor another `d.get(key)` is `None`. */
import { argumentsAs } from "../../operations/iteration.js";
import { type Lookup, lookupOf } from "../../scopes/lookups.js";
import type { FlowNode } from "../../scopes/model.js";
import { flowAt, runsInPlace } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isNone, noneType } from "../../types/construct.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder } from "../../types/placeholder.js";
import { filterUnion, unionMembers } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import { stateAt } from "../flow/place-types.js";
import { ScopeInference } from "../scope-inference.js";

/** `type` is that of the place `key` of `lookup` where nothing is known. */
function narrowed(
  inference: ScopeInference,
  flow: FlowNode,
  key: string,
  lookup: Lookup,
  type: Type,
): Type {
  const { scope, parent } = inference;
  const initial =
    parent && runsInPlace(scope) ? narrowed(parent, scope.createdAt, key, lookup, type) : type;
  return scope.places.has(key)
    ? stateAt(inference, key, lookup.owners, flow, initial).type
    : initial;
}

const isGetOrPop = (node: ast.Expr): boolean =>
  node.kind === "Call" &&
  node.func.kind === "Attribute" &&
  ["get", "pop"].includes(node.func.attr.id);

/**
 * `type`, which reading `node` gives, as earlier tests of the same look-up have narrowed it. A test
 * that may have found `None` says nothing, since the code after it often fills the item in.
 */
export function narrowLookup(
  cx: InferenceContext,
  node: ast.Subscript | ast.Call,
  type: Type,
): Type {
  const reference = node.kind === "Call" ? node.func : node;
  if (type.kind !== "union" || !type.members.some(isNone) || cx.deferred) return type;
  // If the type of a mapping's values is unknown, a key that may be missing is no error either.
  if (type.members.includes(UNKNOWN) && isGetOrPop(node)) return asPlaceholder(type);
  const lookup = lookupOf(node);
  if (!lookup || !("flow" in reference) || reference.flow < 0) return type;
  const flow = flowAt(cx.inference.file.index, reference);
  const tested = narrowed(cx.inference, flow, lookup.value, lookup, type);
  if (!unionMembers(tested).some(isNone)) return tested.kind === "never" ? UNKNOWN : tested;
  if (node.kind !== "Call" || reference.kind !== "Attribute") return type;
  // `lookup.presence` is a synthetic place, whose type is `None` while the key may be missing.
  if (narrowed(cx.inference, flow, lookup.presence, lookup, noneType()).kind !== "never")
    return type;
  const [, held] = argumentsAs(typeOf(cx.inference, reference.value), "typing.Mapping") ?? [];
  return held && !unionMembers(held).some(isNone)
    ? filterUnion(type, (part) => !isNone(part))
    : type;
}
