/** Attributes of `super(pivot, receiver)`: those of the classes after `pivot` in the MRO. */
import type { Member } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import type { DetailOf } from "../types/known.js";
import { instancesOf, namedClass, subclassOf } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { type Ancestor, classOf, mroOf } from "../types/mro.js";
import { throughDescriptor } from "./attributes.js";
import { dynamicMember, findInOrder } from "./members.js";

/** The rest of the MRO, and whether `receiver` is searched as a class or as an instance. */
export function orderAfter(
  pivot: Type,
  receiver: Type,
): { order: readonly Ancestor[]; isClass: boolean } | undefined {
  const pivotClass = namedClass(pivot)?.cls;
  const plain = nominal(receiver);
  const asClass = namedClass(receiver);
  for (const cls of [
    asClass,
    plain.kind === "instance" || plain.kind === "tuple" ? classOf(plain) : undefined,
  ]) {
    const order = cls ? mroOf(cls) : [];
    const position = order.findIndex((ancestor) =>
      ancestor.kind === "class" ? ancestor.cls === pivotClass : ancestor === pivot,
    );
    if (position >= 0) return { order: order.slice(position + 1), isClass: cls === asClass };
  }
  return undefined;
}

export function superAttribute(
  { pivot, receiver }: DetailOf<"super">,
  name: string,
): Member | undefined {
  const rest = orderAfter(pivot, receiver);
  if (!rest) return dynamicMember(UNKNOWN);
  const found = findInOrder(rest.order, name);
  if (!found) return undefined;
  return rest.isClass
    ? throughDescriptor(found, undefined, () => receiver, instancesOf(receiver) ?? UNKNOWN)
    : throughDescriptor(found, receiver, () => subclassOf(receiver), receiver);
}
