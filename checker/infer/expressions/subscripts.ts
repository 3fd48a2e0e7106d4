/** `value[index]`: an item of a value, or the object that a generic type expression makes. */
import { call } from "../../calls/call.js";
import { readAttribute, readDunder } from "../../classes/attributes.js";
import { complainAt } from "../../operations/outcome.js";
import { getItem } from "../../operations/subscripts.js";
import type * as ast from "../../syntax/ast.js";
import { walkExpression } from "../../syntax/walk.js";
import { ALIAS_BINDER, stdlibInstance } from "../../types/construct.js";
import { CLASS_ALIASES, knownObject, type SpecialForm } from "../../types/known-objects.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { mapUnion, union } from "../../types/unions.js";
import type { TypeContext } from "../annotations/context.js";
import { genericBase } from "../annotations/generic-bases.js";
import { withMetadata } from "../annotations/metadata.js";
import { peek } from "../annotations/operands.js";
import { evaluateTypeArguments } from "../annotations/type-arguments.js";
import { evaluateSubscript } from "../annotations/type-expressions.js";
import { isTypeObject } from "../annotations/union-objects.js";
import { isInitVar, typeAsValue } from "../annotations/values.js";
import { capture, type InferenceContext, reportCaptured } from "../context.js";
import { narrowReference } from "../names/lookup.js";
import { narrowLookup } from "../narrowing/lookups.js";
import { widenMixinSelf } from "../untyped/mixins.js";
import { deferredArgument } from "./arguments.js";
import { reportCallErrors } from "./calls.js";
import { inferExpression } from "./expression.js";

/** Forms whose objects mean something only to code that inspects annotations. */
const OPAQUE_FORMS: readonly SpecialForm[] = [
  "Final",
  "ClassVar",
  "Required",
  "NotRequired",
  "ReadOnly",
  "Unpack",
  "Concatenate",
  "TypedDict",
];

/** The type object for `base[...]` if `base` is generic; `undefined` for an ordinary subscript. */
function typeObject(outer: InferenceContext, node: ast.Subscript, base: Type): Type | undefined {
  if (base.kind !== "class" && base.kind !== "known") return undefined;
  if (isInitVar(base)) return ANY;
  const cx: TypeContext = {
    evaluated: !outer.deferred,
    ...outer,
    binder: outer.binder ?? ALIAS_BINDER,
    deferred: outer.deferred || outer.inference.file.isStub,
  };
  if (base.kind === "class") {
    const isGeneric =
      base.args !== undefined ||
      base.cls.typeParameters().length > 0 ||
      base.cls.qualified === "builtins.type";
    return isGeneric && !readDunder(base, "__getitem__")?.owner
      ? typeAsValue(
          evaluateSubscript(cx, node, base),
          base.cls.qualified === "builtins.type" ? "Type" : undefined,
        )
      : undefined;
  }
  const { detail } = base;
  switch (detail.tag) {
    case "special": {
      const { name } = detail;
      if (name === "Generic" || name === "Protocol") return genericBase(cx, node, name);
      if (OPAQUE_FORMS.includes(name)) return UNKNOWN;
      const isClass = CLASS_ALIASES[name] !== undefined && name !== "Type";
      const form = isClass ? undefined : name === "Optional" ? "Union" : name;
      return withMetadata(cx, node, typeAsValue(evaluateSubscript(cx, node, base), form));
    }
    case "form":
      return withMetadata(cx, node, typeAsValue(evaluateSubscript(cx, node, base), detail.form));
    case "alias": {
      const parameters = detail.args ? [] : detail.alias.typeParameters();
      return parameters.length
        ? knownObject(
            { ...detail, args: evaluateTypeArguments(cx, node, parameters) },
            stdlibInstance("types.GenericAlias"),
          )
        : typeAsValue(evaluateSubscript(cx, node, base));
    }
    default:
      return undefined;
  }
}

/** A name that one of several imports defines is generic if each of the known ones is. */
function typeObjects(cx: InferenceContext, node: ast.Subscript, container: Type): Type | undefined {
  if (container.kind !== "union") return typeObject(cx, node, container);
  const bases = container.members.filter(({ kind }) => kind !== "dynamic");
  if (!bases.length || !bases.every(({ kind }) => kind === "class" || kind === "known"))
    return undefined;
  const objects = capture(cx, (inner) =>
    container.members.map((base) =>
      base.kind === "dynamic" ? base : typeObject(inner, node, base),
    ),
  );
  return objects.value.every((object) => object !== undefined)
    ? reportCaptured(cx.report, { ...objects, value: union(objects.value) })
    : undefined;
}

/** A function may build a type from values, as in `list[cls]`. That is valid, and is `Unknown`. */
function typeObjectOrUnknown(
  cx: InferenceContext,
  node: ast.Subscript,
  container: Type,
): Type | undefined {
  const { kind } = cx.inference.scope;
  if (
    kind === "module" ||
    kind === "class" ||
    kind === "typeParameters" ||
    !mayBeGeneric(container)
  )
    return typeObjects(cx, node, container);
  const object = capture(cx, (inner) => typeObjects(inner, node, container));
  if (
    !object.findings.some(({ rule }) => rule === "invalid-type-form") ||
    !isComputed(cx, node.index)
  )
    return reportCaptured(cx.report, object);
  inferExpression(cx, node.index);
  return UNKNOWN;
}

const mayBeGeneric = ({ kind }: Type): boolean =>
  kind === "class" || kind === "known" || kind === "union";

function isComputed(cx: InferenceContext, index: ast.Expr): boolean {
  let found = false;
  walkExpression(index, (expr) => {
    const value = expr.kind === "Name" ? peek(cx, expr) : undefined;
    found ||=
      expr.kind === "Call" ||
      (value !== undefined && value.kind !== "module" && !isTypeObject(value));
  });
  return found;
}

export function inferSubscript(cx: InferenceContext, node: ast.Subscript): Type {
  const container = widenMixinSelf(inferExpression(cx, node.value));
  const object = typeObjectOrUnknown(cx, node, container);
  if (object) return object;
  const index = deferredArgument(cx, node.index);
  index.reportFindings(undefined);
  const item = mapUnion(container, (value) => {
    const isClass =
      (value.kind === "class" || value.kind === "subclassOf") && !readDunder(value, "__getitem__");
    const hook = isClass ? readAttribute(value, "__class_getitem__") : undefined;
    if (isClass && !hook && value.kind === "class" && value.cls.typeParameters().length)
      return UNKNOWN;
    if (!hook)
      return value.kind === "known" && value.detail.tag === "special"
        ? UNKNOWN
        : getItem(value, index, complainAt(cx.report, node));
    const result = call(hook.type, [index]);
    reportCallErrors(cx, result, node);
    return result.returns;
  });
  return narrowLookup(cx, node, narrowReference(cx, node, item).type);
}
