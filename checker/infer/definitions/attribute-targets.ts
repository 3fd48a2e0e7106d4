/** Checking an assignment to an attribute, or its deletion. */
import { call } from "../../calls/call.js";
import { type Argument, positional } from "../../calls/model.js";
import { writeTarget } from "../../classes/attribute-writes.js";
import {
  acceptedType,
  mayBeMissing,
  type UnwritableReason,
  type WriteTarget,
} from "../../classes/write-targets.js";
import { readAttribute } from "../../classes/attributes.js";
import { GENERIC_FAULT } from "../../classes/class-attributes.js";
import type { RuleName } from "../../diagnostics/registry.js";
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import { isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { isNone, noneType } from "../../types/construct.js";
import {
  type FunctionInfo,
  FunctionTrait,
  type Member,
  Qualifier,
} from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";
import { filterUnion, union, unionMembers } from "../../types/unions.js";
import { capture, type InferenceContext, reportCaptured } from "../context.js";
import { inferAttribute } from "../expressions/attributes.js";
import { noteDeprecatedAccessor } from "../expressions/deprecations.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import { isAssignedUndeclared } from "../untyped/undeclared-attributes.js";
import { narrowOnAssignment, reportWrongValue } from "./bindings.js";
import { functionInfo } from "./functions.js";

interface AttributeWrite {
  readonly node: ast.Attribute;
  readonly owner: Type;
  /** Absent for a deletion. */
  readonly value: Argument | undefined;
  /** Whether the attribute was read first, which has reported it if it is missing. */
  readonly wasRead: boolean;
}

const REFUSALS: Record<Exclude<UnwritableReason, "missing">, readonly [RuleName, string]> = {
  readOnly: ["invalid-assignment", "that is not supported"],
  blocked: ["invalid-assignment", "its class intercepts that with a method that never returns"],
  notPromised: ["invalid-assignment", "the protocol promises it of instances only"],
  classOnly: [
    "invalid-attribute-access",
    "it is a `ClassVar`, which is assigned through the class",
  ],
  instanceOnly: ["invalid-attribute-access", "it is set on instances, not on the class"],
  generic: ["invalid-attribute-access", GENERIC_FAULT()],
  noSlot: ["unresolved-attribute", "it is not in `__slots__`, and instances have no `__dict__`"],
};

const describeAttribute = ({ node, owner }: AttributeWrite): string =>
  `attribute \`${node.attr.id}\` of ${quoted(owner)}`;

function reportRejectedWrite(
  cx: InferenceContext,
  store: AttributeWrite,
  rule: RuleName,
  reason: string,
  member?: Member,
): void {
  cx.report(
    store.node,
    rule,
    `Cannot ${store.value ? "assign to" : "delete"} ${describeAttribute(store)}: ${reason}`,
    { declaration: member?.site },
  );
}

/** The method in whose body `node` is an attribute of the first parameter. */
function receivingMethod(
  inference: ScopeInference,
  { value }: ast.Attribute,
): FunctionInfo | undefined {
  const { scope } = inference;
  if (
    scope.kind !== "function" ||
    value.kind !== "Name" ||
    value.id !== scope.node.parameters[0]?.name.id
  )
    return undefined;
  const info = functionInfo(inference, scope.node);
  return info.owner && !(info.traits() & FunctionTrait.Static) ? info : undefined;
}

/** Whether `node` is an attribute of a method's first parameter, also in a nested function. */
function isOnReceiver(from: ScopeInference, node: ast.Attribute): boolean {
  const name = node.value.kind === "Name" ? node.value.id : "";
  let inference: ScopeInference | undefined = from;
  while (
    inference &&
    !isLocal(inference.scope.places.get(name)) &&
    !inference.scope.places.get(name)?.redirect
  )
    inference = inference.parent;
  return inference !== undefined && receivingMethod(inference, node) !== undefined;
}

const isInitialiser = (method: FunctionInfo | undefined): boolean =>
  method?.name === "__init__" || method?.name === "__post_init__";

/**
 * Whether this is the one assignment allowed to a `Final` attribute: in `__init__` if the class
 * body gives it no value, or in `__post_init__`.
 */
function initialises(inference: ScopeInference, node: ast.Attribute, { owner }: Member): boolean {
  const method = receivingMethod(inference, node);
  return (
    isInitialiser(method) &&
    method?.owner === owner &&
    (method?.name === "__post_init__" || !owner?.body.member(node.attr.id)?.assigned)
  );
}

function storeValue(
  cx: InferenceContext,
  store: AttributeWrite,
  { member, type }: WriteTarget & { kind: "stored" },
): Type | undefined {
  const { node } = store;
  const value = store.value?.type(type);
  if (member.qualifiers & Qualifier.Final && !(value && initialises(cx.inference, node, member)))
    reportRejectedWrite(cx, store, "invalid-assignment", "it is `Final`", member);
  // The type of an undeclared attribute is inferred from these assignments, so they all fit.
  else if (!member.declared && !store.wasRead && receivingMethod(cx.inference, node)) return value;
  // An instance's attribute without an annotation may be set to `None`.
  else if (!member.declared && value && isNone(value) && store.owner.kind !== "class") return value;
  else if (value && !isAssignable(value, type))
    reportWrongValue(cx, node, describeAttribute(store), type, value);
  // A method is declared as one function object, which says nothing of what replaces it.
  else if (value && !(member.type.kind === "function" && member.owner))
    return narrowOnAssignment(type, value);
  return undefined;
}

function storeByCall(
  cx: InferenceContext,
  store: AttributeWrite,
  target: WriteTarget & { kind: "call" },
): void {
  const { node, value } = store;
  const { errors, returns } = call(target.callee, [
    ...target.leading.map(positional),
    ...(value ? [value] : []),
  ]);
  const method =
    target.via === "hook"
      ? value
        ? "`__setattr__`"
        : "`__delattr__`"
      : value
        ? "setter"
        : "deleter";
  const accepted = value && errors.length ? acceptedType(target) : undefined;
  if (returns.kind === "never")
    reportRejectedWrite(cx, store, "invalid-assignment", `its ${method} never returns`);
  else if (
    value &&
    accepted &&
    target.via === "descriptor" &&
    !isAssignable(value.type(accepted), accepted)
  )
    reportWrongValue(cx, node, describeAttribute(store), accepted, value.type(accepted));
  else
    for (const error of target.via === "hook" ? errors : errors.slice(0, 1))
      reportRejectedWrite(
        cx,
        store,
        "invalid-assignment",
        `its ${method} rejects the call. ${error.message()}`,
      );
}

/** A descriptor may convert what it is given, but does not turn a value into `None`. */
function typeAfterDescriptorWrite({ node, owner, value }: AttributeWrite): Type | undefined {
  const mayBeNone = (type: Type): boolean =>
    type.kind !== "dynamic" && isAssignable(noneType(), type);
  const read =
    value && !unionMembers(value.type()).some(mayBeNone)
      ? readAttribute(owner, node.attr.id)?.type
      : undefined;
  return read?.kind === "union" && read.members.some(isNone)
    ? filterUnion(read, (type) => !isNone(type))
    : undefined;
}

/** Returns the type of a later read of the attribute, if that is known. */
function storeIn(
  cx: InferenceContext,
  store: AttributeWrite,
  target: WriteTarget,
): Type | undefined {
  switch (target.kind) {
    case "stored":
      return storeValue(cx, store, target);
    case "call":
      storeByCall(cx, store, target);
      return target.via === "descriptor" ? typeAfterDescriptorWrite(store) : undefined;
    case "all":
      return storeInAll(cx, store, target.targets);
    case "any": {
      const attempts = target.targets.map((inner) =>
        capture(cx, (quiet) => storeIn(quiet, store, inner)),
      );
      const chosen = attempts.find(({ findings }) => !findings.length) ?? attempts[0];
      return chosen && reportCaptured(cx.report, chosen);
    }
    case "missing":
      if (!store.wasRead && !isAssignedUndeclared(cx.inference, store.node, store.owner))
        cx.report(
          store.node,
          "unresolved-attribute",
          `${quoted(store.owner)} has no attribute \`${store.node.attr.id}\``,
        );
      return store.value?.type();
    default:
      reportRejectedWrite(cx, store, ...REFUSALS[target.kind]);
      return undefined;
  }
}

/** One assignment to a union is one error, however many of its members reject it. */
function storeInAll(
  cx: InferenceContext,
  store: AttributeWrite,
  targets: readonly WriteTarget[],
): Type | undefined {
  const present = targets.filter(({ kind }) => kind !== "missing");
  const isLacking = present.length < targets.length && !store.wasRead;
  if (isLacking && !isAssignedUndeclared(cx.inference, store.node, store.owner)) {
    if (present.length)
      reportRejectedWrite(cx, store, "invalid-assignment", "not every member of the union has it");
    else storeIn(cx, store, { kind: "missing" });
    return undefined;
  }
  const attempts = present.map((inner) => capture(cx, (quiet) => storeIn(quiet, store, inner)));
  const failed = attempts.find(({ findings }) => findings.length);
  if (failed) reportCaptured(cx.report, failed);
  const values = attempts.flatMap(({ value }) => value ?? []);
  return values.length && values.length === attempts.length ? union(values) : undefined;
}

/** Checks `owner.name = value`. Returns the type of a later read, if that is known. */
export function storeAttribute(
  cx: InferenceContext,
  { source }: Definition,
  node: ast.Attribute,
  owner: Type,
  value: Argument,
): Type | undefined {
  const store = { node, owner, value, wasRead: source.kind === "augmented" };
  // An annotation in a method declares the attribute, and the value has been checked against it.
  if (source.kind === "annotated" && (!source.statement.value || isOnReceiver(cx.inference, node)))
    return value.type();
  const target = writeTarget(owner, node.attr.id);
  if (target.kind === "call")
    noteDeprecatedAccessor(cx, node, readAttribute(owner, node.attr.id)?.owner, "setter");
  if (!store.wasRead && mayBeMissing(target))
    cx.report(
      node,
      "possibly-missing-attribute",
      `${quoted(owner)} may not have an attribute \`${node.attr.id}\``,
    );
  return storeIn(cx, store, target);
}

export function deleteAttribute(cx: InferenceContext, node: ast.Attribute): void {
  const owner = typeOf(cx.inference, node.value);
  const target = writeTarget(owner, node.attr.id, "delete");
  const isFound = readAttribute(owner, node.attr.id) !== undefined;
  // `__delattr__` is asked about any name, so the attribute need not be there.
  const isHooked = !isFound && target.kind === "call" && target.via === "hook";
  if (isHooked) inferExpression(cx, node.value);
  else inferAttribute(cx, node, "deleter");
  if (isFound || isHooked) storeIn(cx, { node, owner, value: undefined, wasRead: true }, target);
}
