/** `Enum("Color", "RED GREEN")` and the other ways to make an enum with a call. */
import { dataType } from "../../classes/special-classes/enum-values.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { isTypedDict } from "../../types/class-facts.js";
import {
  instanceOf,
  stdlibInstance,
  intType,
  intValue,
  noneType,
  stringValue,
  strType,
  typeType,
} from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { subclassOf } from "../../types/meta.js";
import { ANY, type ClassType, type Type, UNKNOWN } from "../../types/model.js";
import { inheritsFrom, isSubclass } from "../../types/mro.js";
import { union } from "../../types/unions.js";
import { typeStore } from "../../types/type-store.js";
import { type InferenceContext, silenced } from "../context.js";
import { inferExpression, typeOf } from "../expressions/expression.js";
import {
  bindForm,
  checkClassName,
  checkedArgument,
  displayElements,
  functionalForm,
  type OutlineEntry,
  type Reading,
  splitNames,
} from "./functional-classes.js";

/** Members that are only named count up from `start`, as `auto()` does. */
function numbered(
  names: readonly string[],
  start: Type | undefined,
  { cls }: ClassType,
): OutlineEntry[] {
  const first =
    start && !inheritsFrom(cls, "enum.StrEnum") && isAssignable(start, intType())
      ? intValue(start) === undefined
        ? intType()
        : start
      : undefined;
  return names.map((name, i) => ({
    name,
    value: i === 0 && first ? first : stdlibInstance("enum.auto"),
  }));
}

function readMembers(
  cx: InferenceContext,
  names: ast.Expr,
  start: Type | undefined,
  base: ClassType,
): OutlineEntry[] | undefined {
  const type = inferExpression(cx, names);
  const text = stringValue(type);
  if (text !== undefined) return numbered(splitNames(text), start, base);
  const elements = displayElements(names);
  const listed = (
    elements?.map((element) => inferExpression(cx, element)) ??
    (type.kind === "tuple" && !type.rest ? type.prefix : [UNKNOWN])
  ).map(stringValue);
  if (listed.every((name) => name !== undefined)) return numbered(listed, start, base);
  const pairs =
    names.kind === "Dict"
      ? names.items.map(({ key, value }) => [key, value])
      : elements?.map(displayElements);
  const entries = pairs?.map((pair) => {
    const [key, value] = pair?.length === 2 ? pair : [];
    const name = key && stringValue(inferExpression(cx, key));
    return value && name !== undefined ? { name, value: inferExpression(cx, value) } : undefined;
  });
  return entries?.every((entry) => entry !== undefined) ? entries : undefined;
}

/** The class given as `type=`, unless the enum cannot inherit from it. */
function readMixin(cx: InferenceContext, expr: ast.Expr, base: ClassType): Type | undefined {
  const mixin = checkedArgument(cx, expr, "type", union([typeType(), noneType()]));
  if (mixin.kind !== "class")
    return mixin.kind === "dynamic" || mixin.kind === "subclassOf" ? UNKNOWN : undefined;
  const existing = dataType(base.cls)?.cls;
  const clashes =
    existing && mixin.cls.qualified.startsWith("builtins.") && !isSubclass(existing, mixin.cls);
  if (!isTypedDict(mixin.cls) && !clashes)
    return isSubclass(base.cls, mixin.cls) ? undefined : mixin;
  cx.report(expr, "invalid-base", `${quoted(mixin)} cannot be mixed into \`${base.cls.name}\``);
  return undefined;
}

function readEnum(cx: InferenceContext, node: ast.Call): Reading {
  const base = typeOf(cx.inference, node.func);
  if (base.kind !== "class") return UNKNOWN;
  const keywords = [
    "module",
    "qualname",
    "type",
    "start",
    ...(typeStore().target.version >= 11 ? ["boundary"] : []),
  ];
  const bound = bindForm(cx, node, {
    label: `\`${base.cls.name}\``,
    required: ["value", "names"],
    positionalOnly: false,
    keywords,
  });
  const argument = (name: string, wanted: Type): Type | undefined => {
    const expr = bound.get(name);
    return expr && checkedArgument(cx, expr, name, wanted);
  };
  const [value, names, type] = ["value", "names", "type"].map((name) => bound.get(name));
  const given = argument("value", strType());
  const start = argument("start", intType());
  // Each is a name, or a name and a value. A mapping yields its names.
  const pair = stdlibInstance("typing.Iterable", [ANY]);
  argument("names", stdlibInstance("typing.Iterable", [pair]));
  for (const name of ["module", "qualname"]) argument(name, union([strType(), noneType()]));
  argument("boundary", union([stdlibInstance("enum.FlagBoundary"), noneType()]));
  const mixin = type && readMixin(cx, type, base);
  if (value && names && given?.kind !== "dynamic" && given && isAssignable(given, strType()))
    checkClassName(cx, node, value, given);
  const name = stringValue(given);
  if (!names || name === undefined) return subclassOf(instanceOf(base.cls));
  const isWellFormed =
    bound.size === node.args.length + node.keywords.length &&
    (!type ||
      mixin !== undefined ||
      type.kind === "None" ||
      dataType(base.cls)?.cls.name === (type.kind === "Name" ? type.id : ""));
  const members = isWellFormed ? readMembers(silenced(cx), names, start, base) : undefined;
  const entries =
    members && new Set(members.map((entry) => entry.name)).size === members.length
      ? members
      : undefined;
  return { name, bases: mixin ? [mixin, base] : [base], entries: entries ?? [], isOpen: !entries };
}

export const inferEnumDefinition = functionalForm("Enum", readEnum);
