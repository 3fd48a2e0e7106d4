/** Reading, writing and deleting the items of a TypedDict. */
import type { Argument } from "../calls/model.js";
import { typedDictSchema } from "../classes/typed-dicts.js";
import { isAssignable } from "../relations/relation.js";
import { stringValue } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { nominal } from "../types/fallback.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { mapUnion, unionMembers } from "../types/unions.js";
import type { TypedDictItem, TypedDictSchema } from "../types/universe.js";
import type { Complain } from "./outcome.js";

export function schemaOf(type: Type): TypedDictSchema | undefined {
  const plain = nominal(type);
  return plain.kind === "intersection"
    ? plain.positive.map(schemaOf).find((schema) => schema)
    : typedDictSchema(plain);
}

function itemFor(
  container: Type,
  schema: TypedDictSchema,
  key: Type,
  complain: Complain,
): TypedDictItem | undefined {
  const name = stringValue(key);
  const item = name === undefined ? undefined : schema.items.get(name);
  if (!item && key.kind !== "dynamic")
    complain(
      "invalid-key",
      name === undefined
        ? `A key of ${quoted(container)} must be a string literal, not ${quoted(key)}`
        : `${quoted(container)} has no key "${name}"`,
    );
  return item;
}

/** The type of `container[key]`, or `undefined` if `container` is no TypedDict. */
export function typedDictItem(container: Type, key: Type, complain: Complain): Type | undefined {
  const schema = schemaOf(container);
  return (
    schema &&
    mapUnion(key, (member) => itemFor(container, schema, member, complain)?.type ?? UNKNOWN)
  );
}

/** Checks an assignment, or without a value a deletion. False if `container` is no TypedDict. */
export function changeTypedDictItem(
  container: Type,
  key: Type,
  value: Argument | undefined,
  complain: Complain,
): boolean {
  const schema = schemaOf(container);
  if (!schema) return false;
  for (const member of unionMembers(key)) {
    const item = itemFor(container, schema, member, complain);
    const label = `"${stringValue(member) ?? ""}" of ${quoted(container)}`;
    if (!item) continue;
    if (item.readOnly)
      complain(value ? "invalid-assignment" : "invalid-argument-type", `Key ${label} is read-only`);
    else if (!value && item.required)
      complain("invalid-argument-type", `Key ${label} is required, and cannot be deleted`);
    else if (value && !isAssignable(value.type(item.type), item.type))
      complain(
        "invalid-assignment",
        `Wrong value for key ${label}: expected ${quoted(item.type)}, found ${quoted(value.type(item.type))}`,
      );
  }
  return true;
}
