/** Assigning to and deleting attributes and items. */
import { type Argument, positional } from "../../calls/model.js";
import { declaredAttributeType } from "../../classes/attribute-writes.js";
import { readDunder } from "../../classes/attributes.js";
import { complainAt } from "../../operations/outcome.js";
import { changeItem } from "../../operations/subscripts.js";
import { changeTypedDictItem, schemaOf } from "../../operations/typed-dict-access.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { stringValue } from "../../types/construct.js";
import { nominal } from "../../types/fallback.js";
import type { Type } from "../../types/model.js";
import { isPositional } from "../../types/signatures.js";
import { unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/universe.js";
import { capture, type Context, release, silenced } from "../context.js";
import { typeOf, valueOf } from "../expressions/expression.js";
import type { Frame } from "../frame.js";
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

/** The type that `target` is declared to take, to infer the assigned value with. */
export function expectedOfMember(
  frame: Frame,
  target: ast.Attribute | ast.Subscript,
): Type | undefined {
  const owner = typeOf(frame, target.value);
  if (target.kind === "Attribute") return declaredAttributeType(owner, target.attr.id);
  const schema = schemaOf(owner);
  if (schema) return schema.items.get(stringValue(typeOf(frame, target.index)) ?? "")?.type;
  const method = readDunder(owner, "__setitem__");
  const callable = method && semantics().asCallable(method.type);
  const signatures = callable?.kind === "callable" ? callable.signatures : [];
  const chosen = target.index.kind === "Slice" ? signatures.at(-1) : signatures[0];
  return chosen?.typeParameters.length
    ? undefined
    : chosen?.parameters.filter(isPositional)[1]?.type;
}

/** Checks the definition of an attribute or item. Gives the type that reading it back has, if known. */
export function assignToMember(
  cx: Context,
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
  const owner = release(report, valueOf(cx.frame, target.value));
  const assigned = capture(cx, (inner) =>
    source.kind === "delete"
      ? undefined
      : source.kind === "annotated"
        ? annotatedBinding(inner, source.statement)
        : sourceValue(inner, definition),
  );
  const value = release(cx.report, assigned);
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
  if (target.kind === "Subscript")
    return assignToItem(
      store,
      target,
      owner,
      release(report, valueOf(cx.frame, target.index)),
      value,
    );
  return value && storeAttribute(store, definition, target, owner, value);
}

function assignToItem(
  cx: Context,
  target: ast.Subscript,
  owner: Type,
  key: Type,
  value: Type | undefined,
): Type | undefined {
  const argument: Argument | undefined = value && positional(value);
  const { findings } = capture(cx, ({ report }) => {
    const complain = complainAt(report, target);
    for (const container of unionMembers(owner))
      if (!changeTypedDictItem(container, key, argument, complain))
        changeItem(container, positional(key), argument, complain);
  });
  release(cx.report, { value, findings });
  const isPlain = (type: Type): boolean =>
    type.kind === "instance" &&
    (PLAIN_CONTAINERS.has(type.cls.qualified) || schemaOf(type) !== undefined);
  return !findings.length && unionMembers(nominal(owner)).every(isPlain) ? value : undefined;
}
