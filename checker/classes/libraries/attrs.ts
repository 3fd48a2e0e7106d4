/** Where attrs departs from what `dataclass_transform` can say about it. */
import { decoratorName } from "../../types/class-facts.js";
import { boolValue } from "../../types/construct.js";
import type { BodyEntry, ClassInfo } from "../../types/declarations.js";
import { detailOf } from "../../types/known.js";
import { UNKNOWN } from "../../types/model.js";
import { semantics } from "../../types/universe.js";
import type { Field } from "../dataclass-fields.js";
import type { DataclassOptions } from "../dataclass-options.js";

const isFromAttrs = (qualified: string | undefined): boolean => /^attrs?\./.test(qualified ?? "");

export const madeByAttrs = ({ maker }: DataclassOptions): boolean => isFromAttrs(maker);

const isSpecified = (entry: BodyEntry): boolean => {
  const name = decoratorName(entry.call()?.callee ?? UNKNOWN);
  return isFromAttrs(name) && /\.(attrib|field)$/.test(name ?? "");
};

/** Either the annotations are the fields, or the calls of `field()` are, annotated or not. */
export function isAttrsField(
  cls: ClassInfo,
  options: DataclassOptions,
): (entry: BodyEntry) => boolean {
  const entries = cls.body.entries();
  // `attr.s` is only told from `attr.dataclass` by its body: the stubs make them one function.
  const byCalls =
    options.maker === "attr.attrs"
      ? entries.some(isSpecified) && !boolValue(options.keyword("auto_attribs"))
      : entries.some((entry) => entry.form !== "annotated" && isSpecified(entry));
  return byCalls ? isSpecified : ({ form }) => form === "annotated";
}

/** A private field has a public parameter, and a method under `@name.default` supplies its default. */
export function attrsField(field: Field): Field {
  const hasDefaultMethod = (): boolean =>
    semantics()
      .surroundings.methodDecorators(field.owner)
      .some((decorator) => detailOf(decorator, "opaque")?.label === `${field.name}.default`);
  return {
    ...field,
    alias: field.alias === field.name ? field.name.replace(/^_+/, "") : field.alias,
    default: field.default ?? (hasDefaultMethod() ? UNKNOWN : undefined),
  };
}
