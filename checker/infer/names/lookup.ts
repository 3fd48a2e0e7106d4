/**
 * This folder resolves names and imports to types.
 *
 * Enter by `inferName`, here, for a name in an expression, which is looked up through the scopes
 * around it; by `narrowReference`, here, for the narrowed type of `a.b` or `a[0]`; by `inferImport`
 * and `inferImportFrom` (`imports.ts`); and by `moduleMember` (`module-members.ts`) for an
 * attribute of a module. `public.ts` gives the type of a name as other scopes see it.
 */
import type { Definition, FlowNode, Scope } from "../../scopes/model.js";
import { flowAt, isEager, isLocal, ownerKeys, placeKey, runsInPlace } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { boolLiteral, isNone } from "../../types/construct.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { asPlaceholder } from "../../types/placeholder.js";
import { filterUnion, union, unionMembers } from "../../types/unions.js";
import type { InferenceContext } from "../context.js";
import { bindingOf } from "../definitions/bindings.js";
import { stateAt } from "../flow/place-types.js";
import { isReachable } from "../flow/reachability.js";
import { starImportsOf } from "../flow/flow-order.js";
import type { ScopeInference } from "../scope-inference.js";
import { isComputedGlobal } from "../untyped/computed-attributes.js";
import { builtin, implicitName, implicitRevealType } from "./implicit.js";
import { hasUnreadableStarImport } from "./module-members.js";
import { memberAtAnyPoint, memberFrom } from "./public.js";

export interface ResolvedName {
  readonly type: Type;
  readonly definite: boolean;
}

/** A point in a scope; `undefined` for any time at which a nested function might run. */
type LookupPoint = FlowNode | undefined;

const isFunctionLike = (scope: Scope): boolean => scope.kind !== "module" && scope.kind !== "class";

export function inferName(cx: InferenceContext, node: ast.Name): Type {
  const { inference } = cx;
  const { id } = node;
  const deferred = cx.deferred || node.flow < 0;
  const flow = deferred ? undefined : flowAt(inference.file.index, node);
  if (flow && !isReachable(inference, flow)) return implicitRevealType(inference, id) ?? NEVER;
  if (id === "TYPE_CHECKING") return boolLiteral(true);
  // A stub is never run, so it may use a name before defining it.
  const found = deferred
    ? resolveDeferred(inference, node)
    : (resolveIn(inference, id, flow) ??
      (inference.file.isStub ? resolveIn(inference, id, undefined) : undefined));
  if (found) {
    if (!found.definite)
      cx.report(node, "possibly-unresolved-reference", `Name \`${id}\` may not be defined here`);
    return found.type;
  }
  if (hasUnreadableStarImport(inference.file)) return implicitRevealType(inference, id) ?? UNKNOWN;
  if (isComputedGlobal(inference.file, id)) return implicitRevealType(inference, id) ?? UNKNOWN;
  const helper = implicitRevealType(inference, id);
  if (helper)
    cx.report(
      node,
      "undefined-reveal",
      `\`${id}\` is used without being imported, which fails at run time`,
    );
  else cx.report(node, "unresolved-reference", `Name \`${id}\` is not defined here`);
  return helper ?? UNKNOWN;
}

/** In `date: date = ...` or `def list(self) -> list[int]`, the annotation means the outer name. */
function resolveDeferred(inference: ScopeInference, node: ast.Name): ResolvedName | undefined {
  const owner =
    inference.scope.kind === "typeParameters" && !inference.scope.places.has(node.id)
      ? inference.parent
      : inference;
  const place = owner?.scope.kind === "class" ? owner.scope.places.get(node.id) : undefined;
  if (!owner || !isLocal(place)) return resolveIn(inference, node.id, undefined);
  const canBeMeant = ({ source, binds }: Definition): boolean =>
    binds &&
    source.kind !== "function" &&
    !(
      source.kind === "annotated" &&
      source.statement.start <= node.start &&
      node.end <= source.statement.end
    );
  const own = memberFrom(owner, place.definitions.filter(canBeMeant));
  return (
    own ??
    resolveOutside(owner, node.id, undefined) ??
    (place.definitions.some(({ binds }) => binds) || inference.file.isStub
      ? memberAtAnyPoint(owner, node.id)
      : undefined)
  );
}

export function resolveIn(
  inference: ScopeInference,
  name: string,
  lookupPoint: LookupPoint,
): ResolvedName | undefined {
  const place = inference.scope.places.get(name);
  const outside = (): ResolvedName | undefined =>
    isLocal(place) && isFunctionLike(inference.scope)
      ? undefined
      : resolveOutside(inference, name, lookupPoint);
  if (!place && !starImportsOf(inference).length) return outside();
  if (!lookupPoint) {
    const member = place?.redirect ? undefined : memberAtAnyPoint(inference, name);
    return member ? { type: member.type, definite: true } : outside();
  }
  // A function that assigns through `global` or `nonlocal` may have run since it was defined.
  const written =
    place?.nested.flatMap((definition) =>
      definition.id < lookupPoint.id || !place.definitions.length
        ? (bindingOf(inference, definition).value ?? [])
        : [],
    ) ?? [];
  const local =
    place?.definitions.length || !inference.parent
      ? stateAt(inference, name, [], lookupPoint, NEVER)
      : undefined;
  if (local && !local.unbound)
    return {
      type:
        local.narrowed || !written.length
          ? local.type
          : union([isNone(local.type) ? asPlaceholder(local.type) : local.type, ...written]),
      definite: true,
    };
  const outer = written.length ? { type: union(written), definite: true } : outside();
  if (!outer) return local?.bound ? { type: local.type, definite: false } : undefined;
  return {
    type: stateAt(inference, name, [], lookupPoint, outer.type).type,
    definite: outer.definite,
  };
}

/** Whether a closure sees `name` exactly as it is where the closure is created. */
function isUnchangedAfter(inference: ScopeInference, name: string, created: FlowNode): boolean {
  const place = inference.scope.places.get(name);
  if (!isFunctionLike(inference.scope) || !place || place.nested.length || place.redirect)
    return false;
  if (isLocal(place))
    return place.definitions.every(
      ({ id, binds }) => id <= created.id && (binds || place.definitions.length > 1),
    );
  // An outer function's name stays narrowed only if that function does not rebind it later.
  let inner = inference;
  while (
    inner.parent &&
    (inner.parent.scope.kind === "class" || !isLocal(inner.parent.scope.places.get(name)))
  )
    inner = inner.parent;
  return inner.parent !== undefined && isUnchangedAfter(inner.parent, name, inner.scope.createdAt);
}

function resolveOutside(
  inference: ScopeInference,
  name: string,
  lookupPoint: LookupPoint,
): ResolvedName | undefined {
  const { scope } = inference;
  const implicit = implicitName(inference, name);
  if (implicit) return { type: asPlaceholder(implicit), definite: true };
  if (!inference.parent) return builtin(inference.file, name);
  const place = scope.places.get(name);
  // A class body that binds a name falls back on the global, not on an enclosing function's.
  const onlyGlobal =
    place?.redirect === "global" ||
    (scope.kind === "class" && isLocal(place) && lookupPoint !== undefined);
  let inner = inference;
  let eager = lookupPoint !== undefined;
  // A class body hides its names from nested scopes, but its narrowings still hold there.
  const narrowings: ((found: ResolvedName) => ResolvedName)[] = [];
  const narrowed = (found: ResolvedName | undefined): ResolvedName | undefined =>
    found && narrowings.reduceRight((result, narrow) => narrow(result), found);
  for (
    let outer: ScopeInference | undefined = inference.parent;
    outer;
    inner = outer, outer = outer.parent
  ) {
    eager &&= isEager(inner.scope);
    const seesClass =
      inner === inference && (scope.kind === "typeParameters" || scope.kind === "typeAlias");
    if (outer.parent && (onlyGlobal || (outer.scope.kind === "class" && !seesClass))) {
      const [skipped, at] = [outer, inner.scope.createdAt];
      const tested = eager && !onlyGlobal ? skipped.scope.places.get(name) : undefined;
      if (tested && !tested.definitions.length)
        narrowings.push((found) => ({
          ...found,
          type: stateAt(skipped, name, [], at, found.type).type,
        }));
      continue;
    }
    if (
      scope.kind === "typeAlias" &&
      outer.scope.kind === "typeParameters" &&
      !outer.scope.places.has(name)
    )
      return resolveOutside(outer, name, undefined);
    const created = inner.scope.createdAt;
    if (eager) return narrowed(resolveIn(outer, name, created));
    const isCurrent =
      (inner === inference && scope.isCalledAtOnce && lookupPoint !== undefined) ||
      isUnchangedAfter(outer, name, created);
    const snapshot = isCurrent ? resolveIn(outer, name, created) : undefined;
    return snapshot ? { ...snapshot, definite: true } : resolveIn(outer, name, undefined);
  }
  return undefined;
}

const withoutNoneIfAbsent = (type: Type, narrowed: Type): Type =>
  type.kind === "union" && !unionMembers(narrowed).some(isNone)
    ? filterUnion(type, (member) => !isNone(member))
    : type;

/** `declared`, the type of an attribute or item, as assignments and conditions have narrowed it. */
export function narrowReference(
  cx: InferenceContext,
  node: ast.Attribute | ast.Subscript,
  declared: Type,
): { readonly type: Type; readonly assigned: boolean } {
  const key = cx.deferred || node.flow < 0 ? undefined : placeKey(node);
  const plain = { type: declared, assigned: false };
  if (key === undefined) return plain;
  let owners: string[] | undefined;
  const narrowIn = (inference: ScopeInference, flow: FlowNode): typeof plain => {
    const { scope, parent } = inference;
    const inherits =
      parent &&
      (isEager(scope) || scope.kind === "lambda") &&
      !isLocal(scope.places.get((owners ??= ownerKeys(node)).at(-1) ?? ""));
    const outer = inherits ? narrowIn(parent, scope.createdAt) : plain;
    // Of a lambda that is kept for later, only this is assumed: what was not `None` still is not.
    const initial =
      runsInPlace(scope) || outer === plain
        ? outer
        : { type: withoutNoneIfAbsent(declared, outer.type), assigned: outer.assigned };
    if (!scope.places.has(key)) return initial;
    const state = stateAt(inference, key, (owners ??= ownerKeys(node)), flow, initial.type);
    return { type: state.type, assigned: initial.assigned || !state.unbound };
  };
  return narrowIn(cx.inference, flowAt(cx.inference.file.index, node));
}
