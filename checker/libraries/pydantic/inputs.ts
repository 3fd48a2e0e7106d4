/** What pydantic converts to a field's type outside strict mode. */
import { dataclassOptions } from "../../classes/special-classes/dataclass-options.js";
import { enumMembersOf, isEnum } from "../../classes/special-classes/enums.js";
import { inheritsNamedTuple } from "../../classes/special-classes/named-tuples.js";
import { isTypedDict } from "../../types/class-facts.js";
import { stdlibInstance, isInstanceOf, stringValue, strType } from "../../types/construct.js";
import { ANY, type InstanceType, type Type } from "../../types/model.js";
import { ancestorClasses, inheritsFrom } from "../../types/mro.js";
import { bounded } from "../../types/query.js";
import { tupleElement } from "../../types/tuples.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import { nominal } from "../../types/fallback.js";

const TEXT = ["builtins.str", "builtins.bytes"];
const NUMBERS = ["builtins.int", "builtins.float", "decimal.Decimal"];

/** For each class, the other classes that are converted to it. */
const CONVERTIBLE_FROM: ReadonlyMap<string, readonly string[]> = new Map([
  ...[
    "builtins.bool",
    "builtins.complex",
    "fractions.Fraction",
    "datetime.time",
    "datetime.timedelta",
    "datetime.date",
    ...NUMBERS,
  ].map((name) => [name, [...NUMBERS, ...TEXT]] as const),
  ["datetime.datetime", ["datetime.date", ...NUMBERS, ...TEXT]],
  ...[...TEXT, "uuid.UUID", "re.Pattern", "zoneinfo.ZoneInfo"].map(
    (name) => [name, [...TEXT, "builtins.bytearray"]] as const,
  ),
]);

const COLLECTIONS: ReadonlySet<string> = new Set([
  "builtins.list",
  "builtins.set",
  "builtins.frozenset",
  "collections.deque",
  "typing.Sequence",
  "typing.MutableSequence",
  "typing.AbstractSet",
  "typing.MutableSet",
  "typing.Iterable",
]);
const MAPPINGS: ReadonlySet<string> = new Set([
  "builtins.dict",
  "collections.OrderedDict",
  "collections.defaultdict",
  "typing.Mapping",
  "typing.MutableMapping",
]);

const iterableOf = (element: Type): Type => stdlibInstance("typing.Iterable", [laxInput(element)]);

function instanceInput(type: InstanceType): Type {
  const {
    cls,
    args: [first = ANY, second = ANY],
  } = type;
  const also = (sources: readonly string[]): Type =>
    union([type, ...sources.map((name) => stdlibInstance(name))]);
  const sources = CONVERTIBLE_FROM.get(cls.qualified);
  if (sources) return also(sources);
  if (COLLECTIONS.has(cls.qualified)) return iterableOf(first);
  if (MAPPINGS.has(cls.qualified)) return stdlibInstance("typing.Mapping", [ANY, laxInput(second)]);
  if (/^(pathlib|ipaddress)\./.test(cls.qualified))
    return also(
      cls.qualified.startsWith("pathlib")
        ? ["builtins.str", "os.PathLike"]
        : [...TEXT, "builtins.int"],
    );
  if (isEnum(cls))
    return union([
      type,
      ...[...enumMembersOf(cls).values.values()].map((value) => laxInput(nominal(value))),
    ]);
  const fields = stdlibInstance("typing.Mapping", [strType(), ANY]);
  if (inheritsNamedTuple(cls)) return union([iterableOf(ANY), fields]);
  if (inheritsFrom(cls, "pydantic.root_model.RootModel")) return ANY;
  if (isTypedDict(cls) || dataclassOptions(cls)) return union([type, fields]);
  const hasOwnSchema = ancestorClasses(cls).some(
    ({ body, qualified }) =>
      qualified.startsWith("pydantic") ||
      body.declares("__get_pydantic_core_schema__") ||
      body.declares("__get_validators__"),
  );
  return hasOwnSchema ? ANY : type;
}

/** The type of every value that may be converted to `declared`. */
export function laxInput(declared: Type): Type {
  return bounded<Type>(
    ANY,
    () =>
      mapUnion(declared, (type) => {
        switch (type.kind) {
          case "instance":
            return instanceInput(type);
          case "tuple":
            return iterableOf(tupleElement(type));
          case "newType":
            return laxInput(type.info.base());
          case "literal":
            return type.enumClass ? laxInput(nominal(type)) : type;
          case "alias":
            return ANY;
          default:
            return type;
        }
      }),
    4,
  );
}

const TEXT_FORMATS: ReadonlyMap<string, RegExp> = new Map([
  ["builtins.int", /^\s*[+-]?\d[\d_]*(\.0*)?\s*$/],
  ["builtins.float", /^\s*[+-]?((\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(e[+-]?\d+)?|inf(inity)?|nan)\s*$/i],
  ["builtins.bool", /^([01tfyn]|true|false|yes|no|on|off)$/i],
]);

/**
 * Whether `value` is a string that `laxInput` lets through, and that no conversion to `declared`
 * accepts.
 */
export function isUnconvertibleText(value: Type, declared: Type): boolean {
  if (!isInstanceOf(nominal(value), "builtins.str")) return false;
  const text = stringValue(value);
  return unionMembers(declared).every((type) => {
    if (type.kind !== "instance") return type.kind === "tuple";
    const format = TEXT_FORMATS.get(type.cls.qualified);
    return format
      ? text !== undefined && !format.test(text)
      : isInstanceOf(type, "types.NoneType") ||
          (COLLECTIONS.has(type.cls.qualified) && type.cls.name !== "Iterable");
  });
}
