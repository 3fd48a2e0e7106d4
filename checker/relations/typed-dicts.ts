/** TypedDicts against each other and against mappings. */
import { isTypedDict } from "../types/class-facts.js";
import { stdlibInstance, objectType, strType } from "../types/construct.js";
import type { InstanceType, Type } from "../types/model.js";
import { union } from "../types/unions.js";
import { semantics, type TypedDictItem, type TypedDictSchema } from "../types/type-store.js";
import { relateArguments, relateInstances } from "./instances.js";
import { Relation } from "./relation.js";

/** What a TypedDict that says nothing about other keys may hold under them. */
const openItem = (): TypedDictItem => ({ type: objectType(), required: false, readOnly: true });

/**
 * Reading a schema builds unions, so simplifying a union must not read one. Only inheritance counts
 * here.
 */
function isRedundantTypedDict(r: Relation, source: InstanceType, target: InstanceType): boolean {
  if (!isTypedDict(source.cls)) return false;
  return isTypedDict(target.cls)
    ? relateInstances(r, source, target)
    : r.holds(stdlibInstance("typing.Mapping", [strType(), objectType()]), target);
}

/** Either of `source` and `target` is a TypedDict. */
export function relateTypedDict(r: Relation, source: InstanceType, target: InstanceType): boolean {
  if (r.mode === "redundant") return isRedundantTypedDict(r, source, target);
  const from = semantics().typedDictSchema(source);
  if (!from) return false;
  if (
    source.cls === target.cls &&
    r.attempt(() =>
      relateArguments(
        r,
        source.cls,
        source.args,
        target.args,
        source.materialized,
        target.materialized,
      ),
    )
  )
    return true;
  const to = semantics().typedDictSchema(target);
  if (!to) return r.assuming(source, target, () => r.holds(asMapping(r, from, target), target));
  return r.assuming(source, target, () => {
    if ("isPatch" in target.cls) return fitsPatch(r, from, to);
    const extra = from.extra ?? openItem(),
      wantedExtra = to.extra ?? openItem();
    for (const [key, wanted] of to.items)
      if (!relateItems(r, from.items.get(key) ?? extra, wanted)) return false;
    for (const [key, item] of from.items)
      if (!to.items.has(key) && !relateItems(r, item, wantedExtra)) return false;
    return relateItems(r, extra, wantedExtra);
  });
}

/** What `|` or `|=` merges into a TypedDict may leave out any item, and is only read. */
function fitsPatch(r: Relation, from: TypedDictSchema, to: TypedDictSchema): boolean {
  return [...from.items].every(([key, item]) => {
    const wanted = to.items.get(key) ?? to.extra;
    return !wanted || r.holds(item.type, wanted.type);
  });
}

export function relateItems(r: Relation, source: TypedDictItem, target: TypedDictItem): boolean {
  if ((target.required && !source.required) || !r.holds(source.type, target.type)) return false;
  return (
    target.readOnly ||
    (!source.readOnly && source.required === target.required && r.holds(target.type, source.type))
  );
}

/** A `dict` if any key may be set to one type of value or removed, and otherwise a `Mapping`. */
function asMapping(r: Relation, { items, extra }: TypedDictSchema, target: InstanceType): Type {
  if (!extra) return stdlibInstance("typing.Mapping", [strType(), objectType()]);
  const all = [...items.values(), extra];
  const uniform =
    target.cls.qualified !== "typing.Mapping" &&
    !extra.readOnly &&
    extra.type.kind !== "never" &&
    all.every((item) => relateItems(r, item, extra));
  return stdlibInstance(uniform ? "builtins.dict" : "typing.Mapping", [
    strType(),
    uniform ? extra.type : union(all.map(({ type }) => type)),
  ]);
}

/** Whether no item can satisfy both `a` and `b`. */
function areItemsDisjoint(a: TypedDictItem, b: TypedDictItem): boolean {
  const [mutable, other] = a.readOnly ? [b, a] : [a, b];
  if (mutable.readOnly) return (a.required || b.required) && semantics().isDisjoint(a.type, b.type);
  // A mutable item is exactly what it is declared to be.
  return !relateItems(new Relation("assignable"), mutable, other);
}

/** Whether no dictionary can be of both schemas. */
export function areSchemasDisjoint(a: TypedDictSchema, b: TypedDictSchema): boolean {
  const [extraOfA, extraOfB] = [a.extra ?? openItem(), b.extra ?? openItem()];
  const keys = new Set([...a.items.keys(), ...b.items.keys()]);
  return (
    areItemsDisjoint(extraOfA, extraOfB) ||
    [...keys].some((key) =>
      areItemsDisjoint(a.items.get(key) ?? extraOfA, b.items.get(key) ?? extraOfB),
    )
  );
}
