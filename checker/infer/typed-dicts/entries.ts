/** What a display or a call puts into a TypedDict. */
import { isClosed } from "../../classes/typed-dicts/schema.js";
import { possibleKeys, schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import type { RuleName } from "../../diagnostics/registry.js";
import { stdlibInstance, objectType, strType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { tupleType } from "../../types/tuples.js";
import { union, unionMembers } from "../../types/unions.js";
import type { TypedDictSchema } from "../../types/type-store.js";
import type { InferenceContext } from "../context.js";
import { mappingItems } from "../expressions/arguments.js";
import { inferElement } from "../expressions/collections.js";
import { displayElements, inferArguments } from "../special-classes/functional-classes.js";

/** A value as it is written, or as another mapping holds it. */
export type Value = { readonly expr: ast.Expr } | { readonly type: Type };

export type DictEntry = { readonly node: ast.Span; readonly value: Value } & (
  | {
      readonly kind: "item";
      readonly key: string;
      /** Whether the key is sure to be there, and so replaces what came before. */
      readonly certain: boolean;
      /** Whether a target without this key accepts it, as an open TypedDict has undeclared keys. */
      readonly mayBeHidden?: boolean;
    }
  /**
   * Any key but those in `except`: the extra or hidden items of a TypedDict, a mapping, or one
   * `str`.
   */
  | {
      readonly kind: "extra" | "hidden" | "mapping" | "anyKey";
      readonly except?: ReadonlyMap<string, unknown>;
    }
  | { readonly kind: "unknownKey" }
  | { readonly kind: "fault"; readonly rule: RuleName; readonly message: string }
);

/** The entries of a value that is one of the TypedDicts `schemas`. */
function schemaEntries(
  node: ast.Span,
  schemas: readonly TypedDictSchema[],
  mayBeHidden: boolean,
): DictEntry[] {
  const keys = new Set(schemas.flatMap(({ items }) => [...items.keys()]));
  const others = schemas.flatMap((schema): DictEntry[] =>
    isClosed(schema)
      ? []
      : [
          {
            kind: schema.extra ? "extra" : "hidden",
            node,
            value: { type: schema.extra?.type ?? objectType() },
            except: schema.items,
          },
        ],
  );
  const named = [...keys].flatMap((key): DictEntry[] => {
    const items = schemas.map((schema) => schema.items.get(key));
    const type = union(items.flatMap((item) => item?.type ?? []));
    return type.kind === "never"
      ? []
      : [
          {
            kind: "item",
            node,
            key,
            value: { type },
            certain: items.every((item) => item?.required),
            mayBeHidden,
          },
        ];
  });
  return [...others, ...named];
}

/** The entries of `**expr`, or with `mayBeHidden` of a mapping that is copied whole. */
export function unpackedEntries(
  cx: InferenceContext,
  node: ast.Expr,
  mayBeHidden = false,
): DictEntry[] {
  if (node.kind === "Dict") return displayEntries(cx, node);
  const branches = node.kind === "IfExp" ? [node.body, node.orelse] : [];
  if (branches.some(({ kind }) => kind === "Dict") && node.kind === "IfExp") {
    inferElement(cx, node.test, undefined);
    const [body = [], orelse = []] = branches.map((branch) =>
      unpackedEntries(cx, branch, mayBeHidden),
    );
    const isIn = (entries: readonly DictEntry[], key: string): boolean =>
      entries.some((entry) => entry.kind === "item" && entry.key === key && entry.certain);
    // Neither branch overrides the other, so only the one checked last marks a key as certain.
    return [
      ...body.map((entry) =>
        entry.kind === "item"
          ? { ...entry, certain: entry.certain && isIn(orelse, entry.key) }
          : entry,
      ),
      ...orelse.map((entry) => (entry.kind === "item" ? { ...entry, certain: false } : entry)),
    ];
  }
  const type = inferElement(cx, node, undefined);
  const schemas = unionMembers(type).map(schemaOf);
  if (schemas.length && schemas.every((schema) => schema !== undefined))
    return schemaEntries(node, schemas, mayBeHidden);
  const [key, value] = (schemas.length ? mappingItems(type) : [UNKNOWN, UNKNOWN]) ?? [];
  if (key && value && isAssignable(key, strType()))
    return [{ kind: "mapping", node, value: { type: value } }];
  return [
    {
      kind: "fault",
      node,
      value: { type },
      rule: "invalid-argument-type",
      message: `Expected a mapping with string keys, found ${quoted(type)}`,
    },
  ];
}

export function displayEntries(
  cx: InferenceContext,
  { items }: Pick<ast.Dict, "items">,
): DictEntry[] {
  return items.flatMap(({ key: node, value: expr }): DictEntry[] => {
    if (!node) return unpackedEntries(cx, expr);
    const keys = possibleKeys(inferElement(cx, node, undefined));
    return keys.map((key): DictEntry => {
      const common = { node, value: { expr } };
      if (typeof key === "string")
        return { ...common, kind: "item", key, certain: keys.length === 1 };
      if (key.kind === "dynamic") return { ...common, kind: "unknownKey" };
      return isAssignable(key, strType())
        ? { ...common, kind: "anyKey" }
        : {
            ...common,
            kind: "fault",
            rule: "invalid-key",
            message: `A key of a TypedDict must be a string, not ${quoted(key)}`,
          };
    });
  });
}

export const keywordEntries = (
  cx: InferenceContext,
  keywords: readonly ast.Keyword[],
): DictEntry[] =>
  keywords.flatMap((node): DictEntry[] =>
    node.name
      ? [{ kind: "item", node, key: node.name.id, value: { expr: node.value }, certain: true }]
      : unpackedEntries(cx, node.value),
  );

/** `[("a", 1)]` as `{"a": 1}`, if every pair is written out. */
export function pairsAsDisplay(expr: ast.Expr): Pick<ast.Dict, "items"> | undefined {
  const items = displayElements(expr)?.map((element) => {
    const pair = displayElements(element);
    const [key, value, more] = pair?.some(({ kind }) => kind === "Starred") ? [] : (pair ?? []);
    return key && value && !more ? { key, value } : undefined;
  });
  return items?.every((item) => item !== undefined) ? { items } : undefined;
}

/** The entries of the one positional argument: a mapping, or pairs of keys and values. */
export function positionalEntries(
  cx: InferenceContext,
  { args: [first, ...surplus] }: ast.Call,
): DictEntry[] {
  if (surplus[0])
    cx.report(
      surplus[0],
      "too-many-positional-arguments",
      `Expected at most 1 positional argument, found ${surplus.length + 1}`,
    );
  inferArguments(cx, { args: surplus, keywords: [] });
  if (!first) return [];
  const written = pairsAsDisplay(first);
  if (written) return displayEntries(cx, written);
  const entries = first.kind === "Starred" ? undefined : unpackedEntries(cx, first, true);
  const [only] = entries ?? [];
  const pairs = stdlibInstance("typing.Iterable", [tupleType([strType(), ANY])]);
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
