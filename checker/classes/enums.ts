/** Enums: which names in the body are members, and what their `name` and `value` are. */
import { classFact, classFlag } from "../types/class-facts.js";
import { enumLiteral, intLiteral, isInstanceOf, strLiteral } from "../types/construct.js";
import { type BodyEntry, type ClassInfo, type Member, plainMember } from "../types/declarations.js";
import { literalExpansion } from "../types/intersections.js";
import { metaclassOf } from "../types/meta.js";
import { ANY, type Type } from "../types/model.js";
import { ancestorClasses, inheritsFrom } from "../types/mro.js";
import { sameItems } from "../types/query.js";
import { union } from "../types/unions.js";
import { defines } from "./descriptors.js";

export const isEnum = classFlag("enum", (cls) => {
  if (cls.qualified.startsWith("builtins.")) return false;
  const metaclass = metaclassOf(cls).type;
  return (
    inheritsFrom(cls, "enum.Enum") ||
    (metaclass.kind === "class" && inheritsFrom(metaclass.cls, "enum.EnumMeta"))
  );
});

interface Members {
  /** By name, without aliases. */
  readonly values: ReadonlyMap<string, Type>;
  /** Every member's name and alias, with the member that it names. */
  readonly canonical: ReadonlyMap<string, string>;
}

function memberValue(entry: BodyEntry): Type | undefined {
  const { name, form } = entry;
  if (
    name.startsWith("__") ||
    (name.startsWith("_") && name.endsWith("_")) ||
    (form !== "assigned" && form !== "annotated")
  )
    return undefined;
  const value = entry.value();
  if (value?.kind === "instance" && value.cls.qualified === "enum.member") return value.args[0];
  if (
    !value ||
    isInstanceOf(value, "enum.nonmember") ||
    value.kind === "callable" ||
    (value.kind !== "class" && defines(value, "__get__"))
  )
    return undefined;
  return value;
}

const NONE: Members = { values: new Map(), canonical: new Map() };

export const enumMembersOf = classFact<Members>(
  "enumMembers",
  (cls) => {
    if (!isEnum(cls)) return NONE;
    const values = new Map<string, Type>(),
      canonical = new Map<string, string>(),
      byValue = new Map<Type, string>();
    for (const entry of cls.body.entries()) {
      let value = memberValue(entry);
      if (!value) continue;
      if (isInstanceOf(value, "enum.auto"))
        value = inheritsFrom(cls, "enum.StrEnum")
          ? strLiteral(entry.name.toLowerCase())
          : intLiteral(values.size + 1);
      const original = value.kind === "literal" ? byValue.get(value) : undefined;
      canonical.set(entry.name, original ?? entry.name);
      if (original) continue;
      byValue.set(value, entry.name);
      values.set(entry.name, value);
    }
    return { values, canonical };
  },
  () => ({
    seed: () => NONE,
    same: (a, b) => sameItems([...a.canonical.keys()], [...b.canonical.keys()]),
  }),
);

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
  if (member) return plainMember(enumLiteral(cls, member), cls);
  const type = cls.body.member(name)?.type;
  return type?.kind === "instance" && type.cls.qualified === "enum.nonmember" && type.args[0]
    ? plainMember(type.args[0], cls)
    : undefined;
}

/** `name` and `value` of a member, or of any member. */
export function enumAttribute(type: Type, name: string): Type | undefined {
  const wanted =
    name === "name" || name === "_name_"
      ? "name"
      : name === "value" || name === "_value_"
        ? "value"
        : undefined;
  const cls =
    type.kind === "literal" ? type.enumClass : type.kind === "instance" ? type.cls : undefined;
  if (!wanted || !cls || !isEnum(cls)) return undefined;
  const custom = ancestorClasses(cls).filter(
    ({ qualified }) => !/^(enum|builtins)\./.test(qualified),
  );
  if (custom.some(({ body }) => body.member(name) && name === wanted)) return undefined;
  if (type.kind !== "literal") {
    const parts = literalExpansion(type)?.map((member) => enumAttribute(member, name) ?? ANY);
    return parts && union(parts);
  }
  if (wanted === "name") return strLiteral(String(type.value));
  const declared = custom
    .map(({ body }) => body.member("_value_"))
    .find((member) => member?.declared);
  if (declared) return declared.type;
  return custom.some(({ body }) => body.member("__new__") ?? body.member("__init__"))
    ? ANY
    : enumMembersOf(cls).values.get(String(type.value));
}
