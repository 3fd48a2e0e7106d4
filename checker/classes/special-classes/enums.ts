/** Enums: which names in the body are members, and what their `name` and `value` are. */
import { classFact, classFlag, hasDecorator } from "../../types/class-facts.js";
import {
  enumLiteral,
  intType,
  isInstanceOf,
  stringValue,
  strLiteral,
} from "../../types/construct.js";
import {
  type BodyEntry,
  type ClassInfo,
  type Member,
  plainMember,
} from "../../types/declarations.js";
import { nominal } from "../../types/fallback.js";
import { metaclassOf } from "../../types/meta.js";
import { ANY, type Type, UNKNOWN } from "../../types/model.js";
import { ancestorClasses, inheritsFrom } from "../../types/mro.js";
import { sameItems } from "../../types/query.js";
import { union, unionMembers } from "../../types/unions.js";
import { defines } from "../descriptors.js";
import {
  automaticValue,
  customAncestors,
  dataType,
  hasOpaqueValues,
  memberInitialiser,
  convertedValue,
} from "./enum-values.js";
import { entryNamed, hasUnlistedMembers } from "./synthesize.js";

export const isEnum = classFlag("enum", (cls) => {
  if (cls.qualified.startsWith("builtins.")) return false;
  const metaclass = metaclassOf(cls).type;
  return (
    inheritsFrom(cls, "enum.Enum") ||
    (metaclass.kind === "class" && inheritsFrom(metaclass.cls, "enum.EnumMeta"))
  );
});

interface EnumMembers {
  /** By name, without aliases. */
  readonly values: ReadonlyMap<string, Type>;
  /** Every member's name and alias, with the member that it names. */
  readonly canonical: ReadonlyMap<string, string>;
}

function ignoredNames(cls: ClassInfo): readonly string[] {
  const value = entryNamed(cls, "_ignore_")?.value();
  const parts = value?.kind === "tuple" ? value.prefix : value ? [value] : [];
  return parts.flatMap((part) => stringValue(part)?.split(/[\s,]+/) ?? []);
}

/** What the body gives the name, or `undefined` if that does not make it a member. */
export function writtenValue(entry: BodyEntry): Type | undefined {
  const { name, form } = entry;
  if (
    name.startsWith("__") ||
    (name.length > 2 && name.startsWith("_") && name.endsWith("_")) ||
    form === "other"
  )
    return undefined;
  const value = entry.value();
  if (form === "class") {
    const nested = value?.kind === "instance" ? value.args[0] : value;
    const isMarked = nested?.kind === "class" && hasDecorator(nested.cls, "enum.member");
    return isMarked ? nested : undefined;
  }
  if (value?.kind === "instance" && value.cls.qualified === "enum.member") return value.args[0];
  if (!value || form === "function" || isInstanceOf(value, "enum.nonmember")) return undefined;
  const isDescriptor = (part: Type): boolean =>
    part.kind === "callable" || (part.kind !== "class" && defines(part, "__get__"));
  return unionMembers(value).some(isDescriptor) ? undefined : value;
}

/** Equal for values that are known to be equal at run time. */
function valueKey(value: Type): string | undefined {
  if (value.kind === "literal")
    return typeof value.value === "string"
      ? `${value.family}${value.enumClass?.id ?? ""}:${value.value}`
      : `${BigInt(value.value)}`;
  if (isInstanceOf(value, "types.NoneType")) return "None";
  const parts = value.kind === "tuple" && !value.rest ? value.prefix.map(valueKey) : [undefined];
  return parts.includes(undefined) ? undefined : JSON.stringify(parts);
}

/**
 * `READ | WRITE` in the body of a flag has the type of `auto()`, though its operands are numbers.
 */
const isCombination = (cls: ClassInfo, entry: BodyEntry): boolean =>
  inheritsFrom(cls, "enum.Flag") && !("isOpen" in cls) && !entry.call();

const NONE: EnumMembers = { values: new Map(), canonical: new Map() };

function collectMembers(cls: ClassInfo): EnumMembers {
  if (!isEnum(cls)) return NONE;
  const values = new Map<string, Type>(),
    canonical = new Map<string, string>(),
    byValue = new Map<string, string>();
  const ignored = ignoredNames(cls);
  const earlier: Type[] = [];
  const seesAliases = !hasOpaqueValues(cls);
  for (const entry of cls.body.entries()) {
    const written = ignored.includes(entry.name) ? undefined : writtenValue(entry);
    if (!written) continue;
    const aliased = entry.sameAs && canonical.get(entry.sameAs);
    if (aliased) {
      canonical.set(entry.name, aliased);
      continue;
    }
    const given = !isInstanceOf(written, "enum.auto")
      ? written
      : isCombination(cls, entry)
        ? intType()
        : automaticValue(cls, entry.name, earlier);
    const value = convertedValue(cls, given);
    earlier.push(given);
    const key = seesAliases ? (valueKey(value) ?? valueKey(given)) : undefined;
    const original = key === undefined ? undefined : byValue.get(key);
    canonical.set(entry.name, original ?? entry.name);
    if (original) continue;
    if (key !== undefined) byValue.set(key, entry.name);
    values.set(entry.name, value);
  }
  return { values, canonical };
}

export const enumMembersOf = classFact<EnumMembers>("enumMembers", collectMembers, () => ({
  seed: () => NONE,
  same: (a, b) => sameItems([...a.canonical.values()], [...b.canonical.values()]),
}));

/**
 * The names of the members without their aliases, or `undefined` if it takes running the code to
 * tell.
 */
export function listedMembers(cls: ClassInfo): readonly string[] | undefined {
  const names = [...enumMembersOf(cls).values.keys()];
  const isKnown = isEnum(cls) && !hasUnlistedMembers(cls) && dataType(cls)?.isCustom !== true;
  return isKnown && (names.length || "isOpen" in cls) ? names : undefined;
}

/** The members, if every instance is one of them. Those of a `Flag` also combine. */
export const exhaustiveMembers = classFact<readonly string[] | undefined>(
  "exhaustive",
  (cls) => {
    const { values } = enumMembersOf(cls);
    return values.size && !inheritsFrom(cls, "enum.Flag") ? [...values.keys()] : undefined;
  },
  () => ({ seed: () => undefined, same: (a, b) => a?.length === b?.length }),
);

export function enumMember(cls: ClassInfo, name: string): Member | undefined {
  if (name.startsWith("__") || !isEnum(cls)) return undefined;
  const member = enumMembersOf(cls).canonical.get(name);
  if (member) {
    const definite = cls.body.member(name)?.definite ?? true;
    return { ...plainMember(enumLiteral(cls, member), cls), definite };
  }
  if (hasUnlistedMembers(cls))
    return name.startsWith("_") || ancestorClasses(cls).some(({ body }) => body.declares(name))
      ? undefined
      : plainMember(UNKNOWN, cls);
  const type = cls.body.member(name)?.type;
  return type?.kind === "instance" && type.cls.qualified === "enum.nonmember" && type.args[0]
    ? plainMember(type.args[0], cls)
    : undefined;
}

/** The type that an annotation of `_value_` outside the standard library demands. */
export function declaredValueType(cls: ClassInfo): Type | undefined {
  return customAncestors(cls)
    .map(({ body }) => body.member("_value_") ?? body.assignedAttribute("_value_", "self"))
    .find((member) => member?.declared)?.type;
}

function valueOf(cls: ClassInfo, member: string): Type {
  const declared = declaredValueType(cls);
  if (declared) return declared;
  if (hasOpaqueValues(cls) || memberInitialiser(cls)) return ANY;
  const value = enumMembersOf(cls).values.get(member) ?? ANY;
  return cls.isStub && (value === UNKNOWN || isInstanceOf(value, "types.EllipsisType"))
    ? (dataType(cls)?.instance ?? ANY)
    : value;
}

/** The enum that `type` is of, and the members that it can be. */
function possibleMembers(type: Type): { cls: ClassInfo; names: readonly string[] } | undefined {
  if (type.kind === "literal")
    return type.enumClass && { cls: type.enumClass, names: [String(type.value)] };
  const names = type.kind === "instance" ? exhaustiveMembers(type.cls) : undefined;
  return type.kind === "instance" && names ? { cls: type.cls, names } : undefined;
}

const ATTRIBUTES: ReadonlyMap<string, "name" | "value"> = new Map([
  ["name", "name"],
  ["_name_", "name"],
  ["value", "value"],
  ["_value_", "value"],
]);

/** `name` and `value` of a member, or of any member. */
export function enumAttribute(type: Type, name: string): Type | undefined {
  const wanted = ATTRIBUTES.get(name);
  if (!wanted) return undefined;
  const subject =
    type.kind === "intersection"
      ? type.positive
          .map((part) => (part.kind === "literal" ? part : nominal(part)))
          .find(possibleMembers)
      : type;
  const possible = subject && possibleMembers(subject);
  if (!possible) return undefined;
  const { cls } = possible;
  if (
    name === wanted &&
    (!inheritsFrom(cls, "enum.Enum") ||
      customAncestors(cls).some(
        (ancestor) => ancestor.body.member(name) && !enumMembersOf(ancestor).canonical.has(name),
      ))
  )
    return undefined;
  const excluded =
    type.kind === "intersection"
      ? type.negative.flatMap((part) =>
          part.kind === "literal" && part.enumClass === cls ? [part.value] : [],
        )
      : [];
  const names = possible.names.filter((member) => !excluded.includes(member));
  if (wanted === "name") return union(names.map(strLiteral));
  return union(names.map((member) => valueOf(cls, member)));
}
