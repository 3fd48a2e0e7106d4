/** `NamedTuple` classes: their fields, and the members that the base gives them. */
import { classFact, classFlag } from "../../types/class-facts.js";
import { strType } from "../../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../../types/declarations.js";
import { specialName } from "../../types/known-objects.js";
import { subclassOf } from "../../types/meta.js";
import { ANY, type Parameter, UNKNOWN } from "../../types/model.js";
import { ancestorClasses } from "../../types/mro.js";
import { sameItems } from "../../types/query.js";
import {
  callableType,
  defaultOfType,
  gradualSignature,
  parameter,
  signature,
} from "../../types/signatures.js";
import { semantics, typeStore } from "../../types/type-store.js";
import {
  hasUnlistedMembers,
  synthesizedMethod,
  synthesizedProperty,
  synthesizedSelf,
  tupleOfNames,
} from "./synthesize.js";

/** Whether `NamedTuple` itself is a base. A subclass of such a class is an ordinary class. */
export const isNamedTuple = classFlag("namedTuple", (cls) =>
  cls.bases().some((base) => specialName(base) === "NamedTuple"),
);

const hasUnknownFields = (cls: ClassInfo): boolean =>
  hasUnlistedMembers(cls) && cls.bases().some((base) => base.kind === "class" && base.tuple);

export const inheritsNamedTuple = (cls: ClassInfo): boolean =>
  ancestorClasses(cls).some((ancestor) => isNamedTuple(ancestor) || hasUnknownFields(ancestor));

export const namedTupleFieldNames = classFact<readonly string[]>(
  "namedTupleFields",
  (cls) =>
    isNamedTuple(cls)
      ? cls.body.entries().flatMap(({ name, form }) => (form === "annotated" ? [name] : []))
      : [],
  () => ({ seed: () => [], same: sameItems }),
);

function fieldParameters(cls: ClassInfo): Parameter[] {
  return cls.body.entries().flatMap((entry) => {
    if (entry.form !== "annotated") return [];
    const value = entry.value();
    return [
      parameter(
        entry.name,
        "standard",
        entry.annotation()?.type ?? UNKNOWN,
        value && defaultOfType(value),
      ),
    ];
  });
}

function replaceMethod(cls: ClassInfo): Member {
  const self = synthesizedSelf(cls);
  const fields = fieldParameters(cls).map(({ name, type }) =>
    parameter(name, "keywordOnly", type, defaultOfType(UNKNOWN)),
  );
  const receiver = parameter(
    "self",
    fields.some(({ name }) => name === "self") ? "positionalOnly" : "standard",
    self,
  );
  return plainMember(
    callableType([signature([receiver, ...fields], self, [self])], "function"),
    cls,
  );
}

function inheritedMember(cls: ClassInfo, name: string): Member | undefined {
  if (name === "__init__" || cls.body.member(name)) return undefined;
  return semantics()
    .stdlibClass("_typeshed._type_checker_internals.NamedTupleFallback")
    ?.body.member(name);
}

/** With fields that are only known at run time, any arguments and any attribute may be right. */
function openMember(cls: ClassInfo, name: string): Member | undefined {
  if (name === "__new__")
    return plainMember(callableType([gradualSignature(UNKNOWN, ANY)], "staticmethod"), cls);
  return name === "__getattr__"
    ? synthesizedMethod(cls, [[[parameter("name", "standard", strType())], ANY]])
    : inheritedMember(cls, name);
}

export function namedTupleMember(cls: ClassInfo, name: string): Member | undefined {
  if (!isNamedTuple(cls)) return hasUnknownFields(cls) ? openMember(cls, name) : undefined;
  const names = namedTupleFieldNames(cls);
  if (names.includes(name))
    return synthesizedProperty(
      cls,
      cls.body
        .entries()
        .find((entry) => entry.name === name)
        ?.annotation()?.type ?? UNKNOWN,
    );
  switch (name) {
    case "__new__": {
      const self = synthesizedSelf(cls);
      return plainMember(
        callableType(
          [
            signature(
              [parameter("_cls", "standard", subclassOf(self)), ...fieldParameters(cls)],
              self,
              [self],
            ),
          ],
          "staticmethod",
        ),
        cls,
      );
    }
    case "_replace":
      return replaceMethod(cls);
    case "__replace__":
      return typeStore().target.version >= 13 ? replaceMethod(cls) : undefined;
    case "__slots__":
      return plainMember(tupleOfNames([]), cls);
    case "_fields":
    case "__match_args__":
      return plainMember(tupleOfNames(names), cls);
    default:
      return inheritedMember(cls, name);
  }
}
