/**
 * What becomes of the value that is written for an enum member: `auto()`, mixed-in types,
 * `__new__`.
 */
import {
  instanceOf,
  intLiteral,
  intType,
  intValue,
  objectType,
  strLiteral,
} from "../../types/construct.js";
import type { ClassInfo, Member } from "../../types/declarations.js";
import { nominal } from "../../types/fallback.js";
import { ANY, type Type } from "../../types/model.js";
import { ancestorClasses, inheritsFrom } from "../../types/mro.js";
import { signaturesOf } from "../../types/signatures.js";
import { union } from "../../types/unions.js";
import { ownMember } from "../members.js";

const isStandard = ({ qualified }: ClassInfo): boolean =>
  /^(enum|builtins|typing)\./.test(qualified);

/** The classes in the MRO that may change how members are made. */
export const customAncestors = (cls: ClassInfo): ClassInfo[] =>
  ancestorClasses(cls).filter((ancestor) => !isStandard(ancestor));

/**
 * The class that each value is converted to. It `isCustom` if other code than the built-in class
 * takes part.
 */
export function dataType(
  cls: ClassInfo,
): { readonly cls: ClassInfo; readonly instance: Type; readonly isCustom: boolean } | undefined {
  const mixins = ancestorClasses(cls).filter(
    (ancestor) =>
      ancestor !== cls &&
      !inheritsFrom(ancestor, "enum.Enum") &&
      !/^(typing\.|builtins\.object$)/.test(ancestor.qualified),
  );
  const builtin = mixins.find(isStandard);
  if (!builtin || !inheritsFrom(cls, "enum.Enum")) return undefined;
  return {
    cls: builtin,
    instance: instanceOf(builtin),
    isCustom: mixins.some((mixin) => !isStandard(mixin) && inheritsFrom(mixin, builtin.qualified)),
  };
}

/** The method outside the standard library that creates each member from its written value. */
export function memberFactory(cls: ClassInfo): Member | undefined {
  return customAncestors(cls)
    .map(({ body }) => body.member("__new_member__") ?? body.member("__new__"))
    .find((member) => member);
}

/** The `__init__` outside the standard library, which a dataclass that is mixed in may supply. */
export function memberInitialiser(cls: ClassInfo): Member | undefined {
  return customAncestors(cls)
    .map((ancestor) =>
      inheritsFrom(ancestor, "enum.Enum")
        ? ancestor.body.member("__init__")
        : ownMember(ancestor, "__init__"),
    )
    .find((member) => member);
}

/** Whether custom code computes the values, so that members written alike need not be aliases. */
export const hasOpaqueValues = (cls: ClassInfo): boolean =>
  memberFactory(cls) !== undefined || dataType(cls)?.isCustom === true;

/** What `auto()` gives the member `name`, after members with the values `earlier`. */
export function automaticValue(cls: ClassInfo, name: string, earlier: readonly Type[]): Type {
  const generator = customAncestors(cls)
    .map(({ body }) => body.member("_generate_next_value_"))
    .find((member) => member)?.type;
  if (generator)
    return generator.kind === "function"
      ? union(signaturesOf(generator).map(({ returns }) => returns))
      : ANY;
  if (inheritsFrom(cls, "enum.StrEnum")) return strLiteral(name.toLowerCase());
  let highest: bigint | undefined;
  for (const value of earlier) {
    const number = intValue(value);
    if (number === undefined) return intType();
    if (highest === undefined || number > highest) highest = number;
  }
  if (highest === undefined) return intLiteral(1);
  return intLiteral(
    inheritsFrom(cls, "enum.Flag")
      ? highest > 0n
        ? 1n << BigInt(highest.toString(2).length)
        : 1n
      : highest + 1n,
  );
}

/** The value once the mixed-in type, if any, has converted it. */
export function convertedValue(cls: ClassInfo, given: Type): Type {
  const target = dataType(cls);
  if (!target) return given;
  const number = intValue(given);
  if (number !== undefined && target.cls.name === "int") return intLiteral(number);
  if (given.kind === "literal" && given.family === "int" && target.cls.name === "str")
    return strLiteral(String(given.value));
  const plain = nominal(given);
  return given.kind === "dynamic" || (plain.kind === "instance" && plain.cls === target.cls)
    ? given
    : target.instance;
}

/**
 * What a member can be looked up by. A `_missing_` of the enum's own may make sense of anything.
 */
export function lookedUpType(cls: ClassInfo): Type {
  const isOpen =
    hasOpaqueValues(cls) || customAncestors(cls).some(({ body }) => body.declares("_missing_"));
  const data = isOpen ? undefined : dataType(cls);
  return data?.cls.name === "int" || data?.cls.name === "str" ? data.instance : objectType();
}
