/**
 * The functional syntax for classes, such as `NamedTuple("Point", [("x", int)])`.
 *
 * The call is first read for its outline: the name, bases and entries, with annotations left
 * unevaluated. There is one class for each call. It evaluates an annotation on demand, so an
 * annotation may refer to the class itself.
 */
import { bodyOfEntries } from "../../classes/special-classes/synthesize.js";
import type { FunctionalTypedDict } from "../../classes/typed-dicts/schema.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { classObject, ids, stringValue } from "../../types/construct.js";
import { type BodyEntry, type ClassInfo, Qualifier } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import type { Type } from "../../types/model.js";
import { type InferenceContext, regionQuery, reportCaptured } from "../context.js";
import { inferExpression } from "../expressions/expression.js";
import { type ScopeInference, perScope } from "../scope-inference.js";
import { definitionWithValue } from "./assigned-values.js";
import { argumentAnnotation, asExtraItem } from "./class-statements.js";

export interface OutlineEntry {
  readonly name: string;
  /** An annotation as written, or the type that stands in for one. */
  readonly annotation?: { readonly expr: ast.Expr } | { readonly type: Type };
  readonly value?: Type | undefined;
}

export interface ClassOutline {
  readonly name: string;
  readonly bases: readonly Type[];
  readonly entries: readonly OutlineEntry[];
  /** Whether the call gives it entries that are only known at run time. */
  readonly isOpen?: boolean;
  readonly keywords?: ReadonlyMap<string, Type>;
  readonly extraItems?: ast.Expr | undefined;
}

export const UNKNOWN_NAME = "<unknown>";

/** An outline, or the type of a call that is too broken or too dynamic to have one. */
export type Reading = ClassOutline | Type;

function outlineKey(reading: Reading | undefined): string | number | undefined {
  if (!reading || "kind" in reading) return reading?.id;
  const entries = reading.entries.map(({ name, value }) => `${name}=${value?.id ?? ""}`);
  return `${reading.name}(${ids(reading.bases)})${entries.join()}`;
}

function bodyEntry(
  inference: ScopeInference,
  { name, annotation, value }: OutlineEntry,
): BodyEntry {
  return {
    name,
    form: annotation ? "annotated" : "assigned",
    annotation: () =>
      annotation &&
      ("expr" in annotation
        ? argumentAnnotation(inference, annotation.expr).value
        : { type: annotation.type, qualifiers: Qualifier.None }),
    value: () => value,
    call: () => undefined,
  };
}

function createClass(
  inference: ScopeInference,
  node: ast.Call,
  name: string,
  outline: () => ClassOutline | undefined,
): ClassInfo {
  const entries = new WeakMap<ClassOutline, readonly BodyEntry[]>();
  const cls: FunctionalTypedDict = {
    ...inference.declare({ id: name, start: node.start, end: node.end }),
    isStub: inference.file.isStub,
    body: bodyOfEntries(
      () => {
        const current = outline();
        if (current && !entries.has(current))
          entries.set(
            current,
            current.entries.map((entry) => bodyEntry(inference, entry)),
          );
        return (current && entries.get(current)) ?? [];
      },
      () => cls,
    ),
    typeParameters: () => [],
    bases: () => outline()?.bases ?? [],
    keyword: (keyword) => outline()?.keywords?.get(keyword),
    decorators: () => [],
    facts: [],
    isOpen: () => outline()?.isOpen ?? false,
    extraItems() {
      const expr = outline()?.extraItems;
      return expr && asExtraItem(argumentAnnotation(inference, expr).value);
    },
  };
  return cls;
}

const classesAt = perScope(() => new Map<string, ClassInfo>());

/** Declares a functional form. `check` reports on the annotations, once the class exists. */
export function functionalForm(
  form: string,
  read: (cx: InferenceContext, node: ast.Call) => Reading,
  check?: (cx: InferenceContext, node: ast.Call, outline: ClassOutline) => void,
): (cx: InferenceContext, node: ast.Call) => Type | undefined {
  const readingOf = regionQuery<ast.Call, Reading | undefined>(form, (node) => node, read, {
    seed: () => undefined,
    same: (a, b) => outlineKey(a) === outlineKey(b),
  });
  return (cx, node) => {
    const { inference } = cx;
    const reading = reportCaptured(cx.report, readingOf(inference, node));
    if (!reading || "kind" in reading) return reading;
    const classes = classesAt(inference, node);
    const cls =
      classes.get(reading.name) ??
      createClass(inference, node, reading.name, () => {
        const current = readingOf(inference, node).value;
        return current && !("kind" in current) ? current : undefined;
      });
    classes.set(reading.name, cls);
    check?.(cx, node, reading);
    return classObject(cls);
  };
}

export interface FormParameters {
  readonly label: string;
  /** The required parameters, which may be given by position. */
  readonly required: readonly string[];
  readonly positionalOnly: boolean;
  readonly keywords: readonly string[];
}

export const hasUnpacking = ({ args, keywords }: ast.Call): boolean =>
  args.some(({ kind }) => kind === "Starred") || keywords.some(({ name }) => !name);

/** Reports what is wrong inside arguments that nothing else will look at. */
export function inferArguments(
  cx: InferenceContext,
  { args, keywords }: Pick<ast.Call, "args" | "keywords">,
): void {
  for (const expr of [...args, ...keywords.map(({ value }) => value)]) inferExpression(cx, expr);
}

/** The arguments by parameter name. Those that match no parameter are reported, and left out. */
export function bindForm(
  cx: InferenceContext,
  node: ast.Call,
  { label, required, positionalOnly, keywords }: FormParameters,
): Map<string, ast.Expr> {
  const bound = new Map(
    required.flatMap((name, i) => (node.args[i] ? [[name, node.args[i]] as const] : [])),
  );
  const surplus = node.args.slice(required.length);
  if (surplus[0])
    cx.report(
      surplus[0],
      "too-many-positional-arguments",
      `${label} takes ${required.length} positional arguments, but got ${node.args.length}`,
    );
  inferArguments(cx, { args: surplus, keywords: [] });
  for (const keyword of node.keywords) {
    const name = keyword.name?.id ?? "";
    const isKnown = keywords.includes(name) || (!positionalOnly && required.includes(name));
    if (isKnown && !bound.has(name)) {
      bound.set(name, keyword.value);
      continue;
    }
    inferExpression(cx, keyword.value);
    if (isKnown)
      cx.report(
        keyword,
        "parameter-already-assigned",
        `${label} got more than one value for \`${name}\``,
      );
    else if (bound.has(name) || !required.includes(name))
      cx.report(keyword, "unknown-argument", `${label} has no keyword parameter \`${name}\``);
  }
  const missing = required.filter((name) => !bound.has(name));
  if (missing.length)
    cx.report(
      node,
      "missing-argument",
      `${label} needs an argument for ${missing.map((name) => `\`${name}\``).join(" and ")}`,
    );
  return bound;
}

/** The type of the argument `expr`, which is reported if it is not a `wanted`. */
export function checkedArgument(
  cx: InferenceContext,
  expr: ast.Expr,
  name: string,
  wanted: Type,
): Type {
  const type = inferExpression(cx, expr);
  if (!isAssignable(type, wanted))
    cx.report(
      expr,
      "invalid-argument-type",
      `Wrong argument for \`${name}\`: expected ${quoted(wanted)}, found ${quoted(type)}`,
    );
  return type;
}

/** Reports a class that is assigned to a name other than its own. */
export function checkClassName(
  cx: InferenceContext,
  node: ast.Call,
  expr: ast.Expr,
  given: Type,
): void {
  const definition = definitionWithValue(cx.inference.scope, node);
  const variable =
    definition?.source.kind === "assignment" && "id" in definition.target
      ? definition.target.id
      : undefined;
  const name = stringValue(given);
  if (variable === undefined || name === variable) return;
  const shown = name === undefined ? `some ${quoted(given)}` : `"${name}"`;
  cx.report(
    expr,
    "mismatched-type-name",
    `The class is assigned to \`${variable}\`, but its name is ${shown}`,
  );
}

/** The elements of a list or tuple display. */
export const displayElements = (expr: ast.Expr | undefined): readonly ast.Expr[] | undefined =>
  expr?.kind === "List" || expr?.kind === "Tuple" ? expr.elements : undefined;

/** The names in a string such as "x y" or "x, y". */
export const splitNames = (text: string): string[] => text.split(/[\s,]+/).filter((name) => name);
