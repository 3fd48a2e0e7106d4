/** Replaces the declared types of library members that would flag correct code. */
import { applyGet } from "../classes/descriptors.js";
import { classObject, functionType, intern, isNone, ownInstance } from "../types/construct.js";
import type { ClassInfo, FunctionInfo, Member } from "../types/declarations.js";
import type { Library } from "../types/library.js";
import { type Signature, type Type, UNKNOWN } from "../types/model.js";
import { callableType, signaturesOf } from "../types/signatures.js";
import { filterUnion } from "../types/unions.js";
import { fieldMember } from "./members.js";

/**
 * "set" removes `None`: the member is declared optional, but is set before a user's code runs.
 * "unknown" gives `Unknown`: the type depends on settings or arguments. For a method or a property,
 * the correction applies to its result.
 */
export type Correction = "set" | "unknown";

/** By the qualified name of the class that declares them, and then by their own name. */
export type Corrections = Readonly<Record<string, Readonly<Record<string, Correction>>>>;

const corrected = (type: Type, correction: Correction): Type =>
  correction === "unknown" || isNone(type) ? UNKNOWN : filterUnion(type, (part) => !isNone(part));

/** The method `member`, with `change` applied to each of its signatures. */
export function withSignatures(member: Member, change: (item: Signature) => Signature): Member {
  const { type } = member;
  if (type.kind !== "function") return member;
  const signatures = signaturesOf(type).map(change);
  const key = `corrected${type.info.id}:${callableType(signatures).id}`;
  const info = intern<FunctionInfo>(key, (id) => ({
    ...type.info,
    id,
    signature: () => change(type.info.signature()),
    signatures: () => signatures,
  }));
  return { ...member, type: functionType(info) };
}

/** `member`, with `change` applied to the value that a use of it gives. */
export function withResult(owner: ClassInfo, member: Member, change: (type: Type) => Type): Member {
  if (member.type.kind === "function")
    return withSignatures(member, (item) => ({ ...item, returns: change(item.returns) }));
  const read = change(applyGet(member.type, ownInstance(owner), () => classObject(owner)));
  // A subclass may still assign what the library declares, and an instance too.
  return fieldMember(owner, { read, written: UNKNOWN });
}

export function correctedMember(corrections: Corrections): NonNullable<Library["member"]> {
  const byClass = new Map(
    Object.entries(corrections).map(([cls, names]) => [cls, new Map(Object.entries(names))]),
  );
  return (cls, name) => {
    const correction = byClass.get(cls.qualified)?.get(name);
    if (!correction) return undefined;
    const member = cls.body.member(name);
    return member
      ? withResult(cls, member, (type) => corrected(type, correction))
      : fieldMember(cls, { read: UNKNOWN, written: UNKNOWN });
  };
}
