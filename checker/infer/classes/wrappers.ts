/**
 * Explicit uses of the descriptor methods of functions and properties, such as `f.__get__(obj)`,
 * and `inspect.getattr_static`. The stubs cannot tie their results to the one function or property
 * that they belong to.
 */
import { callWith } from "../../calls/call.js";
import { applyGet } from "../../classes/descriptors.js";
import { isOverridden } from "../../classes/intrinsics.js";
import { classMember, storedMember } from "../../classes/members.js";
import type * as ast from "../../syntax/ast.js";
import {
  stdlibInstance,
  isNone,
  noneType,
  objectType,
  stringValue,
  typeType,
} from "../../types/construct.js";
import { nominal } from "../../types/fallback.js";
import { detailOf, knownObject } from "../../types/known-objects.js";
import { namedClass, subclassOf } from "../../types/meta.js";
import { NEVER, type Parameter, type Type, UNKNOWN } from "../../types/model.js";
import { classOf } from "../../types/mro.js";
import {
  callableType,
  defaultOfType,
  parameter,
  positionalParameter,
  signature,
} from "../../types/signatures.js";
import { mapUnion, union } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { capture, type InferenceContext, reportCaptured } from "../context.js";
import { inferOrdinaryCall, reportCallErrors } from "../expressions/calls.js";
import { typeOf } from "../expressions/expression.js";

const ACCESSORS: ReadonlyMap<unknown, "getter" | "setter" | "deleter"> = new Map([
  ["__get__", "getter"],
  ["__set__", "setter"],
  ["__delete__", "deleter"],
] as const);

function signaturesFor(method: string, leading: readonly Parameter[]): Type {
  const none = noneType();
  const instance = positionalParameter(objectType(), "instance");
  const lists =
    method === "__get__"
      ? [
          [positionalParameter(none, "instance"), positionalParameter(typeType(), "owner")],
          [
            instance,
            parameter("owner", "positionalOnly", union([typeType(), none]), defaultOfType(none)),
          ],
        ]
      : [
          method === "__set__"
            ? [instance, positionalParameter(objectType(), "value")]
            : [instance],
        ];
  return callableType(lists.map((list) => signature([...leading, ...list], UNKNOWN)));
}

/**
 * The type of a method wrapper. Its `parts` are its signatures and, unless it is read from the
 * class, the object that it is bound to.
 */
function methodWrapper(method: string, label: string, callable: Type, subject?: Type): Type {
  return knownObject(
    {
      tag: "opaque",
      feature: "wrapper",
      label,
      parts: subject ? [callable, subject] : [callable],
      payload: method,
    },
    stdlibInstance(subject ? "types.MethodWrapperType" : "types.WrapperDescriptorType"),
  );
}

function unboundWrapper(owner: Type, name: string): Type | undefined {
  const cls =
    owner.kind === "class" || owner.kind === "subclassOf"
      ? namedClass(owner)?.cls.qualified
      : undefined;
  const kind =
    cls === "builtins.property"
      ? "property"
      : cls === "types.FunctionType" && name === "__get__"
        ? "function"
        : undefined;
  if (!cls || !kind) return undefined;
  return methodWrapper(
    name,
    `<wrapper-descriptor '${name}' of '${kind}' objects>`,
    signaturesFor(name, [positionalParameter(stdlibInstance(cls), "self")]),
  );
}

/** `owner.name`, if that is one of these methods. */
export function wrapperAttribute(owner: Type, name: string): Type | undefined {
  if (!ACCESSORS.has(name)) return undefined;
  const bound = (of: string): Type =>
    methodWrapper(name, `<method-wrapper '${name}' of ${of}>`, signaturesFor(name, []), owner);
  if (owner.kind === "function")
    return name === "__get__" ? bound(`function '${owner.info.name}'`) : undefined;
  const property = detailOf(owner, "property");
  if (!property) return unboundWrapper(owner, name);
  const accessor = property.getter ?? property.setter;
  return isOverridden(nominal(owner), name)
    ? undefined
    : bound(accessor?.kind === "function" ? `property '${accessor.info.name}'` : "property");
}

function plainArguments(
  { inference }: InferenceContext,
  { args, keywords }: ast.Call,
): Type[] | undefined {
  return keywords.length || args.some(({ kind }) => kind === "Starred")
    ? undefined
    : args.map((argument) => typeOf(inference, argument));
}

function runDescriptor(
  cx: InferenceContext,
  node: ast.Call,
  method: unknown,
  [subject, instance, last]: readonly Type[],
): Type {
  const slot = ACCESSORS.get(method);
  if (!subject || !instance || !slot) return UNKNOWN;
  const receiver = isNone(instance) ? undefined : instance;
  const property = detailOf(subject, "property");
  if (subject.kind === "function")
    return applyGet(subject, receiver, () => (last && !isNone(last) ? last : subclassOf(instance)));
  if (!property) return slot === "getter" ? UNKNOWN : noneType();
  if (slot === "getter" && !receiver) return subject;
  const accessor = property[slot];
  if (!accessor) {
    cx.report(node, "call-non-callable", `This property has no ${slot}`);
    return UNKNOWN;
  }
  const result = callWith(accessor, slot === "setter" && last ? [instance, last] : [instance]);
  reportCallErrors(cx, result, node);
  return slot === "getter" || result.returns.kind === "never" ? result.returns : noneType();
}

export function inferWrapperCall(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  const detail = detailOf(callee, "opaque");
  if (detail?.feature !== "wrapper") return undefined;
  const attempt = capture(cx, (quiet) => inferOrdinaryCall(quiet, node, callee, undefined));
  reportCaptured(cx.report, attempt);
  const args = attempt.findings.length ? undefined : plainArguments(cx, node);
  return args
    ? runDescriptor(cx, node, detail.payload, [...detail.parts.slice(1), ...args])
    : UNKNOWN;
}

/** What is stored under `name`, with no descriptor applied, or else `fallback`. */
function staticAttribute(type: Type, name: string, fallback: Type): Type {
  if (type.kind === "dynamic") return union([type, fallback]);
  const plain = nominal(type);
  const unbound =
    type.kind === "function" || plain.kind === "instance"
      ? unboundWrapper(subclassOf(plain), name)
      : undefined;
  if (unbound && ACCESSORS.has(name)) return unbound;
  const own = type.kind === "class" || type.kind === "subclassOf" ? namedClass(type) : undefined;
  const cls = plain.kind === "instance" || plain.kind === "tuple" ? classOf(plain) : undefined;
  const member =
    type.kind === "module"
      ? semantics().moduleMember(type, name)
      : ((own && classMember(own, name)) ??
        (cls && (classMember(cls, name) ?? storedMember(cls, name))));
  if (!member) return cls ? fallback : UNKNOWN;
  return member.definite ? member.type : union([member.type, fallback]);
}

/** `inspect.getattr_static` with a name that is known. */
export function inferGetattrStatic(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
  const [owner, attribute, fallback = NEVER, extra] = plainArguments(cx, node) ?? [];
  const name = stringValue(attribute);
  if (!owner || name === undefined || extra) return undefined;
  inferOrdinaryCall(cx, node, callee, undefined);
  return mapUnion(owner, (type) => staticAttribute(type, name, fallback));
}
