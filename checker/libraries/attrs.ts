/** Where attrs departs from what `dataclass_transform` can say about it. */
import { dataclassOptions } from "../classes/special-classes/dataclass-options.js";
import { initParameters } from "../classes/special-classes/dataclasses.js";
import { classVariable, synthesizedMethod } from "../classes/special-classes/synthesize.js";
import { decoratorName } from "../types/class-facts.js";
import { boolValue, noneType } from "../types/construct.js";
import type { BodyEntry, ClassInfo } from "../types/declarations.js";
import { detailOf, knownObject } from "../types/known-objects.js";
import type { DataclassRules, Field, Library } from "../types/library.js";
import { ANY, UNKNOWN } from "../types/model.js";
import { methodDecorators } from "./class-source.js";

const isFromAttrs = (qualified: string | undefined): boolean => /^attrs?\./.test(qualified ?? "");

const hasFieldSpecifier = (entry: BodyEntry): boolean => {
  const name = decoratorName(entry.call()?.callee ?? UNKNOWN);
  return isFromAttrs(name) && /\.(attrib|field)$/.test(name ?? "");
};

/** The fields are either the annotated names, or the calls of `field()`, annotated or not. */
function fieldEntries(cls: ClassInfo): BodyEntry[] {
  const options = dataclassOptions(cls);
  const entries = cls.body.entries();
  // `attr.s` is only told from `attr.dataclass` by its body: the stubs make them one function.
  const byCalls =
    options?.maker === "attr.attrs"
      ? entries.some(hasFieldSpecifier) && !boolValue(options.keyword("auto_attribs"))
      : entries.some((entry) => entry.form !== "annotated" && hasFieldSpecifier(entry));
  return entries.filter(byCalls ? hasFieldSpecifier : ({ form }) => form === "annotated");
}

/**
 * A private field has a public parameter, and a method under `@name.default` supplies its default.
 */
function adjustField(field: Field): Field {
  const hasDefaultMethod = (): boolean =>
    methodDecorators(field.owner).some(
      (decorator) => detailOf(decorator, "opaque")?.label === `${field.name}.default`,
    );
  return {
    ...field,
    alias: field.alias === field.name ? field.name.replace(/^_+/, "") : field.alias,
    default: field.default ?? (hasDefaultMethod() ? UNKNOWN : undefined),
  };
}

const RULES: DataclassRules = {
  inheritsFrozen: true,
  movesRedeclaredFields: true,
  fieldEntries,
  adjustField,
};

const isMadeByAttrs = (cls: ClassInfo): boolean => isFromAttrs(dataclassOptions(cls)?.maker);

export const attrs: Library = {
  dataclassRules: (cls) => (isMadeByAttrs(cls) ? RULES : undefined),
  member(cls, name) {
    if (!name.startsWith("__attrs_") || !isMadeByAttrs(cls) || cls.body.member(name)?.assigned)
      return undefined;
    if (name === "__attrs_attrs__") return classVariable(cls, ANY);
    return name === "__attrs_init__"
      ? synthesizedMethod(cls, [[initParameters(cls), noneType()]])
      : undefined;
  },
  /** The decorators `@x.default` and `@x.validator`. */
  fieldAttribute(callee, field, name) {
    if ((name !== "default" && name !== "validator") || !isFromAttrs(decoratorName(callee)))
      return undefined;
    const label = `${field}.${name}`;
    return knownObject(
      { tag: "opaque", feature: "attrs", label, parts: [], payload: undefined },
      UNKNOWN,
    );
  },
};
