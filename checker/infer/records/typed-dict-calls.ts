/** Calling a TypedDict class, and calling the methods of an instance that take keys. */
import { call } from "../../calls/call.js";
import { itemParameters } from "../../classes/typed-dict-members.js";
import { anyValue, typedDictSchema } from "../../classes/typed-dicts.js";
import { type Complain, complainAt } from "../../operations/outcome.js";
import {
  itemsFor,
  possibleKeys,
  removableItems,
  schemaOf,
  storingFault,
  valueOfItems,
} from "../../operations/typed-dict-access.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import {
  instanceOfKnown,
  instancesOfClass,
  noneType,
  ownInstance,
  strType,
} from "../../types/construct.js";
import { isTypedDict } from "../../types/class-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { detailOf } from "../../types/known.js";
import { quoted } from "../../types/display.js";
import { ANY, type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { callableType, signature } from "../../types/signatures.js";
import { tupleElements, tupleType } from "../../types/tuples.js";
import { union, unionMembers } from "../../types/unions.js";
import type { TypedDictSchema } from "../../types/universe.js";
import { type Context, release, silenced } from "../context.js";
import { writtenArgument } from "../expressions/arguments.js";
import { inferElement } from "../expressions/collections.js";
import { tryExpression } from "../expressions/expression.js";
import { inferArguments } from "./functional-classes.js";
import { checkEntries, type Entry, keywordEntries, unpackedEntries } from "./typed-dict-entries.js";

/** The entries of the one positional argument: a mapping, or pairs of keys and values. */
function positionalEntries(cx: Context, { args: [first, ...surplus] }: ast.Call): Entry[] {
  if (surplus[0])
    cx.report(
      surplus[0],
      "too-many-positional-arguments",
      `Expected at most 1 positional argument, found ${surplus.length + 1}`,
    );
  inferArguments(cx, { args: surplus, keywords: [] });
  if (!first) return [];
  const entries = first.kind === "Starred" ? undefined : unpackedEntries(cx, first, true);
  const [only] = entries ?? [];
  const pairs = instanceOfKnown("typing.Iterable", [tupleType([strType(), ANY])]);
  const isPairs =
    only?.kind === "fault" &&
    only.node === first &&
    "type" in only.value &&
    isAssignable(only.value.type, pairs);
  if (!entries) inferElement(cx, first, undefined);
  return !entries || isPairs
    ? [{ kind: "unknownKey", node: first, value: { type: UNKNOWN } }]
    : entries;
}

/** The type arguments of a generic TypedDict are solved as if each written item were a parameter. */
function solvedInstance(
  cx: Context,
  { cls }: ClassType,
  entries: readonly Entry[],
  expected: Type | undefined,
): Type {
  const self = ownInstance(cls);
  const schema = typedDictSchema(self);
  const written = new Map(
    entries.flatMap((entry) =>
      entry.kind === "item" &&
      "expr" in entry.value &&
      (schema?.extra ?? schema?.items.has(entry.key))
        ? [[entry.key, entry.value.expr] as const]
        : [],
    ),
  );
  const constructor = callableType([
    signature(schema ? itemParameters(schema, true) : [], self, cls.typeParameters()),
  ]);
  return call(
    constructor,
    [...written].map(([key, expr]) => writtenArgument(silenced(cx), expr, key)),
    expected,
  ).returns;
}

export function constructTypedDict(
  cx: Context,
  node: ast.Call,
  type: ClassType,
  expected: Type | undefined,
): Type {
  const entries = [...positionalEntries(cx, node), ...keywordEntries(cx, node.keywords)];
  const solved =
    !type.args && type.cls.typeParameters().length
      ? solvedInstance(cx, type, entries, expected)
      : undefined;
  // Where the items contradict what is expected, each wrong item says more than the wrong result.
  const wanted =
    solved &&
    expected?.kind === "instance" &&
    expected.cls === type.cls &&
    !isAssignable(solved, expected)
      ? expected
      : solved;
  const made = wanted?.kind === "instance" ? wanted : instancesOfClass(type);
  checkEntries(cx, node, made, entries);
  return made;
}

function typedDictsTested(classes: Type): ClassInfo[] {
  if (classes.kind === "tuple") return tupleElements(classes).flatMap(typedDictsTested);
  if (classes.kind === "class") return isTypedDict(classes.cls) ? [classes.cls] : [];
  const form = detailOf(classes, "form");
  return form?.form === "Union"
    ? unionMembers(form.type).flatMap((part) =>
        part.kind === "instance" && isTypedDict(part.cls) ? [part.cls] : [],
      )
    : [];
}

/** `isinstance` and `issubclass` raise an error when they are given a TypedDict. */
export function checkClassTest(cx: Context, { args: [, classes] }: ast.Call, test: string): void {
  if (!classes) return;
  for (const { name } of typedDictsTested(inferElement(silenced(cx), classes, undefined)))
    cx.report(
      classes,
      "isinstance-against-typed-dict",
      `\`${name}\` is a TypedDict, which \`${test}\` cannot test for`,
    );
}

interface KeyedCall {
  readonly cx: Context;
  readonly receiver: Type;
  readonly schema: TypedDictSchema;
  readonly key: string | Type;
  readonly fallback: ast.Expr | undefined;
  readonly complain: Complain;
}

/** A default is taken to be of the item's type if it can be, so that `[]` and `{}` mean something. */
function defaultFor({ cx, fallback }: KeyedCall, value: Type): Type | undefined {
  const guided = fallback && tryExpression(cx, fallback, value);
  if (guided && !guided.findings.length && isAssignable(guided.value, value)) return guided.value;
  return fallback && tryExpression(cx, fallback, undefined).value;
}

function get(keyed: KeyedCall): Type {
  const { schema, key } = keyed;
  const item = typeof key === "string" ? (schema.items.get(key) ?? schema.extra) : undefined;
  if (item?.required) return item.type;
  const value = item?.type ?? (schema.extra ? anyValue(schema) : UNKNOWN);
  return union([value, defaultFor(keyed, value) ?? noneType()]);
}

function pop(keyed: KeyedCall): Type {
  const { receiver, schema, key, complain } = keyed;
  const items = removableItems(receiver, schema, key, complain);
  const value = valueOfItems(items);
  return items ? union([value, defaultFor(keyed, value) ?? value]) : value;
}

function setDefault({ cx, receiver, schema, key, fallback, complain }: KeyedCall): Type {
  const items = itemsFor(receiver, schema, key, complain);
  const fault =
    items &&
    storingFault(receiver, key, items, {
      kind: "positional",
      type: (wanted) => (fallback ? tryExpression(cx, fallback, wanted).value : noneType()),
    });
  if (fault) complain("invalid-argument-type", fault);
  return valueOfItems(items);
}

const KEYED_METHODS: ReadonlyMap<string, (keyed: KeyedCall) => Type> = new Map([
  ["get", get],
  ["pop", pop],
  ["setdefault", setDefault],
]);

/** The result of a method of a TypedDict, or of each in a union, or `undefined` for any other call. */
export function callTypedDictMethod(cx: Context, node: ast.Call, callee: Type): Type | undefined {
  const methods = unionMembers(callee);
  const name = methods[0]?.kind === "boundMethod" ? methods[0].fn.info.name : "";
  const perform = KEYED_METHODS.get(name);
  if (!perform && name !== "update") return undefined;
  const targets = methods.map((method) => {
    const schema =
      method.kind === "boundMethod" && method.fn.info.name === name
        ? schemaOf(method.receiver)
        : undefined;
    return schema && method.kind === "boundMethod"
      ? { receiver: method.receiver, schema }
      : undefined;
  });
  if (targets.every((target) => !target)) return undefined;
  if (!perform) {
    if (targets.includes(undefined)) return undefined;
    const entries = [...positionalEntries(cx, node), ...keywordEntries(cx, node.keywords)];
    for (const target of targets)
      if (target) checkEntries(cx, node, target.receiver, entries, true);
    return noneType();
  }
  const [first, fallback, surplus] = node.args;
  if (!first || surplus || node.keywords.length || node.args.some(({ kind }) => kind === "Starred"))
    return undefined;
  const type = inferElement(cx, first, undefined);
  if (fallback) release(cx.report, tryExpression(cx, fallback, undefined));
  if (name === "get" && !isAssignable(type, strType()))
    cx.report(
      first,
      "invalid-argument-type",
      `A key of a TypedDict must be a string, not ${quoted(type)}`,
    );
  const complain = complainAt(cx.report, node);
  return union(
    targets.flatMap((target, i) =>
      target
        ? possibleKeys(type).map((key) => perform({ cx, ...target, key, fallback, complain }))
        : [
            call(
              methods[i] ?? UNKNOWN,
              node.args.map((expr) => writtenArgument(silenced(cx), expr)),
            ).returns,
          ],
    ),
  );
}
