/** Values that fit a declaration only because something about them is not known. */
import { Contains, type Type } from "../types/model.js";
import { expandAlias } from "../types/substitute.js";
import { somePart } from "../types/traverse.js";
import { semantics } from "../types/type-store.js";
import { isSubtype } from "./relation.js";

function isFullyStatic(type: Type, seen: Set<Type>): boolean {
  return !somePart(type, (part) => {
    if (part.contains & Contains.Dynamic) return true;
    if (seen.has(part)) return false;
    if (seen.size > MAX_EXPANDED) return true;
    const schema = semantics().typedDictSchema(part);
    const inner =
      part.kind === "alias"
        ? [expandAlias(part)]
        : [...(schema?.items.values() ?? []), ...(schema?.extra ? [schema.extra] : [])].map(
            (item) => item.type,
          );
    if (inner.length) seen.add(part);
    return !inner.every((item) => isFullyStatic(item, seen));
  });
}

/** A recursive generic alias can have new parts without end, of which any may be dynamic. */
const MAX_EXPANDED = 64;

/**
 * Given that `found` is assignable to `declared`: whether that rests on a dynamic part of `found`.
 */
export const fitsUnsoundly = (found: Type, declared: Type): boolean =>
  (found.contains & Contains.Dynamic) !== 0 &&
  isFullyStatic(declared, new Set()) &&
  !isSubtype(found, declared);
