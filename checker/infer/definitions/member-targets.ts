/** Assigning to and deleting attributes and items. */
import { call } from "../../calls/call.js";
import { type Argument, positional } from "../../calls/model.js";
import {
  acceptedType,
  declaredAttributeType,
  type WriteTarget,
  writeTarget,
} from "../../classes/attribute-writes.js";
import { readDunder } from "../../classes/attributes.js";
import { complainAt } from "../../operations/outcome.js";
import { changeItem } from "../../operations/subscripts.js";
import { changeTypedDictItem, schemaOf } from "../../operations/typed-dict-access.js";
import { isAssignable } from "../../relations/relation.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { stringValue } from "../../types/construct.js";
import { Qualifier } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import type { Type } from "../../types/model.js";
import { isPositional } from "../../types/signatures.js";
import { unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/universe.js";
import { capture, type Context, release, silenced } from "../context.js";
import { inferAttribute } from "../expressions/attributes.js";
import { typeOf, valueOf } from "../expressions/expression.js";
import type { Frame } from "../frame.js";
import { annotatedBinding, narrowOnAssignment, reportWrongValue, sourceValue } from "./bindings.js";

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
    inferAttribute(cx, target);
    return undefined;
  }
  // An augmented assignment has read the target already, and reported what is wrong in it.
  const { report } = source.kind === "augmented" ? silenced(cx) : cx;
  const owner = release(report, valueOf(cx.frame, target.value));
  const value =
    source.kind === "delete"
      ? undefined
      : source.kind === "annotated"
        ? annotatedBinding(cx, source.statement)
        : sourceValue(cx, definition);
  if (target.kind === "Subscript")
    return assignToItem(cx, target, owner, release(report, valueOf(cx.frame, target.index)), value);
  if (
    !value ||
    (source.kind === "annotated" &&
      (isOwnAttribute(cx.frame, definition) || !source.statement.value))
  )
    return value;
  return store(
    cx,
    target,
    owner,
    writeTarget(owner, target.attr.id),
    value,
    source.kind === "augmented",
  );
}

function isOwnAttribute(frame: Frame, definition: Definition): boolean {
  const name = "attr" in definition.target ? definition.target.attr.id : "";
  for (let scope = frame.scope.parent; scope; scope = scope.parent)
    if (scope.attributes?.get(name)?.some((assignment) => assignment.definition === definition))
      return true;
  return false;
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

/** A `Final` attribute without a value in the class body gets its one value in `__init__`. */
function initialises({ scope }: Frame, { value }: ast.Attribute): boolean {
  return (
    scope.kind === "function" &&
    ["__init__", "__post_init__"].includes(scope.node.name.id) &&
    value.kind === "Name" &&
    value.id === scope.node.parameters[0]?.name.id
  );
}

function store(
  cx: Context,
  node: ast.Attribute,
  owner: Type,
  target: WriteTarget,
  value: Type,
  wasRead: boolean,
): Type | undefined {
  const what = (): string => `attribute \`${node.attr.id}\` of ${quoted(owner)}`;
  switch (target.kind) {
    case "stored": {
      const { member, type } = target;
      if (member.qualifiers & Qualifier.Final && !initialises(cx.frame, node))
        cx.report(node, "invalid-assignment", `Cannot assign to ${what()}, which is \`Final\``);
      else if (isAssignable(value, type)) return narrowOnAssignment(type, value);
      else reportWrongValue(cx, node, what(), type, value);
      return undefined;
    }
    case "call": {
      const result = call(target.callee, [...target.leading, value].map(positional));
      const accepted = result.errors.length ? acceptedType(target) : undefined;
      if (accepted && target.via === "descriptor")
        reportWrongValue(cx, node, what(), accepted, value);
      else if (accepted)
        cx.report(
          node,
          "unresolved-attribute",
          `Cannot assign ${quoted(value)} to ${what()}: its \`__setattr__\` does not accept that`,
        );
      else if (result.returns.kind === "never")
        cx.report(
          node,
          "invalid-assignment",
          `Cannot assign to ${what()}: its setter never returns`,
        );
      return undefined;
    }
    case "all":
      return target.targets
        .map((inner) =>
          store(
            cx,
            node,
            owner,
            inner.kind === "missing" && target.targets.some(({ kind }) => kind !== "missing")
              ? { kind: "readOnly" }
              : inner,
            value,
            wasRead,
          ),
        )
        .every((type) => type)
        ? value
        : undefined;
    case "any": {
      const attempts = target.targets.map((inner) =>
        capture(cx, (quiet) => store(quiet, node, owner, inner, value, wasRead)),
      );
      const chosen = attempts.find(({ findings }) => !findings.length) ?? attempts[0];
      return chosen && release(cx.report, chosen);
    }
    case "missing":
      if (!wasRead)
        cx.report(
          node,
          "unresolved-attribute",
          `${quoted(owner)} has no attribute \`${node.attr.id}\``,
        );
      return undefined;
    case "readOnly":
      cx.report(node, "invalid-assignment", `Cannot assign to ${what()}`);
      return undefined;
    case "classOnly":
      cx.report(
        node,
        "invalid-attribute-access",
        `Cannot assign to ${what()} through an instance: it is a \`ClassVar\``,
      );
      return undefined;
    case "instanceOnly":
      cx.report(
        node,
        "invalid-attribute-access",
        `Cannot assign to ${what()} through the class: it is set on instances`,
      );
      return undefined;
  }
}
