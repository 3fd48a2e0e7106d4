/** Finding a name in a class and its ancestors, before any descriptor is applied. */
import { type ClassInfo, type Member } from "../types/declarations.js";
import type { ClassType, DynamicType, Type } from "../types/model.js";
import { type Ancestor, mroOf } from "../types/mro.js";
import { substitute, substitution } from "../types/substitute.js";
import { union } from "../types/unions.js";
import { dataclassMember } from "./dataclasses.js";
import { enumMember } from "./enums.js";
import { namedTupleMember } from "./named-tuples.js";
import { totalOrderingMember } from "./total-ordering.js";
import { tupleMember } from "./tuples.js";
import { typedDictMember } from "./typed-dicts.js";

export interface Found extends Member {
  /** An unknown base that comes first in the MRO, and so may override what was found. */
  readonly behind?: DynamicType | undefined;
}

/** What `cls` itself holds under `name`, whether its body or a class decorator put it there. */
export function ownMember(cls: ClassInfo, name: string): Member | undefined {
  return (
    enumMember(cls, name) ??
    typedDictMember(cls, name) ??
    namedTupleMember(cls, name) ??
    dataclassMember(cls, name) ??
    cls.body.member(name) ??
    totalOrderingMember(cls, name)
  );
}

export function specialise(member: Member, { cls, args }: ClassType): Member {
  const type = args
    ? substitute(member.type, substitution(cls.typeParameters(), args))
    : member.type;
  return type === member.type && member.owner === cls ? member : { ...member, type, owner: cls };
}

/** `first` where it is there, and `second` where it may not be. */
export function orElse<M extends Member>(
  first: M | undefined,
  second: () => M | undefined,
): M | undefined {
  if (first?.definite) return first;
  const other = second();
  return first && other
    ? { ...first, type: union([first.type, other.type]), definite: other.definite }
    : (first ?? other);
}

export const dynamicMember = (type: Type): Member => ({
  type,
  definite: true,
  declared: false,
  assigned: true,
  qualifiers: 0,
});

/** Looks through `order` as Python looks through an MRO. */
export function findInOrder(order: readonly Ancestor[], name: string): Found | undefined {
  let behind: DynamicType | undefined;
  let found: Found | undefined;
  for (const ancestor of order) {
    if (ancestor.kind === "dynamic") behind ??= ancestor;
    if (ancestor.kind !== "class") continue;
    const { cls, tuple } = ancestor;
    if (behind && cls.qualified === "builtins.object") break;
    const member = (tuple && tupleMember(cls, tuple, name)) ?? ownMember(cls, name);
    if (member) found = orElse<Found>(found, () => ({ ...specialise(member, ancestor), behind }));
    if (found?.definite) return found;
  }
  return orElse(found, () => behind && dynamicMember(behind));
}

export const classMember = (type: ClassType, name: string): Found | undefined =>
  findInOrder(mroOf(type), name);

/**
 * What methods assign to the attribute. An annotation anywhere settles its type; without one it is
 * the union of what each class assigns, as far as the first class whose body gives it a value.
 */
export function assignedMember(
  type: ClassType,
  name: string,
  through: "self" | "cls",
): Member | undefined {
  let inferred: Member | undefined;
  for (const ancestor of mroOf(type)) {
    if (ancestor.kind !== "class") continue;
    const inBody = ancestor.cls.body.member(name);
    if (inBody?.declared && inBody.type.kind !== "function") return undefined;
    const assigned = ancestor.cls.body.assignedAttribute(name, through);
    const member = assigned && specialise(assigned, ancestor);
    if (member?.declared) return member;
    if (member)
      inferred = inferred ? { ...inferred, type: union([inferred.type, member.type]) } : member;
    if (inBody) break;
  }
  return inferred;
}
