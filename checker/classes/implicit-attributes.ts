/** What the interpreter and the `typing` module put in a class, and no stub of its bases lists. */
import { isProtocol } from "../types/class-facts.js";
import { boolType, intType, strType } from "../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import { specialName } from "../types/known-objects.js";
import { ANY, type ClassType, type Type } from "../types/model.js";
import { ancestorClasses, ownMro } from "../types/mro.js";
import { homogeneousTuple } from "../types/tuples.js";
import { typeStore } from "../types/type-store.js";

const inheritsForm = (cls: ClassInfo, form: "Generic" | "Protocol"): boolean =>
  ownMro(cls).some((ancestor) => specialName(ancestor) === form);

/** A stub may list `Generic` for a class that does not inherit from it. */
const isGenericAtRunTime = (cls: ClassInfo): boolean =>
  ancestorClasses(cls).some(
    (ancestor) =>
      !ancestor.isStub &&
      inheritsForm(ancestor, "Generic") &&
      (ancestor.typeParameters().length > 0 || isProtocol(ancestor)),
  );

/** `__orig_bases__` is set where some base is not itself a class, such as `list[int]`. */
const hasOriginalBases = (cls: ClassInfo): boolean =>
  isGenericAtRunTime(cls) ||
  ancestorClasses(cls).some(
    (ancestor) =>
      !ancestor.isStub && ancestor.bases().some((base) => base.kind === "class" && base.args),
  );

function implicitType(cls: ClassInfo, name: string): Type | undefined {
  switch (name) {
    case "__orig_bases__":
      return hasOriginalBases(cls) ? homogeneousTuple(ANY) : undefined;
    case "__parameters__":
      return isGenericAtRunTime(cls) ? homogeneousTuple(ANY) : undefined;
    case "_is_protocol":
      return !cls.isStub && inheritsForm(cls, "Protocol") ? boolType() : undefined;
    case "__static_attributes__":
      return !cls.isStub && typeStore().target.version >= 13
        ? homogeneousTuple(strType())
        : undefined;
    case "__firstlineno__":
      return !cls.isStub && typeStore().target.version >= 13 ? intType() : undefined;
    default:
      return undefined;
  }
}

export function implicitClassAttribute({ cls }: ClassType, name: string): Member | undefined {
  const type = implicitType(cls, name);
  return type && plainMember(type);
}

/** An instance that is made through `C[int]()` remembers that, in `__orig_class__`. */
export const implicitInstanceAttribute = (type: ClassType, name: string): Member | undefined =>
  name === "__orig_class__" && isGenericAtRunTime(type.cls)
    ? plainMember(ANY)
    : implicitClassAttribute(type, name);
