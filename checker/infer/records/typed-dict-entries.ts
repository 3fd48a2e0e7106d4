/** What a display or a call puts into a TypedDict, and whether it fits. */
import { isClosed, statedExtra } from "../../classes/typed-dicts.js";
import {
  describeKey,
  noSuchKey,
  possibleKeys,
  schemaOf,
} from "../../operations/typed-dict-access.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import type { RuleName } from "../../diagnostics/registry.js";
import { objectType, strType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { union, unionMembers } from "../../types/unions.js";
import type { TypedDictItem, TypedDictSchema } from "../../types/universe.js";
import { type Context } from "../context.js";
import { mappingItems } from "../expressions/arguments.js";
import { inferElement } from "../expressions/collections.js";
import { tryExpression } from "../expressions/expression.js";

/** A value as it is written, or as another mapping holds it. */
type Value = { readonly expr: ast.Expr } | { readonly type: Type };

export type Entry = { readonly node: ast.Span; readonly value: Value } & (
  | {
      readonly kind: "item";
      readonly key: string;
      /** Whether the key is sure to be there, and so replaces what came before. */
      readonly certain: boolean;
      /** Whether a target without this key takes it as one of its hidden items. */
      readonly mayBeHidden?: boolean;
    }
  /** Any key but those in `except`: the extra or hidden items of a TypedDict, a mapping, or one `str`. */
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
): Entry[] {
  const keys = new Set(schemas.flatMap(({ items }) => [...items.keys()]));
  const others = schemas.flatMap((schema): Entry[] =>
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
  const named = [...keys].flatMap((key): Entry[] => {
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
export function unpackedEntries(cx: Context, node: ast.Expr, mayBeHidden = false): Entry[] {
  if (node.kind === "Dict") return displayEntries(cx, node);
  const branches = node.kind === "IfExp" ? [node.body, node.orelse] : [];
  if (branches.some(({ kind }) => kind === "Dict") && node.kind === "IfExp") {
    inferElement(cx, node.test, undefined);
    const [body = [], orelse = []] = branches.map((branch) =>
      unpackedEntries(cx, branch, mayBeHidden),
    );
    const isIn = (entries: readonly Entry[], key: string): boolean =>
      entries.some((entry) => entry.kind === "item" && entry.key === key && entry.certain);
    // Neither branch replaces the other, so only the one that is checked last settles a key.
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

export function displayEntries(cx: Context, { items }: ast.Dict): Entry[] {
  return items.flatMap(({ key: node, value: expr }): Entry[] => {
    if (!node) return unpackedEntries(cx, expr);
    const keys = possibleKeys(inferElement(cx, node, undefined));
    return keys.map((key): Entry => {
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

export const keywordEntries = (cx: Context, keywords: readonly ast.Keyword[]): Entry[] =>
  keywords.flatMap((node): Entry[] =>
    node.name
      ? [{ kind: "item", node, key: node.name.id, value: { expr: node.value }, certain: true }]
      : unpackedEntries(cx, node.value),
  );

/** Checks entries against one TypedDict, from the last to the first, since later keys replace earlier ones. */
class Fitting {
  fits = true;
  private readonly settled = new Set<string>();
  private mayHaveAnyKey = false;

  constructor(
    private readonly cx: Context,
    private readonly target: Type,
    private readonly schema: TypedDictSchema,
    private readonly isUpdate: boolean,
  ) {}

  private fail(node: ast.Span, rule: RuleName, message: string): void {
    this.fits = false;
    this.cx.report(node, rule, message, {
      declaration: this.target.kind === "instance" ? this.target.cls.site : undefined,
    });
  }

  private typeOf(value: Value, expected?: Type): Type {
    return "type" in value ? value.type : inferElement(this.cx, value.expr, expected);
  }

  private checkValue({ node, value }: Entry, key: string | Type, item: TypedDictItem): void {
    const type = this.typeOf(value, item.type);
    if (this.isUpdate && item.readOnly)
      return this.fail(
        node,
        "invalid-argument-type",
        `Cannot set ${describeKey(this.target, key)}: it is read-only`,
      );
    if (isAssignable(type, item.type)) return;
    const expr = "expr" in value ? value.expr : undefined;
    // A nested display has said what is wrong with it.
    if (
      expr?.kind === "Dict" &&
      tryExpression(this.cx, expr, item.type).findings.some(({ rule }) => rule !== "revealed-type")
    )
      this.fits = false;
    else
      this.fail(
        expr ?? node,
        "invalid-argument-type",
        `Wrong value for ${describeKey(this.target, key)}: expected ${quoted(item.type, type)}, found ${quoted(type, item.type)}`,
      );
  }

  private addItem(entry: Entry & { readonly kind: "item" }): void {
    const { key } = entry;
    const item = this.schema.items.get(key) ?? statedExtra(this.schema);
    if (item && !this.settled.has(key)) this.checkValue(entry, key, item);
    else this.typeOf(entry.value, item?.type);
    if (!item && !(entry.mayBeHidden && !this.schema.extra))
      this.fail(entry.node, "invalid-key", noSuchKey(this.target, this.schema, key));
    if (entry.certain) this.settled.add(key);
  }

  private addUnnamed(
    entry: Entry & { readonly kind: "extra" | "hidden" | "mapping" | "anyKey" },
  ): void {
    const { schema } = this;
    const { kind, node, except } = entry;
    const extra = statedExtra(schema);
    const type = this.typeOf(entry.value, extra?.type);
    this.mayHaveAnyKey ||= kind === "mapping";
    if (type.kind === "dynamic" && kind !== "anyKey") return;
    if (isClosed(schema) || (!extra && kind === "extra" && !this.isUpdate))
      return this.fail(
        node,
        "invalid-key",
        `This may give ${quoted(this.target)} keys that it does not have`,
      );
    if (!extra && (kind === "hidden" || kind === "anyKey")) return;
    const reachable = [...schema.items].flatMap(([key, item]) =>
      this.settled.has(key) || except?.has(key) ? [] : [item],
    );
    const misfit = [...(extra ? [extra] : []), ...reachable].find(
      (item) => (this.isUpdate && item.readOnly) || !isAssignable(type, item.type),
    );
    if (misfit) this.checkValue({ ...entry, value: { type } }, strType(), misfit);
  }

  add(entry: Entry): void {
    if (entry.kind === "item") this.addItem(entry);
    else if (entry.kind === "unknownKey") {
      this.typeOf(entry.value);
      this.mayHaveAnyKey = true;
    } else if (entry.kind !== "fault") this.addUnnamed(entry);
    else {
      this.typeOf(entry.value);
      this.fail(entry.node, entry.rule, entry.message);
    }
  }

  requireKeys(node: ast.Span): void {
    for (const [key, { required }] of this.mayHaveAnyKey || this.isUpdate ? [] : this.schema.items)
      if (required && !this.settled.has(key))
        this.fail(
          node,
          "missing-typed-dict-key",
          `${quoted(this.target)} requires the key "${key}"`,
        );
  }
}

/** Reports where `entries` do not make a `target`, or may not update one, and says whether they do. */
export function checkEntries(
  cx: Context,
  node: ast.Span,
  target: Type,
  entries: readonly Entry[],
  isUpdate = false,
): boolean {
  const schema = schemaOf(target);
  if (!schema) return false;
  const fitting = new Fitting(cx, target, schema, isUpdate);
  for (const entry of entries.toReversed()) fitting.add(entry);
  fitting.requireKeys(node);
  return fitting.fits;
}
