/** The members that `@dataclass`, or a `dataclass_transform`, writes into a class. */
import {
  boolType,
  stdlibInstance,
  intType,
  noneType,
  ownInstance,
  strType,
} from "../../types/construct.js";
import { type ClassInfo, type Member, plainMember } from "../../types/declarations.js";
import { ANY, type Parameter, UNKNOWN } from "../../types/model.js";
import { ancestorClasses, inheritsUnknown } from "../../types/mro.js";
import { defaultOfType, parameter } from "../../types/signatures.js";
import { libraries, typeStore } from "../../types/type-store.js";
import { converterInput, dataclassFields, type Field, specifierCall } from "./dataclass-fields.js";
import {
  type DataclassOptions,
  dataclassOptions,
  STANDARD_DATACLASS,
} from "./dataclass-options.js";
import {
  classVariable,
  entryNamed,
  synthesizedMethod,
  synthesizedProperty,
  tupleOfNames,
} from "./synthesize.js";

export { dataclassFields, dataclassOptions };

const initParameter = (field: Field): Parameter =>
  parameter(
    field.alias,
    field.kwOnly ? "keywordOnly" : "standard",
    field.input,
    field.default && defaultOfType(field.default),
  );

/** A base that we cannot see may be a dataclass, with fields that come first. */
export function initParameters(cls: ClassInfo): Parameter[] {
  const fields = dataclassFields(cls).filter(({ init }) => init);
  if (inheritsUnknown(cls))
    return [
      parameter("args", "variadic", UNKNOWN),
      ...fields.map((field) => initParameter({ ...field, kwOnly: true, default: UNKNOWN })),
      parameter("kwargs", "keywords", UNKNOWN),
    ];
  return [...fields.filter(({ kwOnly }) => !kwOnly), ...fields.filter(({ kwOnly }) => kwOnly)].map(
    initParameter,
  );
}

function hashMethod(cls: ClassInfo, options: DataclassOptions): Member | undefined {
  const { eq, frozen, unsafeHash, maker } = options;
  if (unsafeHash || (eq && frozen)) return synthesizedMethod(cls, [[[], intType()]]);
  // Other makers have their own ways to ask for a hash, so one that is defined anywhere stands.
  const isKept =
    maker !== STANDARD_DATACLASS &&
    (options.keyword("hash") ??
      ancestorClasses(cls)
        .slice(0, -1)
        .some(({ body }) => body.declares("__hash__")));
  return eq && frozen === false && !isKept ? plainMember(noneType(), cls) : undefined;
}

/** The slots that the class adds to those of its bases. */
function ownSlots(cls: ClassInfo, { weakrefSlot }: DataclassOptions): string[] {
  const slotted = ancestorClasses(cls)
    .slice(1)
    .filter((ancestor) => dataclassOptions(ancestor)?.slots);
  const inherited = new Set(slotted.flatMap(dataclassFields).map(({ name }) => name));
  const names = dataclassFields(cls).flatMap(({ name, initOnly }) =>
    initOnly || inherited.has(name) ? [] : [name],
  );
  return weakrefSlot && !slotted.some((ancestor) => dataclassOptions(ancestor)?.weakrefSlot)
    ? [...names, "__weakref__"]
    : names;
}

function generatedMember(
  cls: ClassInfo,
  options: DataclassOptions,
  name: string,
): Member | undefined {
  switch (name) {
    case "__init__":
      return options.init ? synthesizedMethod(cls, [[initParameters(cls), noneType()]]) : undefined;
    case "__lt__":
    case "__le__":
    case "__gt__":
    case "__ge__":
      return options.order
        ? synthesizedMethod(cls, [[[parameter("other", "standard", ownInstance(cls))], boolType()]])
        : undefined;
    case "__hash__":
      return hashMethod(cls, options);
    case "__match_args__":
      return options.matchArgs
        ? plainMember(
            tupleOfNames(
              dataclassFields(cls).flatMap((field) =>
                field.init && !field.kwOnly ? [field.name] : [],
              ),
            ),
            cls,
          )
        : undefined;
    case "__slots__":
      return options.slots ? plainMember(tupleOfNames(ownSlots(cls, options)), cls) : undefined;
    case "__weakref__":
      return options.slots && options.weakrefSlot ? plainMember(ANY, cls) : undefined;
    case "__replace__": {
      const parameters = dataclassFields(cls).flatMap((field) =>
        field.init
          ? [parameter(field.name, "keywordOnly", field.input, defaultOfType(UNKNOWN))]
          : [],
      );
      return typeStore().target.version >= 13
        ? synthesizedMethod(cls, [[parameters, ownInstance(cls)]])
        : undefined;
    }
    case "__dataclass_fields__":
      return classVariable(
        cls,
        stdlibInstance("builtins.dict", [strType(), stdlibInstance("dataclasses.Field", [ANY])]),
      );
    case "__dataclass_params__":
      return classVariable(cls, ANY);
    default:
      return undefined;
  }
}

/** A field with a converter is read as its declared type, and assigned what the converter takes. */
function convertedField(cls: ClassInfo, name: string): Member | undefined {
  const member = cls.body.member(name);
  const options =
    member?.declared && member.assigned && member.type.kind !== "function"
      ? dataclassOptions(cls)
      : undefined;
  const entry = options && options.maker !== STANDARD_DATACLASS ? entryNamed(cls, name) : undefined;
  const input = options && entry && converterInput(specifierCall(entry, options));
  return member && input && synthesizedProperty(cls, member.type, input);
}

export function dataclassMember(cls: ClassInfo, name: string): Member | undefined {
  if (libraries().dataclassRules(cls)?.replacesDataclass) return undefined;
  if (!name.startsWith("__")) return convertedField(cls, name);
  const options = dataclassOptions(cls);
  return options && !cls.body.member(name)?.assigned
    ? generatedMember(cls, options, name)
    : undefined;
}

/**
 * Whether a frozen dataclass in the MRO of `cls` refuses to set or delete `name`. It refuses every
 * name on its own instances, and its fields on those of a subclass that does not override `hook`.
 */
export function isFrozenField(
  cls: ClassInfo,
  name: string,
  hook: "__setattr__" | "__delattr__" = "__setattr__",
): boolean {
  const frozen = libraries().dataclassRules(cls)?.isFrozen?.(cls, name);
  if (frozen !== undefined) return frozen;
  for (const ancestor of ancestorClasses(cls)) {
    const options = dataclassOptions(ancestor);
    if (
      options?.frozen &&
      (ancestor === cls ||
        dataclassFields(ancestor).some((field) => field.name === name && !field.initOnly))
    )
      return true;
    if (ancestor.body.declares(hook)) return false;
  }
  return false;
}
