/**
 * This folder has the classes whose members differ from what their body says: enums, dataclasses,
 * named tuples and `@total_ordering`, each in files of its own. `specialClassMember`, here, asks
 * each kind in turn, and also TypedDicts and the rules for libraries.
 */
import { isTypedDict } from "../../types/class-facts.js";
import { isInstanceOf } from "../../types/construct.js";
import { type ClassInfo, type Member, Qualifier } from "../../types/declarations.js";
import { libraries } from "../../types/type-store.js";
import { dataclassMember } from "./dataclasses.js";
import { enumMember } from "./enums.js";
import { namedTupleMember } from "./named-tuples.js";
import { totalOrderingMember } from "./total-ordering.js";
import { typedDictMember } from "../typed-dicts/members.js";

/** What the body defines, without the annotations that only instruct `@dataclass`. */
export function bodyAttribute(cls: ClassInfo, name: string): Member | undefined {
  const member = cls.body.member(name);
  const isInstruction =
    member &&
    !member.assigned &&
    (member.qualifiers & Qualifier.InitVar || isInstanceOf(member.type, "dataclasses.KW_ONLY"));
  return isInstruction ? undefined : member;
}

export function specialClassMember(cls: ClassInfo, name: string): Member | undefined {
  if (isTypedDict(cls)) return typedDictMember(cls, name);
  return (
    enumMember(cls, name) ??
    namedTupleMember(cls, name) ??
    libraries().member(cls, name) ??
    dataclassMember(cls, name) ??
    bodyAttribute(cls, name) ??
    totalOrderingMember(cls, name)
  );
}
