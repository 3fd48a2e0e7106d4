/** `TypedDict` classes: their items, and the methods that depend on them. */
import { classFact, isTypedDict } from "../types/class-facts.js";
import { boolValue, noneType, ownInstance } from "../types/construct.js";
import { type ClassInfo, type Member, Qualifier } from "../types/declarations.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { classOf, mroOf, ownMro } from "../types/mro.js";
import { assuming } from "../types/query.js";
import { defaultOfType, parameter } from "../types/signatures.js";
import { substitute, substitution } from "../types/substitute.js";
import { semantics, type TypedDictItem, type TypedDictSchema } from "../types/universe.js";
import { findInOrder } from "./members.js";
import { synthesizedMethod } from "./synthesize.js";

type Items = ReadonlyMap<string, TypedDictItem>;

/** The items that the body of `cls` declares, or `undefined` if it is no TypedDict. */
export const ownTypedDictItems = classFact<Items | undefined>(
  "typedDictItems",
  (cls) => {
    if (!isTypedDict(cls)) return undefined;
    const total = boolValue(cls.keyword("total")) ?? true;
    const items = new Map<string, TypedDictItem>();
    for (const entry of cls.body.entries()) {
      const annotation = entry.annotation();
      if (!annotation) continue;
      const { qualifiers } = annotation;
      items.set(entry.name, {
        type: annotation.type ?? UNKNOWN,
        required:
          qualifiers & Qualifier.Required ? true : total && !(qualifiers & Qualifier.NotRequired),
        readOnly: (qualifiers & Qualifier.ReadOnly) !== 0,
      });
    }
    return items;
  },
  () => ({ ...assuming<Items | undefined>(new Map()) }),
);

export function typedDictSchema(type: Type): TypedDictSchema | undefined {
  if (type.kind !== "instance" || !isTypedDict(type.cls)) return undefined;
  const items = new Map<string, TypedDictItem>();
  for (const ancestor of mroOf(classOf(type)).toReversed()) {
    if (ancestor.kind !== "class") continue;
    const mapping = substitution(ancestor.cls.typeParameters(), ancestor.args ?? []);
    for (const [key, item] of ownTypedDictItems(ancestor.cls) ?? [])
      items.set(key, { ...item, type: substitute(item.type, mapping) });
  }
  return { items, extra: undefined };
}

export function typedDictMember(cls: ClassInfo, name: string): Member | undefined {
  if (!isTypedDict(cls)) return undefined;
  if (name === "__init__") {
    const items = [...(typedDictSchema(ownInstance(cls))?.items ?? [])];
    const keywords = (optional: boolean): ReturnType<typeof parameter>[] =>
      items.map(([key, item]) =>
        parameter(
          key,
          "keywordOnly",
          item.type,
          optional || !item.required ? defaultOfType(UNKNOWN) : undefined,
        ),
      );
    return synthesizedMethod(cls, [
      [[parameter("map", "positionalOnly", ownInstance(cls)), ...keywords(true)], noneType()],
      [keywords(false), noneType()],
    ]);
  }
  const fallback = semantics().knownClass("_typeshed._type_checker_internals.TypedDictFallback");
  const member = fallback && findInOrder(ownMro(fallback), name);
  return member?.owner?.qualified === "builtins.object" ? undefined : member;
}
