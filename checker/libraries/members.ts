/** Helpers that build and look up class members, shared by the rules of several libraries. */
import { assignedNames, findInOrder } from "../classes/members.js";
import { synthesizedMethod } from "../classes/special-classes/synthesize.js";
import { stdlibInstance, strType } from "../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { inheritsFrom, ownMro } from "../types/mro.js";
import { parameter } from "../types/signatures.js";

export const unknownMember = (owner?: ClassInfo): Member => ({
  ...plainMember(UNKNOWN, owner),
  declared: false,
});

/** What a field gives when it is read from an instance, and what may be assigned to it. */
export interface FieldAccess {
  readonly read: Type;
  readonly written: Type;
}

/** An attribute that is one thing on an instance, and the library's own descriptor on the class. */
export function fieldMember(owner: ClassInfo, { read, written }: FieldAccess): Member {
  return {
    ...plainMember(stdlibInstance("_typegate.fields.FieldAttribute", [read, written]), owner),
    declared: false,
  };
}

/** A `__getattr__` that makes every attribute `Unknown` which the class does not define. */
export const unknownGetattr = (owner: ClassInfo): Member =>
  synthesizedMethod(owner, [[[parameter("name", "positionalOnly", strType())], UNKNOWN]]);

/** The class of `type`, if it is an instance of one. */
export const classOfInstance = (type: Type | undefined): ClassInfo | undefined =>
  type?.kind === "instance" ? type.cls : undefined;

/** Whether `type` is an instance of the class `qualified`, or of a subclass. */
export const isInstanceOfSubclass = (type: Type | undefined, qualified: string): boolean =>
  type?.kind === "instance" && inheritsFrom(type.cls, qualified);

/** The inherited member `name`, where the metaclass removes a field of that name from `cls`. */
export function memberHiddenByField(
  cls: ClassInfo,
  name: string,
  isField: (type: Type) => boolean,
): Member | undefined {
  const own = name.startsWith("_") ? undefined : cls.body.member(name);
  if (!own || !isField(own.type)) return undefined;
  return (
    findInOrder(ownMro(cls).slice(1), name) ??
    (assignedNames(cls).has(name) ? unknownMember(cls) : undefined)
  );
}

/** A class that is generic only in a stub package takes type arguments without that package too. */
export const genericInStubs = (cls: ClassInfo, name: string, prefix: string): Member | undefined =>
  name === "__class_getitem__" &&
  !cls.isStub &&
  cls.qualified.startsWith(prefix) &&
  !cls.body.member(name)
    ? unknownMember(cls)
    : undefined;
