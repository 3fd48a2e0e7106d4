/** Finding a name in a class and its ancestors, before any descriptor is applied. */
import { type Memo, newMemo } from "../reads/memo.js";
import { classFact } from "../types/class-facts.js";
import { isNone } from "../types/construct.js";
import { type ClassInfo, type Member, ownedBy, Qualifier } from "../types/declarations.js";
import { metaclassOf } from "../types/meta.js";
import { type ClassType, type DynamicType, type Type, UNKNOWN } from "../types/model.js";
import { type Ancestor, ancestorClasses, mroOf } from "../types/mro.js";
import { cached } from "../types/query.js";
import { substitute, substitution } from "../types/substitute.js";
import { asLenientUnion, union, unionMembers } from "../types/unions.js";
import { memoTable } from "../types/type-store.js";
import { isPrivateName } from "./private-names.js";
import { bodyAttribute, specialClassMember } from "./special-classes/index.js";
import { tupleMember } from "./tuples.js";

export interface FoundMember extends Member {
  /** An unknown base that comes first in the MRO, and so may override what was found. */
  readonly behind?: DynamicType | undefined;
}

/** Why reading an attribute that exists fails, as the end of a sentence. */
export type AccessError = () => string;

/** The result of reading an attribute. */
export interface AttributeRead extends Member {
  readonly fault?: AccessError | undefined;
}

const ownMembers = memoTable<ClassInfo, Memo<string, Member | null>>();

/** What `cls` itself holds under `name`, whether its body or a class decorator put it there. */
export function ownMember(cls: ClassInfo, name: string): Member | undefined {
  const byName = ownMembers().ensure(cls, newMemo);
  return cached(byName, name, () => specialClassMember(cls, name) ?? null) ?? undefined;
}

export function specialise(member: Member, { cls, args }: ClassType): Member {
  const type = args
    ? substitute(member.type, substitution(cls.typeParameters(), args))
    : member.type;
  return type === member.type && member.owner === cls ? member : ownedBy(member, cls, type);
}

/** `first` if it is always defined; otherwise `first` joined with the fallback `second`. */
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

/** The attribute of a union, from that of each member. */
export function joinMembers(
  members: readonly (AttributeRead | undefined)[],
): AttributeRead | undefined {
  const present = members.filter((member) => member !== undefined);
  const [first] = present;
  return (
    first && {
      ...first,
      type: union(present.map(({ type }) => type)),
      definite: members.every((member) => member?.definite),
      qualifiers: present.reduce((all, member) => all | member.qualifiers, Qualifier.None),
      fault: present.find(({ fault }) => fault)?.fault,
    }
  );
}

export const dynamicMember = (type: Type): Member => ({
  type,
  definite: true,
  declared: false,
  assigned: true,
  qualifiers: 0,
  owner: undefined,
  site: undefined,
});

/** What one entry of an MRO holds under `name`, with its type arguments applied. */
export function memberAt(ancestor: ClassType, name: string): Member | undefined {
  const { cls, tuple } = ancestor;
  const member = (tuple && tupleMember(cls, tuple, name)) ?? ownMember(cls, name);
  return member && specialise(member, ancestor);
}

/** Looks through `order` as Python looks through an MRO. */
export function findInOrder(order: readonly Ancestor[], name: string): FoundMember | undefined {
  let unknownBase: DynamicType | undefined;
  let found: FoundMember | undefined;
  for (const ancestor of order) {
    if (ancestor.kind === "dynamic") unknownBase ??= ancestor;
    if (ancestor.kind !== "class") continue;
    if (unknownBase && ancestor.cls.qualified === "builtins.object") break;
    const member = memberAt(ancestor, name);
    if (member)
      found = orElse<FoundMember>(found, () =>
        unknownBase ? { ...member, behind: unknownBase } : member,
      );
    if (found?.definite) return found;
  }
  return orElse(found, () => unknownBase && dynamicMember(unknownBase));
}

const classMembers = memoTable<ClassType, Memo<string, FoundMember | null>>();

export function classMember(type: ClassType, name: string): FoundMember | undefined {
  const byName = classMembers().ensure(type, newMemo);
  return cached(byName, name, () => findInOrder(mroOf(type), name) ?? null) ?? undefined;
}

/** A special method that a class other than `object` and `type` defines. */
export function customHook(type: ClassType, name: string): FoundMember | undefined {
  const found = classMember(type, name);
  const owner = found?.owner?.qualified;
  return owner && owner !== "builtins.object" && owner !== "builtins.type" ? found : undefined;
}

/** The attributes that any method of the class or an ancestor assigns. Nothing is inferred. */
export const assignedNames = classFact<ReadonlySet<string>>(
  "assignedNames",
  (cls) => new Set(ancestorClasses(cls).flatMap(({ body }) => body.assignedAttributeNames())),
  () => ({ seed: () => new Set(), same: (a, b) => a.size === b.size }),
);

/**
 * What methods assign to the attribute. An annotation anywhere decides its type; without one it is
 * the union of what each class assigns, up to the first class whose body gives it a value.
 */
export function assignedMember(
  type: ClassType,
  name: string,
  through: "self" | "cls",
): Member | undefined {
  if (!assignedNames(type.cls).has(name)) return undefined;
  const order = mroOf(type).filter((ancestor) => ancestor.kind === "class");
  const assigning: ClassType[] = [];
  let hasValue = false;
  for (const ancestor of order) {
    const { body } = ancestor.cls;
    const inBody = bodyAttribute(ancestor.cls, name);
    if (inBody?.declared && inBody.type.kind !== "function" && !isBareFinal(inBody))
      return undefined;
    const declared = body.declares(name) ? body.assignedAttribute(name, through) : undefined;
    if (declared?.declared) return specialise(declared, ancestor);
    assigning.push(ancestor);
    if ((hasValue = inBody !== undefined)) break;
    // Each class has its own attribute under a private name.
    if (isPrivateName(name) && body.assignedAttributeNames().includes(name)) break;
  }
  const members = assigning.flatMap((ancestor) => {
    const member = ancestor.cls.body.assignedAttribute(name, through);
    return member ? [specialise(member, ancestor)] : [];
  });
  // `self.n += 1` alone makes no attribute.
  const first = members.find(({ assigned }) => assigned) ?? (hasValue ? members[0] : undefined);
  return first && members.length > 1
    ? { ...first, type: joinRedefined(members.map((member) => member.type)) }
    : first;
}

/**
 * The type of an unannotated attribute that is assigned `types` at several levels of a class
 * hierarchy. Where they are unrelated, one replaces the other, and the code that reads the
 * attribute knows which is there.
 */
export function joinRedefined(types: readonly Type[]): Type {
  const alternatives = (type: Type): number =>
    unionMembers(type).filter(
      (part) => (part.kind === "instance" && !isNone(part)) || part.kind === "tuple",
    ).length;
  const joined = union(types);
  return alternatives(joined) > Math.max(1, ...types.map(alternatives))
    ? asLenientUnion(joined)
    : joined;
}

/** `name: Final`, which takes its type from the value that `__init__` gives it. */
export const isBareFinal = ({ qualifiers, assigned, type }: Member): boolean =>
  (qualifiers & Qualifier.Final) !== 0 && !assigned && type === UNKNOWN;

/** What is stored in an instance, by methods or, as a fallback, by class methods. */
export function storedMember(type: ClassType, name: string): Member | undefined {
  return joinAssigned(assignedMember(type, name, "self"), assignedMember(type, name, "cls"));
}

export function joinAssigned(
  a: AttributeRead | undefined,
  b: AttributeRead | undefined,
): AttributeRead | undefined {
  return a && b && !a.declared ? (b.declared ? b : joinMembers([a, b])) : (a ?? b);
}

/** What a metaclass stores in a class lies in its namespace, where its instances find it too. */
export function storedByMetaclass({ cls }: ClassType, name: string): Member | undefined {
  const metaclass = metaclassOf(cls).type;
  if (metaclass.kind !== "class" || metaclass.cls.isStub) return undefined;
  const declared = classMember(metaclass, name);
  if (!declared) return assignedMember(metaclass, name, "self");
  if (declared.owner?.isStub !== false || declared.qualifiers & Qualifier.ClassVar)
    return undefined;
  const isStored =
    !declared.assigned ||
    (declared.type.kind !== "known" && assignedNames(metaclass.cls).has(name));
  return isStored ? declared : undefined;
}
