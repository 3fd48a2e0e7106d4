/** Protocols: their members, and the structural comparison against them. */
import { instance, isNone } from "../types/construct.js";
import { FunctionTrait, type Member, Qualifier } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import { detailOf } from "../types/known.js";
import { materialize } from "../types/materialize.js";
import { subclassOf } from "../types/meta.js";
import type { InstanceType, Type } from "../types/model.js";
import { classOf, findAncestor } from "../types/mro.js";
import { callableType, signaturesOf } from "../types/signatures.js";
import { semantics } from "../types/universe.js";
import { relateInstances } from "./instances.js";
import type { Relation } from "./relation.js";

import { declaredMember, protocolMembers } from "./protocol-members.js";

export { protocolMembers };

export function relateToProtocol(r: Relation, source: Type, target: InstanceType): boolean {
  const plain = nominal(source);
  if (
    (plain.kind === "instance" || plain.kind === "tuple") &&
    findAncestor(classOf(plain), target.cls)
  ) {
    if (r.attempt(() => relateInstances(r, plain, target))) return hashesIfNeeded(source, target);
    // Where the source only inherits the members, comparing them would repeat the answer.
    if (plain.kind === "tuple" || plain.cls.isStub) return false;
  }
  if (r.mode === "redundant") return false;
  if (plain.kind === "union") return r.holds(plain, target);
  const members = [...protocolMembers(target.cls)];
  // Most candidates lack a name, which is cheaper to find out than any type.
  const found = members.map(([name]) => findMember(source, name));
  if (found.some((member) => !member?.definite)) return false;
  return r.assuming(source, target, () =>
    members.every(([name, owner], i) => {
      const actual = found[i];
      const wanted = declaredMember(target, name, owner);
      return (
        !wanted || (actual !== undefined && satisfies(r, source, target, name, actual, wanted))
      );
    }),
  );
}

/** A class can inherit from `Hashable` and still set `__hash__` to `None`. */
function hashesIfNeeded(source: Type, target: InstanceType): boolean {
  const hash =
    target.cls.qualified === "typing.Hashable"
      ? semantics().readDunder(source, "__hash__")
      : undefined;
  return !hash || !isNone(hash.type);
}

function findMember(source: Type, name: string): Member | undefined {
  if (name === "__call__") {
    const callable = semantics().asCallable(source);
    return (
      callable && {
        type: callable,
        definite: true,
        declared: true,
        assigned: true,
        qualifiers: Qualifier.None,
      }
    );
  }
  const isClass = source.kind === "class" || source.kind === "subclassOf";
  const isDunder = name.startsWith("__") && name.endsWith("__");
  const special =
    isDunder && source.kind !== "module" ? semantics().readDunder(source, name) : undefined;
  if (special && (isClass || special.type.kind === "boundMethod")) return special;
  const member = semantics().readAttribute(source, name);
  // Python never looks for a special method on the object itself, nor through `__getattr__`.
  if (
    isDunder &&
    !special &&
    source.kind !== "module" &&
    member &&
    (isClass ? member.type.kind === "function" : !member.owner && member.type.kind !== "dynamic")
  )
    return undefined;
  return member;
}

function satisfies(
  r: Relation,
  source: Type,
  target: InstanceType,
  name: string,
  actual: Member,
  wanted: Member,
): boolean {
  const meaning = semantics();
  const side = (type: Type): Type =>
    target.materialized ? materialize(type, target.materialized) : type;
  if (wanted.type.kind === "function") {
    const traits = wanted.type.info.traits();
    const declared = callableType(signaturesOf(wanted.type));
    const isClass = source.kind === "class" || source.kind === "subclassOf";
    const receiver = traits & FunctionTrait.ClassMethod && !isClass ? subclassOf(source) : source;
    return r.holds(
      actual.type,
      side(traits & FunctionTrait.Static ? declared : meaning.bindReceiver(declared, receiver)),
    );
  }
  const plain = instance(target.cls, target.args);
  const readable = meaning.readAttribute(plain, name)?.type;
  if (readable && !r.holds(actual.type, side(readable))) return false;
  if (wanted.qualifiers & Qualifier.ClassVar) {
    const onClass = meaning.readAttribute(subclassOf(source), name);
    return (
      onClass !== undefined &&
      (!onClass.declared ||
        (onClass.qualifiers & Qualifier.ClassVar) !== 0 ||
        onClass.type.kind === "dynamic") &&
      (!readable || r.holds(readable, onClass.type))
    );
  }
  const property = detailOf(wanted.type, "property");
  const written = property && !property.setter ? undefined : meaning.writableType(plain, name);
  if (!written) return true;
  const accepted = meaning.writableType(source, name);
  return accepted !== undefined && r.holds(written, accepted);
}
