/** Where an assignment to an attribute goes, and so what it must satisfy. */
import { instancesOfClass, strLiteral } from "../types/construct.js";
import { type Member, Qualifier } from "../types/declarations.js";
import { fallbackOf, nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { detailOf } from "../types/known.js";
import { metaclassInstance, namedClass } from "../types/meta.js";
import { type ClassType, type SubclassOfType, type Type, UNKNOWN } from "../types/model.js";
import { ancestorClasses, classOf } from "../types/mro.js";
import { partsOf } from "../types/traverse.js";
import { promote, promoteClasses } from "../types/promote.js";
import { isPositional } from "../types/signatures.js";
import { erase } from "../types/substitute.js";
import { union, unionMembers } from "../types/unions.js";
import { semantics } from "../types/universe.js";
import { bindSelf, readAttribute, readDunder } from "./attributes.js";
import { isFrozenField } from "./dataclasses.js";
import { isDataDescriptor } from "./descriptors.js";
import { assignedMember, classMember, dynamicMember } from "./members.js";

export type WriteTarget =
  /** The value is stored, and must be assignable to `type`. */
  | { readonly kind: "stored"; readonly type: Type; readonly member: Member }
  /** `callee` is called with `leading` and then the value: a setter, `__set__` or `__setattr__`. */
  | {
      readonly kind: "call";
      readonly callee: Type;
      readonly leading: readonly Type[];
      readonly via: "descriptor" | "__setattr__";
    }
  | { readonly kind: "readOnly" | "missing" | "instanceOnly" | "classOnly" }
  /** Every target must accept the value (a union), or one must (an intersection). */
  | { readonly kind: "all" | "any"; readonly targets: readonly WriteTarget[] };

export function writeTarget(type: Type, name: string, receiver = type): WriteTarget {
  switch (type.kind) {
    case "dynamic":
    case "never":
      return stored(dynamicMember(UNKNOWN), receiver);
    case "union":
      return { kind: "all", targets: type.members.map((member) => writeTarget(member, name)) };
    case "intersection": {
      const targets = type.positive
        .map((part) => writeTarget(part, name, receiver))
        .filter(({ kind }) => kind !== "missing");
      return targets.length ? { kind: "any", targets } : { kind: "missing" };
    }
    case "instance":
    case "tuple":
      return instanceTarget(classOf(type), name, receiver);
    case "class":
    case "subclassOf":
      return classTarget(type, name, receiver);
    case "module": {
      const member = readAttribute(type, name);
      return member
        ? stored(
            {
              ...member,
              type: member.declared ? member.type : union([promote(member.type), UNKNOWN]),
            },
            receiver,
          )
        : { kind: "missing" };
    }
    case "hasAttribute":
      return name === type.name ? stored(dynamicMember(UNKNOWN), receiver) : { kind: "missing" };
    default:
      return writeTarget(fallbackOf(type) ?? UNKNOWN, name, receiver);
  }
}

/** A method may be replaced with any function of its signature. */
function stored(member: Member, self: Type): WriteTarget {
  const type = bindSelf(member, self);
  return {
    kind: "stored",
    member,
    type: type.kind === "function" ? promote(type) : member.declared ? type : promoteClasses(type),
  };
}

function descriptorTarget(descriptor: Type, receiver: Type): WriteTarget {
  const property = detailOf(descriptor, "property");
  const callee = property ? property.setter : readDunder(descriptor, "__set__")?.type;
  return callee
    ? { kind: "call", callee, leading: [receiver], via: "descriptor" }
    : { kind: "readOnly" };
}

function instanceTarget(cls: ClassType, name: string, receiver: Type): WriteTarget {
  if (isFrozenField(cls.cls, name)) return { kind: "readOnly" };
  const found = classMember(cls, name);
  if (found?.behind) return stored(dynamicMember(found.behind), receiver);
  if (found?.owner) {
    if (found.qualifiers & Qualifier.ClassVar && !isDataDescriptor(found.type))
      return { kind: "classOnly" };
    if (isDataDescriptor(found.type)) {
      const plain = unionMembers(found.type).filter((member) => !isDataDescriptor(member));
      const targets = unionMembers(found.type)
        .filter(isDataDescriptor)
        .map((member) => descriptorTarget(member, receiver));
      return {
        kind: "all",
        targets: plain.length
          ? [...targets, stored({ ...found, type: union(plain) }, receiver)]
          : targets,
      };
    }
  }
  const assigned = assignedMember(cls, name, "self") ?? assignedMember(cls, name, "cls");
  const member = assigned?.declared ? assigned : (found ?? assigned);
  if (member) return stored(member, receiver);
  const hook = classMember(cls, "__setattr__");
  if (!hook?.owner || hook.owner.qualified === "builtins.object")
    return readDunder(receiver, "__getattr__")
      ? stored(dynamicMember(UNKNOWN), receiver)
      : { kind: "missing" };
  return {
    kind: "call",
    callee: readDunder(receiver, "__setattr__")?.type ?? UNKNOWN,
    leading: [strLiteral(name)],
    via: "__setattr__",
  };
}

function classTarget(type: ClassType | SubclassOfType, name: string, receiver: Type): WriteTarget {
  const cls = namedClass(type);
  const meta = metaclassInstance(type);
  if (!cls || meta.kind !== "instance") return stored(dynamicMember(UNKNOWN), receiver);
  const onMeta = classMember(classOf(meta), name);
  if (onMeta?.owner && isDataDescriptor(onMeta.type))
    return descriptorTarget(onMeta.type, receiver);
  const member = classMember(cls, name) ?? assignedMember(cls, name, "cls");
  if (member)
    return stored(
      { ...member, type: cls.args ? member.type : erase(member.type, cls.cls.typeParameters()) },
      type.kind === "class" ? instancesOfClass(type) : type.of,
    );
  const target = instanceTarget(classOf(meta), name, receiver);
  return target.kind === "missing" && assignedMember(cls, name, "self")
    ? { kind: "instanceOnly" }
    : target;
}

/** The type of the values that `target` accepts, or `undefined` if it accepts none. */
export function acceptedType(target: WriteTarget): Type | undefined {
  switch (target.kind) {
    case "stored":
      return target.member.qualifiers & Qualifier.Final ? undefined : target.type;
    case "call": {
      const callable = semantics().asCallable(target.callee);
      if (callable?.kind !== "callable") return UNKNOWN;
      return union(
        callable.signatures.map(({ parameters, typeParameters }) =>
          erase(
            parameters.filter(isPositional)[target.leading.length]?.type ?? UNKNOWN,
            typeParameters,
          ),
        ),
      );
    }
    case "all":
    case "any": {
      const types = target.targets.flatMap((inner) => acceptedType(inner) ?? []);
      if (target.kind === "any") return types.length ? union(types) : undefined;
      return types.length === target.targets.length ? intersect(types) : undefined;
    }
    case "readOnly":
    case "missing":
    case "instanceOnly":
    case "classOnly":
      return undefined;
  }
}

/**
 * The type that an annotation or a setter expects for the attribute. An inferred type is left out
 * without being computed, since it would depend on the very assignment that is asking.
 */
export function declaredAttributeType(type: Type, name: string): Type | undefined {
  const plain = nominal(type.kind === "subclassOf" ? type.of : type);
  const cls = type.kind === "class" ? type.cls : plain.kind === "instance" ? plain.cls : undefined;
  if (cls && !ancestorClasses(cls).some(({ body }) => body.declares(name))) return undefined;
  return plain.kind === "intersection" || plain.kind === "union"
    ? partsOf(plain)
        .map((part) => declaredAttributeType(part, name))
        .find((found) => found)
    : acceptedType(writeTarget(type, name));
}
