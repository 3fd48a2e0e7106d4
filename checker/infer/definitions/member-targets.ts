/** Assigning to and deleting attributes and items. */
import { type Argument, positional } from "../../calls/model.js";
import { declaredAttributeType } from "../../classes/attribute-writes.js";
import { readDunder } from "../../classes/attributes.js";
import { complainAt } from "../../operations/outcome.js";
import { changeItem } from "../../operations/subscripts.js";
import { changeTypedDictItem, schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { stringValue } from "../../types/construct.js";
import { nominal } from "../../types/fallback.js";
import type { Type } from "../../types/model.js";
import { withoutPlaceholders } from "../../types/placeholder.js";
import { isPositional } from "../../types/signatures.js";
import { unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { capture, type InferenceContext, reportCaptured, silenced } from "../context.js";
import { inferExpression, tryExpression, typeOf, valueOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import { deleteAttribute, storeAttribute } from "./attribute-targets.js";
import { annotatedBinding, sourceValue } from "./bindings.js";

/** Containers that give back exactly what was stored, so that assigning to an item narrows it. */
const PLAIN_CONTAINERS = new Set([
  "builtins.list",
  "builtins.dict",
  "builtins.bytearray",
  "collections.defaultdict",
  "collections.OrderedDict",
  "collections.deque",
  "collections.ChainMap",
  "collections.Counter",
]);

const DISPLAYS: ReadonlySet<ast.Expr["kind"]> = new Set([
  "List",
  "Set",
  "Dict",
  "Tuple",
  "ListComp",
  "SetComp",
  "DictComp",
  "Call",
]);

/** The parameter of `__setitem__` at `position`, where one overload is clearly meant. */
function itemParameter(container: Type, target: ast.Subscript, position: 0 | 1): Type | undefined {
  if (
    container.kind === "intersection" &&
    container.positive.filter((part) => readDunder(part, "__setitem__")).length > 1
  )
    return undefined;
  const method = readDunder(container, "__setitem__");
  const callable = method && semantics().asCallable(method.type);
  const signatures = callable?.kind === "callable" ? callable.signatures : [];
  const chosen = target.index.kind === "Slice" ? signatures.at(-1) : signatures[0];
  return chosen?.typeParameters.length
    ? undefined
    : chosen?.parameters.filter(isPositional)[position]?.type;
}

/** What every member of the union `owner` expects, if they all agree. */
function commonExpectedType(
  owner: Type,
  expect: (member: Type) => Type | undefined,
): Type | undefined {
  const [only, other] = new Set(unionMembers(owner).flatMap((member) => expect(member) ?? []));
  return other ? undefined : only;
}

/** The type that `target` is declared to take, to infer the assigned value with. */
export function expectedOfMember(
  inference: ScopeInference,
  target: ast.Attribute | ast.Subscript,
): Type | undefined {
  return commonExpectedType(typeOf(inference, target.value), (owner) => {
    if (target.kind === "Attribute") return declaredAttributeType(owner, target.attr.id);
    const schema = schemaOf(owner);
    return schema
      ? schema.items.get(stringValue(typeOf(inference, target.index)) ?? "")?.type
      : itemParameter(owner, target, 1);
  });
}

/**
 * `expr`, of type `type`, as an argument. A display or call is inferred again if the target expects
 * a type that `type` does not fit.
 */
function reinferableArgument(
  cx: InferenceContext,
  type: Type,
  expr: ast.Expr | undefined,
): Argument {
  if (!expr || !DISPLAYS.has(expr.kind)) return positional(type);
  return {
    kind: "positional",
    context: "sensitive",
    type: (expected) =>
      !expected || isAssignable(withoutPlaceholders(type), expected)
        ? type
        : tryExpression(cx, expr, expected).value,
  };
}

function keyOf(cx: InferenceContext, target: ast.Subscript, owner: Type): Argument {
  const { index } = target;
  const expected = DISPLAYS.has(index.kind)
    ? commonExpectedType(owner, (member) => itemParameter(member, target, 0))
    : undefined;
  return reinferableArgument(
    cx,
    expected
      ? inferExpression(cx, index, expected)
      : reportCaptured(cx.report, valueOf(cx.inference, index)),
    index,
  );
}

/** Checks a write to an attribute or item. Returns the type of a later read, if known. */
export function assignToMember(
  cx: InferenceContext,
  definition: Definition,
  target: ast.Attribute | ast.Subscript,
): Type | undefined {
  const { source } = definition;
  if (source.kind === "delete" && target.kind === "Attribute") {
    deleteAttribute(cx, target);
    return undefined;
  }
  // An augmented assignment has read the target already, and reported what is wrong in it.
  const { report } = source.kind === "augmented" ? silenced(cx) : cx;
  const owner = reportCaptured(report, valueOf(cx.inference, target.value));
  const assigned = capture(cx, (inner) =>
    source.kind === "delete"
      ? undefined
      : source.kind === "annotated"
        ? annotatedBinding(inner, source.statement)
        : sourceValue(inner, definition),
  );
  const value = reportCaptured(cx.report, assigned);
  const isUnreadable =
    source.kind === "augmented" &&
    assigned.findings.some(
      ({ start, end, rule }) =>
        start === target.start &&
        end <= target.end &&
        rule !== "deprecated" &&
        !rule.startsWith("possibly-"),
    );
  const store = isUnreadable ? silenced(cx) : cx;
  const argument =
    value &&
    reinferableArgument(
      cx,
      value,
      source.kind === "assignment" && source.target === target ? source.statement.value : undefined,
    );
  if (target.kind === "Subscript")
    return assignToItem(store, target, owner, keyOf({ ...cx, report }, target, owner), argument);
  return argument && storeAttribute(store, definition, target, owner, argument);
}

function assignToItem(
  cx: InferenceContext,
  target: ast.Subscript,
  owner: Type,
  key: Argument,
  argument: Argument | undefined,
): Type | undefined {
  const value = argument?.type();
  const { findings } = capture(cx, ({ report }) => {
    const reportAtTarget = complainAt(report, target);
    for (const container of unionMembers(owner))
      if (!changeTypedDictItem(container, key.type(), argument, reportAtTarget))
        changeItem(container, key, argument, reportAtTarget);
  });
  reportCaptured(cx.report, { value, findings });
  const isPlain = (type: Type): boolean =>
    type.kind === "instance" &&
    (PLAIN_CONTAINERS.has(type.cls.qualified) || schemaOf(type) !== undefined);
  return !findings.length && unionMembers(nominal(owner)).every(isPlain) ? value : undefined;
}
