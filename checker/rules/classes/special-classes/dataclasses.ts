/** The definition of a dataclass: what would make the decorator or its generated methods fail. */
import { callWith } from "../../../calls/call.js";
import {
  dataclassFields,
  isKwOnlyMarker,
} from "../../../classes/special-classes/dataclass-fields.js";
import {
  type DataclassOptions,
  dataclassOptions,
  STANDARD_DATACLASS,
} from "../../../classes/special-classes/dataclass-options.js";
import type { InferenceContext } from "../../../infer/context.js";
import { unsuitableAsDataclass } from "../../../infer/special-classes/dataclass-calls.js";
import type * as ast from "../../../syntax/ast.js";
import type { ClassInfo } from "../../../types/declarations.js";
import { UNKNOWN } from "../../../types/model.js";
import { ancestorClasses, inheritsUnknown } from "../../../types/mro.js";
import { libraries } from "../../../types/type-store.js";
import { liveDefinitions } from "./body.js";

function checkFieldOrder(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  let defaulted: { readonly name: string; readonly owner: ClassInfo } | undefined;
  for (const field of dataclassFields(cls).filter(({ init, kwOnly }) => init && !kwOnly)) {
    if (field.default) defaulted = field;
    // Where both fields come from one base, that base has the error.
    else if (
      defaulted &&
      (field.owner === cls || field.owner !== defaulted.owner) &&
      (field.owner === cls || !ancestorClasses(field.owner).includes(defaulted.owner))
    )
      report(
        liveDefinitions(inference.inside(node), field.name).findLast(({ declares }) => declares)
          ?.target ?? node.name,
        "dataclass-field-order",
        `The field \`${field.name}\` needs a default, ` +
          `because it follows \`${defaulted.name}\`, which has one`,
      );
  }
}

function checkFrozenBases(
  { report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
  { frozen }: DataclassOptions,
): void {
  if (frozen === undefined || libraries().dataclassRules(cls)?.inheritsFrozen) return;
  cls.bases().forEach((base, i) => {
    const inherited = base.kind === "class" ? dataclassOptions(base.cls)?.frozen : undefined;
    if (base.kind === "class" && inherited === !frozen)
      report(
        node.bases[i] ?? node.name,
        "invalid-frozen-dataclass-subclass",
        `\`${cls.name}\` is ${frozen ? "" : "not "}frozen, so it cannot inherit ` +
          `from the dataclass \`${base.cls.name}\`, which is${frozen ? " not" : ""}`,
        { declaration: base.cls.site },
      );
  });
}

/** The decorator raises an error where it would replace a method that the body defines. */
function checkOverwritten(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  options: DataclassOptions,
): void {
  const generated: readonly (readonly [boolean | undefined, string, readonly string[]])[] = [
    [options.frozen, "frozen", ["__setattr__", "__delattr__"]],
    [options.order, "order", ["__lt__", "__le__", "__gt__", "__ge__"]],
    [options.unsafeHash, "unsafe_hash", ["__hash__"]],
  ];
  const bound = (name: string): ast.Span | undefined =>
    liveDefinitions(inference.inside(node), name).find(({ binds }) => binds)?.target;
  for (const [isOn, option, names] of generated)
    for (const name of isOn ? names : []) {
      const target = bound(name);
      if (target)
        report(
          target,
          "invalid-dataclass-override",
          `A dataclass with \`${option}=True\` cannot define \`${name}\``,
        );
    }
  if (options.slots && bound("__slots__"))
    report(
      node.name,
      "invalid-dataclass",
      "A dataclass with `slots=True` cannot define `__slots__`",
    );
}

/** `__init__` passes the `InitVar` fields to `__post_init__`, by position. */
function checkPostInit(
  { inference, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const method = cls.body.member("__post_init__")?.type;
  if (method?.kind !== "function" || inheritsUnknown(cls) || cls.body.member("__init__")) return;
  const passed = dataclassFields(cls).filter(({ initOnly }) => initOnly);
  const [error] = callWith(method, [UNKNOWN, ...passed.map(({ input }) => input)]).errors;
  const names = passed.map(({ name }) => `\`${name}\``).join(", ") || "no arguments";
  if (error)
    report(
      liveDefinitions(inference.inside(node), "__post_init__").at(-1)?.target ?? node.name,
      "invalid-dataclass",
      `\`__post_init__\` is called with ${names}: ${error.message()}`,
    );
}

/**
 * Ordering methods give `NotImplemented` for an instance of a subclass, so the two cannot be
 * compared.
 */
function checkOrderedBases({ report }: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  if (["__lt__", "__le__", "__gt__", "__ge__"].every((name) => cls.body.declares(name))) return;
  cls.bases().forEach((base, i) => {
    const options = base.kind === "class" ? dataclassOptions(base.cls) : undefined;
    if (base.kind === "class" && options?.order && options.maker === STANDARD_DATACLASS)
      report(
        node.bases[i] ?? node.name,
        "subclass-of-dataclass-with-order",
        `\`${base.cls.name}\` has \`order=True\`: ` +
          `comparing one with a \`${cls.name}\` raises \`TypeError\``,
        { declaration: base.cls.site },
      );
  });
}

export function checkDataclass(cx: InferenceContext, node: ast.ClassDef, cls: ClassInfo): void {
  checkOrderedBases(cx, node, cls);
  const options = dataclassOptions(cls);
  if (!options || libraries().dataclassRules(cls)?.replacesDataclass) return;
  if (options.init) checkFieldOrder(cx, node, cls);
  checkFrozenBases(cx, node, cls, options);
  if (cls.body.entries().filter(isKwOnlyMarker).length > 1)
    cx.report(
      node.name,
      "duplicate-kw-only",
      `\`${cls.name}\` has more than one \`KW_ONLY\` marker`,
    );
  if (options.maker !== STANDARD_DATACLASS) return;
  const fault = unsuitableAsDataclass(cls);
  if (fault) cx.report(node.name, "invalid-dataclass", fault);
  checkOverwritten(cx, node, options);
  if (options.init) checkPostInit(cx, node, cls);
}
