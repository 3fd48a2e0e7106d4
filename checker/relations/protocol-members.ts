/** The interface of a protocol: which members it has, and what each one promises. */
import { classFact, isProtocol } from "../types/class-facts.js";
import type { ClassInfo, Member } from "../types/declarations.js";
import { type InstanceType, type Type, UNKNOWN } from "../types/model.js";
import { signatureParts, signaturesOf } from "../types/signatures.js";
import { partsOf, somePart } from "../types/traverse.js";
import { ancestorClasses, classOf, findAncestor } from "../types/mro.js";
import { assuming } from "../types/query.js";
import { substitute, substitution } from "../types/substitute.js";

const MAX_NESTED_PROTOCOLS = 2;

/** Attributes that every class has, or that the `typing` module keeps for itself. */
const NOT_MEMBERS = new Set([
  "__slots__",
  "__doc__",
  "__module__",
  "__qualname__",
  "__dict__",
  "__weakref__",
  "__annotations__",
  "__init__",
  "__new__",
  "__init_subclass__",
  "__subclasshook__",
  "__class_getitem__",
  "__abstractmethods__",
  "__parameters__",
  "__orig_bases__",
  "__orig_class__",
  "__match_args__",
  "__type_params__",
  "__static_attributes__",
  "__firstlineno__",
  "__protocol_attrs__",
  "_is_protocol",
  "_is_runtime_protocol",
]);

export const isMemberName = (name: string): boolean =>
  !NOT_MEMBERS.has(name) && !name.startsWith("_abc_");

/** The names of a protocol's members, each with the class in its MRO that declares it. */
export const protocolMembers = classFact<ReadonlyMap<string, ClassInfo>>(
  "protocolMembers",
  (cls) => {
    const members = new Map<string, ClassInfo>();
    for (const owner of ancestorClasses(cls).filter(isProtocol)) {
      for (const { name } of owner.body.entries())
        if (!members.has(name) && isMemberName(name)) members.set(name, owner);
    }
    return members;
  },
  () => assuming(new Map()),
);

/** A member as its protocol declares it, with the protocol's type arguments filled in. */
export function declaredMember(
  protocol: InstanceType,
  name: string,
  owner: ClassInfo,
): Member | undefined {
  const member = owner.body.member(name);
  const args = findAncestor(classOf(protocol), owner)?.args;
  return member && args
    ? { ...member, type: substitute(member.type, substitution(owner.typeParameters(), args)) }
    : member;
}

/** Whether a class attribute of this type is a method, decorated or not. */
export const isMethod = (type: Type | undefined): boolean =>
  type?.kind === "function" || (type?.kind === "callable" && type.flavor !== "plain");

/** Whether `Unknown` may occur in `type` or among the members of the project's protocols in it. */
export function mayHideUnknown(type: Type, visiting: readonly InstanceType[] = []): boolean {
  return somePart(type, (part) => {
    if (part.kind === "dynamic") return part.name === "Unknown";
    if (
      part.kind !== "instance" ||
      part.cls.isStub ||
      !isProtocol(part.cls) ||
      visiting.includes(part)
    )
      return false;
    // A protocol that mentions itself with new arguments has members without end.
    if (visiting.length > MAX_NESTED_PROTOCOLS || visiting.some(({ cls }) => cls === part.cls))
      return true;
    return [...protocolMembers(part.cls)].some(([name, owner]) => {
      const member = declaredMember(part, name, owner)?.type ?? UNKNOWN;
      const types = [member, ...partsOf(member)].flatMap((inner) =>
        inner.kind === "function" ? signaturesOf(inner).flatMap(signatureParts) : [inner],
      );
      return types.some((inner) => mayHideUnknown(inner, [...visiting, part]));
    });
  });
}
