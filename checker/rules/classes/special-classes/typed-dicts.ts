/** The definition of a TypedDict class: its header, its body, and the items that it inherits. */
import { declaredItems, isClosed, typedDictSchema } from "../../../classes/typed-dicts/schema.js";
import { type InferenceContext, reportCaptured } from "../../../infer/context.js";
import { extraItemsAnnotation } from "../../../infer/special-classes/class-statements.js";
import {
  checkExtraItems,
  checkHeaderKeywords,
  CLOSED_WITH_EXTRA_ITEMS,
  closesAndExtends,
  HEADER_KEYWORDS,
} from "../../../infer/typed-dicts/definitions.js";
import { isAssignable } from "../../../relations/relation.js";
import type * as ast from "../../../syntax/ast.js";
import { isTypedDict } from "../../../types/class-facts.js";
import { boolValue, instancesOfClass, ownInstance } from "../../../types/construct.js";
import type { ClassInfo } from "../../../types/declarations.js";
import { quoted } from "../../../types/display.js";
import { detailOf, specialName } from "../../../types/known-objects.js";
import type { ClassType } from "../../../types/model.js";
import type { TypedDictItem, TypedDictSchema } from "../../../types/type-store.js";
import { findDecorator } from "../../decorators.js";
import { liveDefinitions } from "./body.js";

function checkHeader(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  const { report } = cx;
  const bases = cls.bases();
  bases.forEach((base, i) => {
    const isAllowed =
      base.kind === "class"
        ? isTypedDict(base.cls)
        : base.kind !== "known" ||
          specialName(base) === "TypedDict" ||
          detailOf(base, "genericBase")?.form === "Generic";
    if (!isAllowed)
      report(
        node.bases[i] ?? node.name,
        "invalid-typed-dict-header",
        "A TypedDict can only inherit from TypedDicts and `Generic[...]`, " +
          `not from ${quoted(base)}`,
      );
  });
  checkHeaderKeywords(
    cx,
    node.keywords,
    node.bases[bases.findIndex((base) => specialName(base) === "TypedDict")],
  );
  const layout = findDecorator(node, cls, "typing.disjoint_base");
  if (layout)
    report(
      layout,
      "invalid-typed-dict-header",
      "A TypedDict has no instances of its own, so it cannot be a disjoint base",
    );
  if (closesAndExtends(node.keywords))
    report(node.name, "invalid-typed-dict-header", CLOSED_WITH_EXTRA_ITEMS);
  for (const keyword of node.keywords) {
    const name = keyword.name?.id;
    const extra =
      name === "extra_items"
        ? reportCaptured(report, extraItemsAnnotation(cx.inference.header(node), cls))
        : undefined;
    if (extra) checkExtraItems(cx, keyword.value, extra);
    if (name === undefined || name === "metaclass")
      report(
        keyword,
        "invalid-typed-dict-header",
        name
          ? "A TypedDict cannot have a metaclass"
          : "The keywords of a TypedDict must be written out, not unpacked",
      );
    else if (!HEADER_KEYWORDS.includes(name))
      report(
        keyword,
        "unknown-argument",
        `A TypedDict takes \`total\`, \`closed\` and \`extra_items\`, not \`${name}\``,
      );
  }
}

function checkStatements(cx: InferenceContext, block: ast.Block): void {
  for (const statement of block) {
    if (statement.kind === "If")
      for (const body of [...statement.branches.map((branch) => branch.body), statement.orelse])
        checkStatements(cx, body);
    else if (statement.kind === "AnnAssign") {
      if (statement.value)
        cx.report(
          statement.value,
          "invalid-typed-dict-statement",
          "An item of a TypedDict cannot have a default",
        );
    } else if (statement.kind === "FunctionDef")
      cx.report(
        statement.name,
        "invalid-typed-dict-statement",
        "A TypedDict cannot have methods: its instances are plain dictionaries",
      );
    else if (
      statement.kind !== "Pass" &&
      !(statement.kind === "Expr" && ["Str", "Ellipsis"].includes(statement.value.kind)) &&
      !isDunderAssignment(statement)
    )
      cx.report(
        statement,
        "invalid-typed-dict-statement",
        "The body of a TypedDict can only declare items",
      );
  }
}

/** Libraries such as pydantic read their settings from special attributes of the class. */
const isDunderAssignment = (statement: ast.Stmt): boolean =>
  statement.kind === "Assign" &&
  statement.targets.every((target) => target.kind === "Name" && /^__.+__$/.test(target.id));

/** Why a subclass cannot have `item` where its base has `inherited`. */
function itemFault(item: TypedDictItem, inherited: TypedDictItem): string | undefined {
  if (inherited.required && !item.required) return "it is required there";
  if (!isAssignable(item.type, inherited.type))
    return `expected ${quoted(inherited.type)}, found ${quoted(item.type)}`;
  if (inherited.readOnly) return undefined;
  if (item.readOnly) return "it can be changed there";
  if (item.required && !inherited.required) return "it can be removed there";
  return isAssignable(inherited.type, item.type)
    ? undefined
    : `it can be set to any ${quoted(inherited.type)} there, not only ${quoted(item.type)}`;
}

function extraItemsFault(
  cls: ClassInfo,
  own: TypedDictSchema,
  inherited: TypedDictSchema,
): string | undefined {
  if (!inherited.extra) return undefined;
  if (boolValue(cls.keyword("closed")) === false)
    return "`closed=False` cannot undo what it says about other keys";
  const fault = own.extra && itemFault(own.extra, inherited.extra);
  if (fault) return `the extra items differ: ${fault}`;
  for (const [key, item] of own.items) {
    const added = inherited.items.has(key) ? undefined : itemFault(item, inherited.extra);
    if (added)
      return isClosed(inherited)
        ? `it is closed, and has no key "${key}"`
        : `"${key}" is one of its extra items: ${added}`;
  }
  return undefined;
}

function checkInheritedItems(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const own = typedDictSchema(ownInstance(cls));
  const reported = new Set<string>();
  for (const base of cls.bases().filter((type): type is ClassType => type.kind === "class")) {
    const inherited = typedDictSchema(instancesOfClass(base));
    if (!own || !inherited) continue;
    for (const [key, item] of inherited.items) {
      const fault = reported.has(key) ? undefined : itemFault(own.items.get(key) ?? item, item);
      if (!fault) continue;
      reported.add(key);
      const target = declaredItems(cls)?.has(key)
        ? liveDefinitions(inference.inside(node), key).at(-1)?.target
        : undefined;
      report(
        target ?? node.name,
        "invalid-typed-dict-field",
        `The item "${key}" does not match that of \`${base.cls.name}\`: ${fault}`,
        { declaration: base.cls.site },
      );
    }
    const fault = extraItemsFault(cls, own, inherited);
    if (fault)
      report(
        node.name,
        "invalid-typed-dict-header",
        `\`${cls.name}\` does not fit its base \`${base.cls.name}\`: ${fault}`,
        { declaration: base.cls.site },
      );
  }
}

export function checkTypedDict(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  checkHeader(cx, node, cls);
  checkStatements(cx, node.body);
  checkInheritedItems(cx, node, cls);
}
