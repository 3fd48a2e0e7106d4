/** `TypedDict("Name", {...})`, and the keywords that it shares with the `class` syntax. */
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { boolLiteral, stringValue, strType } from "../../types/construct.js";
import { Qualifier } from "../../types/declarations.js";
import { special } from "../../types/known-objects.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { typeStore } from "../../types/type-store.js";
import type { Annotation } from "../annotations/qualifiers.js";
import { type InferenceContext, reportCaptured } from "../context.js";
import { inferExpression } from "../expressions/expression.js";
import {
  bindForm,
  checkClassName,
  checkedArgument,
  functionalForm,
  hasUnpacking,
  inferArguments,
  type ClassOutline,
  type OutlineEntry,
  type Reading,
  UNKNOWN_NAME,
} from "../special-classes/functional-classes.js";
import { argumentAnnotation } from "../special-classes/class-statements.js";

export const HEADER_KEYWORDS: readonly string[] = ["total", "closed", "extra_items"];

/**
 * Whether `expr` can only be the `TypedDict` of `typing`, whose features depend on the Python
 * version.
 */
function isStandardTypedDict({ inference }: InferenceContext, expr: ast.Expr): boolean {
  const root = expr.kind === "Attribute" ? expr.value : expr;
  const definitions =
    root.kind === "Name" ? inference.file.top.scope.places.get(root.id)?.definitions : undefined;
  return (
    !!definitions?.length &&
    definitions.every(({ source }) =>
      source.kind === "importFrom"
        ? source.statement.module?.id === "typing" && !source.statement.level
        : source.kind === "import" && source.alias.name.id === "typing",
    )
  );
}

/** Checks `total`, `closed` and `extra_items`. `form` is the expression that names `TypedDict`. */
export function checkHeaderKeywords(
  cx: InferenceContext,
  keywords: readonly ast.Keyword[],
  form: ast.Expr | undefined,
): void {
  const isTooOld =
    form !== undefined &&
    typeStore().target.version < 15 &&
    !cx.inference.file.isStub &&
    isStandardTypedDict(cx, form);
  for (const keyword of keywords) {
    const name = keyword.name?.id;
    if (isTooOld && (name === "closed" || name === "extra_items"))
      cx.report(
        keyword,
        "unknown-argument",
        `\`typing.TypedDict\` takes \`${name}\` from Python 3.15; ` +
          "`typing_extensions.TypedDict` takes it before that",
      );
    if ((name === "total" || name === "closed") && keyword.value.kind !== "Bool")
      cx.report(
        keyword.value,
        "invalid-argument-type",
        `\`${name}\` must be written as \`True\` or \`False\``,
      );
  }
}

export const closesAndExtends = (keywords: readonly ast.Keyword[]): boolean =>
  ["closed", "extra_items"].every((wanted) => keywords.some(({ name }) => name?.id === wanted));
export const CLOSED_WITH_EXTRA_ITEMS = "A TypedDict takes `closed` or `extra_items`, not both";

export function checkExtraItems(
  cx: InferenceContext,
  node: ast.Span,
  { qualifiers }: Annotation,
): void {
  if (qualifiers & ~Qualifier.ReadOnly)
    cx.report(
      node,
      "invalid-type-form",
      "`ReadOnly` is the only qualifier that `extra_items` can have",
    );
}

function readItems(cx: InferenceContext, fields: ast.Expr): OutlineEntry[] | undefined {
  if (fields.kind !== "Dict") {
    inferExpression(cx, fields);
    cx.report(
      fields,
      "invalid-argument-type",
      "The items of a TypedDict must be written as a dictionary display",
    );
    return undefined;
  }
  return fields.items.flatMap(({ key, value }) => {
    const name = stringValue(inferExpression(cx, key ?? value));
    if (key && name !== undefined) return [{ name, annotation: { expr: value } }];
    cx.report(
      key ?? value,
      "invalid-argument-type",
      key
        ? "A key of a TypedDict must be a string literal"
        : "The items of a TypedDict must be written out, not unpacked",
    );
    return [];
  });
}

function readDefinition(cx: InferenceContext, node: ast.Call): Reading {
  if (hasUnpacking(node)) {
    inferArguments(cx, node);
    cx.report(
      node,
      "invalid-argument-type",
      "The arguments of `TypedDict` must be written out, not unpacked",
    );
    return UNKNOWN;
  }
  const itemKeywords =
    node.args.length === 1 && typeStore().target.version < 13
      ? node.keywords.filter(({ name }) => !HEADER_KEYWORDS.includes(name?.id ?? ""))
      : [];
  const bound = bindForm(
    cx,
    { ...node, keywords: node.keywords.filter((keyword) => !itemKeywords.includes(keyword)) },
    {
      label: "`TypedDict`",
      required: itemKeywords.length ? ["typename"] : ["typename", "fields"],
      positionalOnly: true,
      keywords: HEADER_KEYWORDS,
    },
  );
  const [typename, fields] = [bound.get("typename"), bound.get("fields")];
  if (!typename || !(fields ?? itemKeywords.length)) return UNKNOWN;
  const name = checkedArgument(cx, typename, "typename", strType());
  if (name.kind !== "dynamic" && isAssignable(name, strType()))
    checkClassName(cx, node, typename, name);
  checkHeaderKeywords(cx, node.keywords, node.func);
  if (closesAndExtends(node.keywords))
    cx.report(node, "invalid-argument-type", CLOSED_WITH_EXTRA_ITEMS);
  const entries = fields
    ? readItems(cx, fields)
    : itemKeywords.map((keyword) => ({
        name: keyword.name?.id ?? "",
        annotation: { expr: keyword.value },
      }));
  const keywords = new Map<string, Type>();
  for (const [keyword, expr] of bound)
    if (expr.kind === "Bool") keywords.set(keyword, boolLiteral(expr.value));
  return entries
    ? {
        name: stringValue(name) ?? UNKNOWN_NAME,
        bases: [special("TypedDict")],
        entries,
        keywords,
        extraItems: bound.get("extra_items"),
      }
    : UNKNOWN;
}

function checkAnnotations(
  cx: InferenceContext,
  { args: [, fields], keywords }: ast.Call,
  { extraItems }: ClassOutline,
): void {
  const written =
    fields?.kind === "Dict"
      ? fields.items.flatMap(({ key, value }) => (key ? [value] : []))
      : keywords.flatMap(({ name, value }) =>
          HEADER_KEYWORDS.includes(name?.id ?? "") ? [] : [value],
        );
  for (const expr of written)
    if (
      reportCaptured(cx.report, argumentAnnotation(cx.inference, expr)).qualifiers &
      (Qualifier.Final | Qualifier.ClassVar | Qualifier.InitVar)
    )
      cx.report(
        expr,
        "invalid-type-form",
        "An item of a TypedDict can only be qualified as `Required`, `NotRequired` or `ReadOnly`",
      );
  if (extraItems)
    checkExtraItems(
      cx,
      extraItems,
      reportCaptured(cx.report, argumentAnnotation(cx.inference, extraItems)),
    );
}

export const inferTypedDictDefinition = functionalForm(
  "TypedDict",
  readDefinition,
  checkAnnotations,
);
