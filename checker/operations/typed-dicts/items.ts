/**
 * This folder has the operations on the items of a TypedDict: `typedDictItem` reads one, and
 * `changeTypedDictItem` writes or deletes one. Both are here.
 */
import type { Argument } from "../../calls/model.js";
import {
  allowsAnyRemoval,
  anyValue,
  isClosed,
  possibleItems,
  statedExtra,
  typedDictSchema,
} from "../../classes/typed-dicts/schema.js";
import { isAssignable } from "../../relations/relation.js";
import { stringValue, strType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal, upperBound } from "../../types/fallback.js";
import { intersect, literalExpansion } from "../../types/intersections.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { inheritsFrom } from "../../types/mro.js";
import { expandAlias } from "../../types/substitute.js";
import { union, unionMembers } from "../../types/unions.js";
import type { TypedDictItem, TypedDictSchema } from "../../types/type-store.js";
import { asPlainValue } from "../enum-values.js";
import type { Complain } from "../outcome.js";

function intersectSchemas(a: TypedDictSchema, b: TypedDictSchema): TypedDictSchema {
  const items = new Map(a.items);
  for (const [key, item] of b.items) {
    const other = items.get(key) ?? item;
    items.set(key, {
      type: intersect([other.type, item.type]),
      required: item.required || other.required,
      readOnly: item.readOnly && other.readOnly,
    });
  }
  return { items, extra: a.extra ?? b.extra };
}

/** The schema of a value of `type`, which has the items of each TypedDict that it is. */
export function schemaOf(type: Type): TypedDictSchema | undefined {
  const plain = nominal(type);
  if (plain.kind !== "intersection") return typedDictSchema(plain);
  const [first, ...rest] = plain.positive.flatMap((part) => schemaOf(part) ?? []);
  return first && rest.reduce(intersectSchemas, first);
}

/** The keys that a value of type `key` can be: each a string, or a type if it is no literal. */
export function possibleKeys(key: Type): (string | Type)[] {
  return unionMembers(expandAlias(key)).flatMap((member) => {
    if (member.kind === "typevar") return possibleKeys(upperBound(member));
    if (member.kind === "intersection" && member.positive.some(({ kind }) => kind === "dynamic"))
      return [UNKNOWN];
    const members =
      member.kind === "instance" && inheritsFrom(member.cls, "builtins.str")
        ? literalExpansion(member)
        : undefined;
    return (members ?? [member]).map((each) => stringValue(asPlainValue(each, "str")) ?? each);
  });
}

/** The number of single-character edits that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(
        Math.min((row[j] ?? 0) + Number(a[i] !== b[j]), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1),
      );
    row = next;
  }
  return row.at(-1) ?? 0;
}

export function noSuchKey(container: Type, { items }: TypedDictSchema, key: string): string {
  const near = [...items.keys()].find(
    (other) => key.length > 3 && editDistance(key, other) <= (key.length > 5 ? 2 : 1),
  );
  const hint = near === undefined ? "" : `; the nearest is "${near}"`;
  return `${quoted(container)} has no key "${key}"${hint}`;
}

/** The items that `key` may name, or `undefined` if it is not known which, or none. */
export function itemsFor(
  container: Type,
  schema: TypedDictSchema,
  key: string | Type,
  report: Complain,
): readonly TypedDictItem[] | undefined {
  const extra = statedExtra(schema);
  if (typeof key === "string") {
    const item = schema.items.get(key) ?? extra;
    if (!item) report("invalid-key", noSuchKey(container, schema, key));
    return item && [item];
  }
  if (key.kind === "dynamic") return undefined;
  if (extra && isAssignable(key, strType())) return possibleItems(schema);
  const expected = extra ? "a string" : "a string literal";
  report("invalid-key", `A key of ${quoted(container)} must be ${expected}, not ${quoted(key)}`);
  return undefined;
}

export const valueOfItems = (items: readonly TypedDictItem[] | undefined): Type =>
  items ? union(items.map(({ type }) => type)) : UNKNOWN;

/** The type of `container[key]`, or `undefined` if `container` is no TypedDict. */
export function typedDictItem(container: Type, key: Type, report: Complain): Type | undefined {
  const schema = schemaOf(container);
  if (!schema) return undefined;
  return union(
    possibleKeys(key).map((member) => {
      const items = itemsFor(container, schema, member, report);
      return !items && typeof member !== "string" && member.kind !== "dynamic" && isClosed(schema)
        ? anyValue(schema)
        : valueOfItems(items);
    }),
  );
}

export const describeKey = (container: Type, key: string | Type): string =>
  typeof key === "string"
    ? `key "${key}" of ${quoted(container)}`
    : `a key of type ${quoted(key)} of ${quoted(container)}`;

/** A key that is no literal may name any of several items. */
const isOrMayBe = (key: string | Type): string => (typeof key === "string" ? "is" : "may be");

/** The items that removing `key` may take away, or `undefined` after reporting why it may not. */
export function removableItems(
  container: Type,
  schema: TypedDictSchema,
  key: string | Type,
  report: Complain,
): readonly TypedDictItem[] | undefined {
  if (
    typeof key !== "string" &&
    key.kind !== "dynamic" &&
    allowsAnyRemoval(schema) &&
    isAssignable(key, strType())
  )
    return possibleItems(schema);
  const items = itemsFor(container, schema, key, report);
  const kept = items?.find(({ readOnly, required }) => readOnly || required);
  if (kept)
    report(
      "invalid-argument-type",
      `Cannot remove ${describeKey(container, key)}: it ${isOrMayBe(key)} ` +
        (kept.readOnly ? "read-only" : "required"),
    );
  return kept ? undefined : items;
}

/** Why `value` cannot be stored under `key`, which names one of `items`. */
export function storingFault(
  container: Type,
  key: string | Type,
  items: readonly TypedDictItem[],
  value: Argument,
): string | undefined {
  if (items.some(({ readOnly }) => readOnly))
    return `Cannot set ${describeKey(container, key)}: it ${isOrMayBe(key)} read-only`;
  const wanted = items.find(({ type }) => !isAssignable(value.type(type), type))?.type;
  return (
    wanted &&
    `Wrong value for ${describeKey(container, key)}: ` +
      `expected ${quoted(wanted)}, found ${quoted(value.type(wanted))}`
  );
}

/** Checks an assignment, or without a value a deletion. False if `container` is no TypedDict. */
export function changeTypedDictItem(
  container: Type,
  key: Type,
  value: Argument | undefined,
  report: Complain,
): boolean {
  const schema = schemaOf(container);
  if (!schema) return false;
  for (const member of possibleKeys(key)) {
    if (!value) {
      removableItems(container, schema, member, (_, message) =>
        report("invalid-argument-type", message),
      );
      continue;
    }
    const problem = storingFault(
      container,
      member,
      itemsFor(container, schema, member, report) ?? [],
      value,
    );
    if (problem) report("invalid-assignment", problem);
  }
  return true;
}
