/** The `int`, `str` or `bytes` that a member of an enum with such a base is at run time. */
import { enumMembersOf } from "../classes/special-classes/enums.js";
import { classFlag } from "../types/class-facts.js";
import { intLiteral, intValue, strLiteral } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import { metaclassOf } from "../types/meta.js";
import type { LiteralType, Type } from "../types/model.js";
import { ancestorClasses, inheritsFrom } from "../types/mro.js";

const isStandard = ({ qualified }: ClassInfo): boolean => /^(enum|builtins|abc)\./.test(qualified);

/** Whether code of the class's own takes part in making its members. */
const transformsValues = classFlag("transformsValues", (cls) => {
  const metaclass = metaclassOf(cls).type;
  return (
    metaclass.kind !== "class" ||
    !isStandard(metaclass.cls) ||
    ancestorClasses(cls).some(
      (ancestor) =>
        !isStandard(ancestor) &&
        (ancestor.body.member("__new__") ?? ancestor.body.member("__init__")) !== undefined,
    )
  );
});

/** `family` names the built-in base, which converts the value that the class body gives. */
export function storedEnumValue(
  { enumClass, value: name }: LiteralType,
  family: string,
): LiteralType | undefined {
  const value =
    enumClass && !transformsValues(enumClass)
      ? enumMembersOf(enumClass).values.get(String(name))
      : undefined;
  if (value?.kind !== "literal" || value.enumClass) return undefined;
  if (value.family === family) return value;
  const number = intValue(value);
  const converted =
    number === undefined
      ? undefined
      : family === "int"
        ? intLiteral(number)
        : family === "str" && value.family === "int"
          ? strLiteral(String(number))
          : undefined;
  return converted?.kind === "literal" ? converted : undefined;
}

/**
 * The `int` or `str` that a member of an enum with that base acts as. Other types stay as they are.
 */
export const asPlainValue = (type: Type, family: "int" | "str"): Type =>
  type.kind === "literal" && type.enumClass && inheritsFrom(type.enumClass, `builtins.${family}`)
    ? (storedEnumValue(type, family) ?? type)
    : type;
