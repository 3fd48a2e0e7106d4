/** Calling the methods of a TypedDict that take keys. */
import { call } from "../../calls/call.js";
import { anyValue } from "../../classes/typed-dicts/schema.js";
import { type Complain, complainAt } from "../../operations/outcome.js";
import {
  itemsFor,
  possibleKeys,
  removableItems,
  schemaOf,
  storingFault,
  valueOfItems,
} from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { noneType, strType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { union, unionMembers } from "../../types/unions.js";
import type { TypedDictSchema } from "../../types/type-store.js";
import { type InferenceContext, reportCaptured, silenced } from "../context.js";
import { deferredArgument } from "../expressions/arguments.js";
import { inferElement } from "../expressions/collections.js";
import { tryExpression } from "../expressions/expression.js";
import { keywordEntries, positionalEntries } from "./entries.js";
import { checkEntries } from "./entry-checks.js";

interface KeyedCall {
  readonly cx: InferenceContext;
  readonly receiver: Type;
  readonly schema: TypedDictSchema;
  readonly key: string | Type;
  readonly fallback: ast.Expr | undefined;
  readonly complain: Complain;
}

/** A default is inferred with the item's type if that fits, so `[]` and `{}` get element types. */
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

/**
 * The result of a method of a TypedDict, or of each in a union, or `undefined` for any other call.
 */
export function callTypedDictMethod(
  cx: InferenceContext,
  node: ast.Call,
  callee: Type,
): Type | undefined {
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
  if (fallback) reportCaptured(cx.report, tryExpression(cx, fallback, undefined));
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
              node.args.map((expr) => deferredArgument(silenced(cx), expr)),
            ).returns,
          ],
    ),
  );
}
