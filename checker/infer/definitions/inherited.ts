/** Unannotated assignments in a class body, which must fit the type that a base declares. */
import { defines } from "../../classes/descriptors.js";
import { memberAt } from "../../classes/members.js";
import { isEnum } from "../../classes/special-classes/enums.js";
import { type Member, Qualifier } from "../../types/declarations.js";
import type { Type } from "../../types/model.js";
import { ownMro } from "../../types/mro.js";
import { selvesIn } from "../../types/self.js";
import { homogeneousTuple, minimumLength } from "../../types/tuples.js";
import { filterUnion, mapUnion, union, unionMembers } from "../../types/unions.js";
import { libraries } from "../../types/type-store.js";
import type { ScopeInference } from "../scope-inference.js";
import { classInfo } from "./classes.js";
import { stdlibInstance, isNone } from "../../types/construct.js";
import { isAssignable } from "../../relations/relation.js";

/**
 * Whether `type` may be a descriptor. Reading one does not give the stored value, so the declared
 * type of the attribute says nothing about that value.
 */
export const isDescriptor = (type: Type): boolean =>
  unionMembers(type).some(
    (member) =>
      member.kind === "function" ||
      member.kind === "callable" ||
      (member.kind !== "dynamic" && defines(member, "__get__")),
  );

/** The annotation of `name` in the nearest base that has it, if `inference` is a class body. */
export function inheritedDeclaration(inference: ScopeInference, name: string): Member | undefined {
  const { scope } = inference;
  if (scope.kind !== "class" || !scope.node.bases.length || name.startsWith("__")) return undefined;
  const cls = classInfo(inference, scope.node);
  // Their metaclasses replace what the body assigns.
  if (isEnum(cls) || libraries().replacesValues(cls)) return undefined;
  for (const ancestor of ownMro(cls).slice(1)) {
    if (ancestor.kind !== "class") return undefined;
    const { body } = ancestor.cls;
    if (!body.member(name)) continue;
    const member = memberAt(ancestor, name);
    const form = body.entries().find((entry) => entry.name === name)?.form;
    return member?.declared &&
      (form === "annotated" || form === "assigned") &&
      !(member.qualifiers & Qualifier.Final) &&
      member.type.kind !== "dynamic" &&
      !isDescriptor(member.type) &&
      !selvesIn(member.type).length
      ? member
      : undefined;
  }
  return undefined;
}

/** A library only iterates over a setting that it declares as a list or a tuple, so either does. */
function asEitherSequence(type: Type): Type {
  const item =
    type.kind === "instance" && type.cls.qualified === "builtins.list"
      ? type.args[0]
      : type.kind === "tuple" && !minimumLength(type)
        ? type.rest
        : undefined;
  return item
    ? union([type, stdlibInstance("builtins.list", [item]), homogeneousTuple(item)])
    : type;
}

/** What a class body may assign to `name`, where it does not annotate it and a base does. */
export function inheritedValueType(inference: ScopeInference, name: string): Type | undefined {
  const inherited = inheritedDeclaration(inference, name);
  return inherited && !inherited.site
    ? mapUnion(inherited.type, asEitherSequence)
    : inherited?.type;
}

/** The unannotated `member` with the type that a base declares for it, if its value fits. */
export function asInherited(
  inference: ScopeInference,
  name: string,
  member: Member,
): Member | undefined {
  const inherited = inheritedDeclaration(inference, name);
  if (!inherited || isDescriptor(member.type) || !isAssignable(member.type, inherited.type))
    return undefined;
  // If the base declares `x: int | None` and the subclass assigns `x = 1`, it is an `int` there.
  const isFilledIn = !unionMembers(member.type).some(isNone) && !isNone(inherited.type);
  return {
    ...member,
    type: isFilledIn ? filterUnion(inherited.type, (type) => !isNone(type)) : inherited.type,
    declared: true,
    qualifiers: inherited.qualifiers & Qualifier.ClassVar,
  };
}
