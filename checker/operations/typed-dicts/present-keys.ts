/**
 * What `"k" in td` adds to a TypedDict that does not declare the key: that it has it all the same.
 */
import { objectType } from "../../types/construct.js";
import { intersect } from "../../types/intersections.js";
import { detailOf, knownObject } from "../../types/known-objects.js";
import type { Type } from "../../types/model.js";

const FEATURE = "presentKeys";

function keysOf(part: Type): readonly string[] {
  const detail = detailOf(part, "opaque");
  return detail?.feature === FEATURE ? (detail.payload as readonly string[]) : [];
}

export const presentKeys = (type: Type): readonly string[] =>
  type.kind === "intersection" ? type.positive.flatMap(keysOf) : [];

export function withPresentKey(mapping: Type, key: string): Type {
  const keys = [...new Set([...presentKeys(mapping), key])].sort();
  const label = `<TypedDict with items ${keys.map((name) => `'${name}'`).join(", ")}>`;
  const marker = knownObject(
    { tag: "opaque", feature: FEATURE, label, parts: [], payload: keys },
    objectType(),
  );
  return mapping.kind === "intersection"
    ? intersect(
        [...mapping.positive.filter((part) => !keysOf(part).length), marker],
        mapping.negative,
      )
    : intersect([mapping, marker]);
}
