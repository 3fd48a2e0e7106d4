/** TypedDicts against each other and against mappings. */
import { instanceOfKnown, objectType, strType } from "../types/construct.js";
import type { InstanceType, Type } from "../types/model.js";
import { union } from "../types/unions.js";
import { semantics, type TypedDictItem, type TypedDictSchema } from "../types/universe.js";
import { relateArguments } from "./instances.js";
import type { Relation } from "./relation.js";

/** What a TypedDict that says nothing about other keys may hold under them. */
const openItem = (): TypedDictItem => ({ type: objectType(), required: false, readOnly: true });

/** Either of `source` and `target` is a TypedDict. */
export function relateTypedDict(r: Relation, source: InstanceType, target: InstanceType): boolean {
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
  if (!to) return r.holds(asMapping(r, from), target);
  return r.assuming(source, target, () => {
    const extra = from.extra ?? openItem(),
      wantedExtra = to.extra ?? openItem();
    for (const [key, wanted] of to.items)
      if (!relateItems(r, from.items.get(key) ?? extra, wanted)) return false;
    for (const [key, item] of from.items)
      if (!to.items.has(key) && !relateItems(r, item, wantedExtra)) return false;
    return relateItems(r, extra, wantedExtra);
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
function asMapping(r: Relation, { items, extra }: TypedDictSchema): Type {
  if (!extra) return instanceOfKnown("typing.Mapping", [strType(), objectType()]);
  const all = [...items.values(), extra];
  const uniform =
    !extra.readOnly &&
    extra.type.kind !== "never" &&
    all.every((item) => relateItems(r, item, extra));
  return instanceOfKnown(uniform ? "builtins.dict" : "typing.Mapping", [
    strType(),
    uniform ? extra.type : union(all.map(({ type }) => type)),
  ]);
}
