/**
 * This folder describes `TypedDict` classes. `typedDictSchema`, here, gives the items of one and
 * what it says about other keys. `typedDictMember` (`members.ts`) gives its methods.
 */
import { classFact, isTypedDict } from "../../types/class-facts.js";
import { boolValue, objectType } from "../../types/construct.js";
import { type ClassInfo, Qualifier } from "../../types/declarations.js";
import { type InstanceType, NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { materialize } from "../../types/materialize.js";
import { classOf, mroOf } from "../../types/mro.js";
import { bounded, cached } from "../../types/query.js";
import { expandAlias, substitute, substitution } from "../../types/substitute.js";
import { union } from "../../types/unions.js";
import {
  memoTable,
  semantics,
  type TypedDictItem,
  type TypedDictSchema,
} from "../../types/type-store.js";
import type { FunctionalClass } from "../special-classes/synthesize.js";

export interface FunctionalTypedDict extends FunctionalClass {
  extraItems(): TypedDictItem | undefined;
}

type Items = ReadonlyMap<string, TypedDictItem>;

const NO_OTHER_KEYS: TypedDictItem = { type: NEVER, required: false, readOnly: false };

const ANY_OTHER_KEYS: TypedDictItem = { type: UNKNOWN, required: false, readOnly: false };

const sameItem = (a: TypedDictItem, b: TypedDictItem | undefined): boolean =>
  a.type === b?.type && a.required === b.required && a.readOnly === b.readOnly;

/** The items that the body of `cls` declares, or `undefined` if it is no TypedDict. */
export const declaredItems = classFact<Items | undefined>(
  "typedDictItems",
  (cls) => {
    if (!isTypedDict(cls)) return undefined;
    const total = boolValue(cls.keyword("total")) ?? true;
    const items = new Map<string, TypedDictItem>();
    for (const entry of cls.body.entries()) {
      const annotation = entry.annotation();
      if (!annotation) continue;
      const { type = UNKNOWN, qualifiers } = annotation;
      const required =
        qualifiers & Qualifier.Required ? true : total && !(qualifiers & Qualifier.NotRequired);
      items.set(entry.name, { type, required, readOnly: (qualifiers & Qualifier.ReadOnly) !== 0 });
    }
    return items;
  },
  () => ({
    seed: () => new Map(),
    same: (a, b) =>
      a?.size === b?.size && [...(a ?? [])].every(([key, item]) => sameItem(item, b?.get(key))),
  }),
);

/** What the header of `cls` itself says about other keys. */
export function declaredExtraItems(
  cls: ClassInfo | FunctionalTypedDict,
): TypedDictItem | undefined {
  const extra = "extraItems" in cls ? cls.extraItems() : semantics().extraItems(cls);
  if (extra) return expandAlias(extra.type).kind === "never" ? NO_OTHER_KEYS : extra;
  return boolValue(cls.keyword("closed")) ? NO_OTHER_KEYS : undefined;
}

/** All that `cls` itself can hold, with its extra items under a key that no item can have. */
export function ownTypedDictItems(cls: ClassInfo): Items | undefined {
  const items = declaredItems(cls);
  const extra = items && declaredExtraItems(cls);
  return extra ? new Map([...items, ["\0", extra]]) : items;
}

function collectSchema(type: InstanceType): TypedDictSchema {
  const items = new Map<string, TypedDictItem>();
  let extra: TypedDictItem | undefined;
  for (const ancestor of mroOf(classOf(type)).toReversed()) {
    if (ancestor.kind !== "class" || !isTypedDict(ancestor.cls)) continue;
    const mapping = substitution(ancestor.cls.typeParameters(), ancestor.args ?? []);
    const specialised = (item: TypedDictItem): TypedDictItem => {
      const value = substitute(item.type, mapping);
      return {
        ...item,
        type: type.materialized && item.readOnly ? materialize(value, type.materialized) : value,
      };
    };
    for (const [key, item] of declaredItems(ancestor.cls) ?? []) items.set(key, specialised(item));
    const own = declaredExtraItems(ancestor.cls);
    if (own) extra = specialised(own);
  }
  // A base that we cannot see may declare any item.
  const hasUnknownBase = !extra && mroOf(classOf(type)).some(({ kind }) => kind === "dynamic");
  return { items, extra: hasUnknownBase ? ANY_OTHER_KEYS : extra };
}

const UNREADABLE: TypedDictSchema = { items: new Map(), extra: ANY_OTHER_KEYS };

const schemas = memoTable<Type, TypedDictSchema>();

export function typedDictSchema(type: Type): TypedDictSchema | undefined {
  return type.kind === "instance" && isTypedDict(type.cls)
    ? cached(schemas(), type, () => bounded(UNREADABLE, () => collectSchema(type), 4))
    : undefined;
}

export const isClosed = ({ extra }: TypedDictSchema): boolean => extra?.type.kind === "never";

/**
 * The item that keys outside the declared ones have, if there may be such keys and their type is
 * stated.
 */
export const statedExtra = (schema: TypedDictSchema): TypedDictItem | undefined =>
  isClosed(schema) ? undefined : schema.extra;

/** Every item that some key can name. */
export function possibleItems(schema: TypedDictSchema): TypedDictItem[] {
  const extra = statedExtra(schema);
  return extra ? [...schema.items.values(), extra] : [...schema.items.values()];
}

/** The type of the value under any key. */
export const anyValue = (schema: TypedDictSchema): Type =>
  schema.extra ? union(possibleItems(schema).map(({ type }) => type)) : objectType();

/** Whether every key that it can have is known to be removable. */
export const allowsAnyRemoval = (schema: TypedDictSchema): boolean =>
  schema.extra !== undefined &&
  possibleItems(schema).every(({ required, readOnly }) => !required && !readOnly);
