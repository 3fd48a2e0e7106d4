/**
 * A `None` that nobody declared and that stands in for a value which other code supplies, as in
 * `self.connection = None`. It is displayed, narrowed and joined as `None`, but using it is no
 * error.
 */
import { intern, isNone, noneType } from "./construct.js";
import type { Type } from "./model.js";
import { mapParts } from "./traverse.js";
import { rawUnion } from "./unions.js";

/** The placeholder is the only `None` that is not the interned one. */
export const isPlaceholder = (type: Type): boolean => isNone(type) && type !== noneType();

const placeholder = (): Type => {
  const none = noneType();
  return intern<Type>("placeholder", (id) => ({ ...none, id }));
};

/** `type` with its `None` taken for a placeholder. */
export const asPlaceholder = (type: Type): Type =>
  type.kind === "union"
    ? rawUnion(type.members.map(asPlaceholder))
    : isNone(type)
      ? placeholder()
      : type;

/** `type` with every placeholder in it a real `None`. */
export const withoutPlaceholders = (type: Type): Type =>
  isNone(type) ? noneType() : mapParts(type, withoutPlaceholders);
