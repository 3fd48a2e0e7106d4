/** Helpers for the members that a decorator or a special base adds to a class. */
import { stdlibInstance, ownInstance, strLiteral } from "../../types/construct.js";
import {
  type BodyEntry,
  type ClassBody,
  type ClassInfo,
  type Member,
  plainMember,
  Qualifier,
} from "../../types/declarations.js";
import { knownObject } from "../../types/known-objects.js";
import {
  type ClassType,
  type Parameter,
  type Type,
  type TypeVarType,
  UNKNOWN,
} from "../../types/model.js";
import { callableType, parameter, signature } from "../../types/signatures.js";
import { substitute, substitution } from "../../types/substitute.js";
import { tupleType } from "../../types/tuples.js";
import { selfTypeVar, selvesIn } from "../../types/self.js";

/**
 * A class made by a call, such as `Enum("E", names)`. It is open if the arguments are not all
 * literals, so that its members cannot be listed.
 */
export interface FunctionalClass extends ClassInfo {
  isOpen(): boolean;
}

export const hasUnlistedMembers = (cls: ClassInfo | FunctionalClass): boolean =>
  "isOpen" in cls && cls.isOpen();

export const entryNamed = (cls: ClassInfo, name: string): BodyEntry | undefined =>
  cls.body.entries().find((entry) => entry.name === name);

/** A method of `cls` with one overload for each entry. `self` is added to the parameters. */
export function synthesizedMethod(
  cls: ClassInfo,
  overloads: readonly (readonly [readonly Parameter[], Type])[],
  receiver: "standard" | "positionalOnly" = "standard",
): Member {
  const signatures = overloads.map(([parameters, returns]) => {
    const isShadowed = parameters.some(({ name }) => name === "self");
    const self = parameter(
      "self",
      isShadowed || parameters[0]?.category === "positionalOnly" ? "positionalOnly" : receiver,
      ownInstance(cls),
    );
    return signature([self, ...parameters], returns);
  });
  return plainMember(callableType(signatures, "function"), cls);
}

/** The `Self` of the methods that are written for `cls`. */
export const synthesizedSelf = (cls: ClassInfo): TypeVarType => selfTypeVar(cls, cls);

/** A property that gives `read`, and that can be set if it takes `written`. */
export function synthesizedProperty(cls: ClassInfo, read: Type, written?: Type): Member {
  const self = { ...parameter("self", "positionalOnly", UNKNOWN), annotated: false };
  const getter = callableType([signature([self], read)]);
  const setter =
    written &&
    callableType([signature([self, parameter("value", "positionalOnly", written)], UNKNOWN)]);
  return plainMember(
    knownObject(
      { tag: "property", getter, setter, deleter: undefined },
      stdlibInstance("builtins.property"),
    ),
    cls,
  );
}

export const classVariable = (cls: ClassInfo, type: Type): Member => ({
  ...plainMember(type, cls),
  qualifiers: Qualifier.ClassVar,
});

export const tupleOfNames = (names: readonly string[]): Type => tupleType(names.map(strLiteral));

/** The body of a class that no `class` statement wrote. */
export function bodyOfEntries(
  entries: () => readonly BodyEntry[],
  owner: () => ClassInfo,
): ClassBody {
  return {
    entries,
    member(name) {
      const entry = entries().find((candidate) => candidate.name === name);
      const type = entry && (entry.annotation()?.type ?? entry.value());
      return type && plainMember(type, owner());
    },
    assignedAttribute: () => undefined,
    assignedAttributeNames: () => [],
    declares: (name) => entries().some((entry) => entry.name === name),
  };
}

/**
 * The type of a field that `owner` declares, as the constructor of `cls` takes it: specialised, and
 * with `Self` filled in.
 */
export function inheritedFieldType(type: Type, owner: ClassType, cls: ClassInfo): Type {
  const specialised = substitute(type, substitution(owner.cls.typeParameters(), owner.args ?? []));
  const selves = selvesIn(type);
  return substitute(
    specialised,
    substitution(
      selves,
      selves.map(() => ownInstance(cls)),
    ),
  );
}
