/** Attributes of `super(pivot, receiver)`: those of the classes after `pivot` in the MRO. */
import { nominal } from "../types/fallback.js";
import type { DetailOf } from "../types/known-objects.js";
import { instancesOf, namedClass, subclassOf } from "../types/meta.js";
import { type ClassType, type Type, UNKNOWN } from "../types/model.js";
import { type Ancestor, classOf, mroOf } from "../types/mro.js";
import { throughDescriptor } from "./instance-attributes.js";
import { dynamicMember, findInOrder, type AttributeRead } from "./members.js";

/** The classes whose MRO `super` may search: first the receiver itself, then its class. */
export function searchedClasses(
  receiver: Type,
): readonly [ClassType | undefined, ClassType | undefined] {
  const plain = nominal(receiver);
  const bound = receiver.kind === "typevar" ? receiver.info.bound() : undefined;
  const asClass =
    receiver.kind === "instance"
      ? undefined
      : namedClass(bound?.kind === "subclassOf" ? bound : receiver);
  return [
    asClass,
    plain.kind === "instance" || plain.kind === "tuple" ? classOf(plain) : undefined,
  ];
}

/** The rest of the MRO, and whether `receiver` is searched as a class or as an instance. */
export function orderAfter(
  pivot: Type,
  receiver: Type,
): { order: readonly Ancestor[]; isClass: boolean } | undefined {
  const pivotClass = pivot.kind === "class" ? pivot.cls : undefined;
  for (const [i, cls] of searchedClasses(receiver).entries()) {
    const order = cls ? mroOf(cls) : [];
    const position = order.findIndex((ancestor) =>
      ancestor.kind === "class"
        ? ancestor.cls === pivotClass
        : ancestor.kind === "known" && ancestor === pivot,
    );
    if (position >= 0) return { order: order.slice(position + 1), isClass: i === 0 };
  }
  return undefined;
}

export function superAttribute(
  { pivot, receiver }: DetailOf<"super">,
  name: string,
): AttributeRead | undefined {
  const rest = orderAfter(pivot, receiver);
  if (!rest) return dynamicMember(receiver.kind === "dynamic" ? receiver : UNKNOWN);
  const found = findInOrder(rest.order, name);
  if (!found) return undefined;
  return rest.isClass
    ? throughDescriptor(found, undefined, () => receiver, instancesOf(receiver) ?? UNKNOWN)
    : throughDescriptor(found, receiver, () => subclassOf(receiver), receiver);
}
