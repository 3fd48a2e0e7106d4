/** Whether the entries of a display or a call fit a TypedDict. */
import { isClosed, statedExtra } from "../../classes/typed-dicts/schema.js";
import type { RuleName } from "../../diagnostics/registry.js";
import { describeKey, noSuchKey, schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { strType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";
import type { TypedDictItem, TypedDictSchema } from "../../types/type-store.js";
import type { InferenceContext } from "../context.js";
import { inferElement } from "../expressions/collections.js";
import { tryExpression } from "../expressions/expression.js";
import type { DictEntry, Value } from "./entries.js";

/**
 * Checks entries against one TypedDict, from the last to the first, since later keys replace
 * earlier ones.
 */
class EntryChecker {
  fits = true;
  private readonly definiteKeys = new Set<string>();
  private mayHaveAnyKey = false;

  constructor(
    private readonly cx: InferenceContext,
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

  private checkValue({ node, value }: DictEntry, key: string | Type, item: TypedDictItem): void {
    const type = this.typeOf(value, item.type);
    if (this.isUpdate && item.readOnly)
      return this.fail(
        node,
        "invalid-argument-type",
        `Cannot set ${describeKey(this.target, key)}: it is read-only`,
      );
    if (isAssignable(type, item.type)) return;
    const expr = "expr" in value ? value.expr : undefined;
    // A nested display has already reported its own errors.
    if (
      expr?.kind === "Dict" &&
      tryExpression(this.cx, expr, item.type).findings.some(({ rule }) => rule !== "revealed-type")
    )
      this.fits = false;
    else
      this.fail(
        expr ?? node,
        "invalid-argument-type",
        `Wrong value for ${describeKey(this.target, key)}: ` +
          `expected ${quoted(item.type, type)}, found ${quoted(type, item.type)}`,
      );
  }

  private addItem(entry: DictEntry & { readonly kind: "item" }): void {
    const { key } = entry;
    const item = this.schema.items.get(key) ?? statedExtra(this.schema);
    if (item && !this.definiteKeys.has(key)) this.checkValue(entry, key, item);
    else this.typeOf(entry.value, item?.type);
    if (!item && !(entry.mayBeHidden && !this.schema.extra))
      this.fail(entry.node, "invalid-key", noSuchKey(this.target, this.schema, key));
    if (entry.certain) this.definiteKeys.add(key);
  }

  private addUnnamed(
    entry: DictEntry & { readonly kind: "extra" | "hidden" | "mapping" | "anyKey" },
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
      this.definiteKeys.has(key) || except?.has(key) ? [] : [item],
    );
    const mismatch = [...(extra ? [extra] : []), ...reachable].find(
      (item) => (this.isUpdate && item.readOnly) || !isAssignable(type, item.type),
    );
    if (mismatch) this.checkValue({ ...entry, value: { type } }, strType(), mismatch);
  }

  add(entry: DictEntry): void {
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
      if (required && !this.definiteKeys.has(key))
        this.fail(
          node,
          "missing-typed-dict-key",
          `${quoted(this.target)} requires the key "${key}"`,
        );
  }
}

/**
 * Reports where `entries` do not make a `target`, or may not update one, and says whether they do.
 */
export function checkEntries(
  cx: InferenceContext,
  node: ast.Span,
  target: Type,
  entries: readonly DictEntry[],
  isUpdate = false,
): boolean {
  const schema = schemaOf(target);
  if (!schema) return false;
  const checker = new EntryChecker(cx, target, schema, isUpdate);
  for (const entry of entries.toReversed()) checker.add(entry);
  checker.requireKeys(node);
  return checker.fits;
}
