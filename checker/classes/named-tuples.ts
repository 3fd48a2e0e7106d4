/** `NamedTuple` classes: their fields, and the members that the base gives them. */
import { instanceOfKnown, ownInstance, strLiteral } from "../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import { known, specialName } from "../types/known.js";
import { subclassOf } from "../types/meta.js";
import { type Type, UNKNOWN } from "../types/model.js";
import { callableType, defaultOfType, parameter, signature } from "../types/signatures.js";
import { tupleType } from "../types/tuples.js";
import { semantics } from "../types/universe.js";

export interface NamedTupleField {
  readonly name: string;
  readonly type: Type;
  readonly default: Type | undefined;
}

export const isNamedTuple = (cls: ClassInfo): boolean =>
  cls.bases().some((base) => specialName(base) === "NamedTuple");

export function namedTupleFields(cls: ClassInfo): NamedTupleField[] {
  return cls.body.entries().flatMap((entry) => {
    const annotation = entry.annotation();
    return annotation
      ? [{ name: entry.name, type: annotation.type ?? UNKNOWN, default: entry.value() }]
      : [];
  });
}

export function namedTupleMember(cls: ClassInfo, name: string): Member | undefined {
  if (!isNamedTuple(cls)) return undefined;
  const fields = namedTupleFields(cls);
  const self = ownInstance(cls);
  const field = fields.find((candidate) => candidate.name === name);
  if (field) {
    const getter = callableType([
      signature([parameter("self", "positionalOnly", UNKNOWN)], field.type),
    ]);
    return plainMember(
      known(
        { tag: "property", getter, setter: undefined, deleter: undefined },
        instanceOfKnown("builtins.property"),
      ),
      cls,
    );
  }
  switch (name) {
    case "__new__": {
      const parameters = fields.map((item) =>
        parameter(item.name, "standard", item.type, item.default && defaultOfType(item.default)),
      );
      return plainMember(
        callableType(
          [signature([parameter("_cls", "standard", subclassOf(self)), ...parameters], self)],
          "staticmethod",
        ),
        cls,
      );
    }
    case "_fields":
    case "__match_args__":
      return plainMember(tupleType(fields.map((item) => strLiteral(item.name))), cls);
    case "__init__":
      return undefined;
    default:
      return cls.body.member(name)
        ? undefined
        : semantics()
            .knownClass("_typeshed._type_checker_internals.NamedTupleFallback")
            ?.body.member(name);
  }
}
