/** `typing.NamedTuple(...)` and `collections.namedtuple(...)`. */
import { isNamedTuple } from "../../classes/special-classes/named-tuples.js";
import { iterate } from "../../operations/iteration.js";
import { truthiness } from "../../operations/truthiness.js";
import type * as ast from "../../syntax/ast.js";
import { KEYWORDS } from "../../syntax/tokens.js";
import { boolType, stdlibInstance, noneType, stringValue, strType } from "../../types/construct.js";
import { Qualifier } from "../../types/declarations.js";
import { special } from "../../types/known-objects.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { asTuple, classOf } from "../../types/mro.js";
import { homogeneousTuple } from "../../types/tuples.js";
import { union } from "../../types/unions.js";
import { type InferenceContext, reportCaptured, silenced } from "../context.js";
import { classInfo } from "../definitions/classes.js";
import { inferExpression } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import {
  bindForm,
  checkClassName,
  checkedArgument,
  displayElements,
  functionalForm,
  hasUnpacking,
  inferArguments,
  type ClassOutline,
  type OutlineEntry,
  type Reading,
  splitNames,
  UNKNOWN_NAME,
} from "./functional-classes.js";
import { argumentAnnotation } from "./class-statements.js";

const withFields = (name: string, entries: readonly OutlineEntry[] | undefined): ClassOutline =>
  entries
    ? { name, bases: [special("NamedTuple")], entries }
    : { name, bases: [classOf(homogeneousTuple(UNKNOWN))], entries: [], isOpen: true };

/** Why the field at `position` cannot have its name. */
function nameFault(names: readonly string[], position: number): string | undefined {
  const name = names[position] ?? "";
  if (!/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name)) return "is not an identifier";
  if (KEYWORDS.has(name)) return "is a keyword";
  if (name.startsWith("_")) return "starts with an underscore";
  return names.indexOf(name) < position ? "is used twice" : undefined;
}

function checkNames(cx: InferenceContext, node: ast.Span, names: readonly string[]): void {
  names.forEach((name, i) => {
    const fault = nameFault(names, i);
    if (fault) cx.report(node, "invalid-named-tuple", `The field name \`${name}\` ${fault}`);
  });
}

function readName(cx: InferenceContext, node: ast.Call, expr: ast.Expr): string {
  const given = checkedArgument(cx, expr, "typename", strType());
  const name = stringValue(given);
  if (name !== undefined) checkClassName(cx, node, expr, given);
  return name ?? UNKNOWN_NAME;
}

/** The type of each element of `expr`, if it is known how many there are. */
function elementTypes(cx: InferenceContext, expr: ast.Expr): readonly Type[] | undefined {
  const parts = displayElements(expr)?.map((element) =>
    element.kind === "Starred" ? elementTypes(cx, element.value) : [inferExpression(cx, element)],
  );
  if (parts) return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
  const type = inferExpression(cx, expr);
  return asTuple(type) && !iterate(type).rest ? iterate(type).prefix : undefined;
}

function fieldNames(cx: InferenceContext, expr: ast.Expr): readonly string[] | undefined {
  const text = stringValue(
    checkedArgument(cx, expr, "field_names", stdlibInstance("typing.Iterable", [strType()])),
  );
  if (text !== undefined) return splitNames(text);
  const names = elementTypes(silenced(cx), expr)?.map(stringValue);
  return names?.every((name) => name !== undefined) ? names : undefined;
}

/** The defaults of the last fields. Where their number is not known, any field may have one. */
function readDefaults(
  cx: InferenceContext,
  expr: ast.Expr | undefined,
  count: number,
): readonly Type[] {
  const given =
    expr &&
    checkedArgument(
      cx,
      expr,
      "defaults",
      union([stdlibInstance("typing.Iterable", [ANY]), noneType()]),
    );
  if (!expr || given === noneType()) return [];
  return elementTypes(silenced(cx), expr) ?? Array<Type>(count).fill(UNKNOWN);
}

function readUntyped(cx: InferenceContext, node: ast.Call): Reading {
  if (hasUnpacking(node)) {
    inferArguments(cx, node);
    return UNKNOWN;
  }
  const bound = bindForm(cx, node, {
    label: "`namedtuple`",
    required: ["typename", "field_names"],
    positionalOnly: false,
    keywords: ["rename", "defaults", "module"],
  });
  const [typename, fields, rename, module] = ["typename", "field_names", "rename", "module"].map(
    (name) => bound.get(name),
  );
  if (!typename || !fields) return UNKNOWN;
  const name = readName(cx, node, typename);
  if (module) checkedArgument(cx, module, "module", union([strType(), noneType()]));
  const renames =
    rename !== undefined && truthiness(checkedArgument(cx, rename, "rename", boolType())) !== false;
  const names = fieldNames(cx, fields);
  const defaults = readDefaults(cx, bound.get("defaults"), names?.length ?? 0);
  if (!names) return withFields(name, undefined);
  if (!renames) checkNames(cx, fields, names);
  if (defaults.length > names.length)
    cx.report(
      bound.get("defaults") ?? node,
      "invalid-named-tuple",
      `There are ${defaults.length} defaults for ${names.length} fields`,
    );
  const firstDefault = Math.max(0, names.length - defaults.length);
  return withFields(
    name,
    names.map((field, i) => ({
      name: renames && nameFault(names, i) ? `_${i}` : field,
      annotation: { type: ANY },
      value: defaults[i - firstDefault],
    })),
  );
}

function readTypedFields(cx: InferenceContext, fields: ast.Expr): OutlineEntry[] | undefined {
  const pairs = displayElements(fields)?.map(displayElements);
  const entries = pairs?.map((pair) => {
    const [key, expr] = pair?.length === 2 ? pair : [];
    const name = key && stringValue(inferExpression(cx, key));
    return expr && name !== undefined ? { name, annotation: { expr } } : undefined;
  });
  if (!entries?.every((entry) => entry !== undefined)) {
    if (!pairs) inferExpression(cx, fields);
    cx.report(
      fields,
      "invalid-named-tuple",
      "The fields of a `NamedTuple` must be written out as a list or tuple of `(name, type)` pairs",
    );
    return undefined;
  }
  checkNames(
    cx,
    fields,
    entries.map(({ name }) => name),
  );
  return entries;
}

function readTyped(cx: InferenceContext, node: ast.Call): Reading {
  if (hasUnpacking(node)) {
    inferArguments(cx, node);
    cx.report(
      node,
      "invalid-argument-type",
      "The arguments of `NamedTuple` must be written out, not unpacked",
    );
    return UNKNOWN;
  }
  const [only] = node.args;
  // Until Python 3.15, the fields may be keywords.
  if (
    only &&
    node.args.length === 1 &&
    node.keywords.length &&
    !node.keywords.some(({ name }) => name?.id === "fields")
  )
    return withFields(
      readName(cx, node, only),
      node.keywords.map(({ name, value }) => ({
        name: name?.id ?? "",
        annotation: { expr: value },
      })),
    );
  const bound = bindForm(cx, node, {
    label: "`NamedTuple`",
    required: ["typename", "fields"],
    positionalOnly: true,
    keywords: [],
  });
  const [typename, fields] = [bound.get("typename"), bound.get("fields")];
  return typename && fields
    ? withFields(readName(cx, node, typename), readTypedFields(cx, fields))
    : UNKNOWN;
}

function checkFieldTypes(cx: InferenceContext, _: ast.Call, { entries }: ClassOutline): void {
  for (const { annotation } of entries)
    if (
      annotation &&
      "expr" in annotation &&
      reportCaptured(cx.report, argumentAnnotation(cx.inference, annotation.expr)).qualifiers !==
        Qualifier.None
    )
      cx.report(
        annotation.expr,
        "invalid-type-form",
        "A field of a `NamedTuple` cannot have a type qualifier",
      );
}

export const inferUntypedNamedTuple = functionalForm("namedtuple", readUntyped);
export const inferTypedNamedTuple = functionalForm("NamedTuple", readTyped, checkFieldTypes);

/**
 * Reports `super()` in a method of a `NamedTuple`. Python builds a new class from the body, which
 * leaves its methods without a `__class__` cell.
 */
export function superInNamedTuple(cx: InferenceContext, node: ast.Call): Type | undefined {
  let inference: ScopeInference | undefined = cx.inference;
  while (inference && inference.scope.kind !== "class") inference = inference.parent;
  if (
    inference?.scope.kind !== "class" ||
    inference === cx.inference ||
    !isNamedTuple(classInfo(inference, inference.scope.node))
  )
    return undefined;
  inferArguments(cx, node);
  cx.report(
    node,
    "super-call-in-named-tuple-method",
    "`super()` cannot be used in a method of the `NamedTuple` class " +
      `\`${inference.scope.node.name.id}\``,
  );
  return UNKNOWN;
}
