/** Reading an attribute of a value of any type. */
import {
  classObject,
  instancesOfClass,
  isInstanceOf,
  knownClassObject,
  objectType,
  strLiteral,
  typeType,
} from "../types/construct.js";
import { type Member, plainMember } from "../types/declarations.js";
import { fallbackOf, nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { metaclassInstance, metaclassOf, namedClass, subclassOf } from "../types/meta.js";
import {
  type ClassType,
  Contains,
  type InstanceType,
  type IntersectionType,
  type SubclassOfType,
  type TupleType,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { classOf } from "../types/mro.js";
import { promoteClasses } from "../types/promote.js";
import { bounded, cached } from "../types/query.js";
import { defaultArguments, expandAlias, substitute, substitution } from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { union } from "../types/unions.js";
import { perUniverse, semantics } from "../types/universe.js";
import { materialize } from "../types/materialize.js";
import { applyGet, isDataDescriptor } from "./descriptors.js";
import { enumAttribute } from "./enums.js";
import { assignedMember, classMember, dynamicMember, type Found, orElse } from "./members.js";
import { intrinsicAttribute } from "./intrinsics.js";
import { superAttribute } from "./super.js";

/** "dunder" is how Python finds a special method: on the type only, with no `__getattr__`. */
type Access = "attribute" | "dunder";

const answers = perUniverse<string, Member | null>();

function memoised(access: Access): (type: Type, name: string) => Member | undefined {
  return (type, name) =>
    cached(
      answers(),
      `${type.id}${access === "dunder" ? "!" : "."}${name}`,
      () =>
        bounded<Member | undefined>(
          dynamicMember(UNKNOWN),
          () => lookUp(type, name, type, access),
          2,
        ) ?? null,
    ) ?? undefined;
}

export const readAttribute = memoised("attribute");
export const readDunder = memoised("dunder");

/** The attribute of a union, from that of each member. */
export function joinMembers(members: readonly (Member | undefined)[]): Member | undefined {
  const present = members.filter((member) => member !== undefined);
  const [first] = present;
  if (!first) return undefined;
  const qualifiers = present.reduce((all, member) => all | member.qualifiers, 0);
  return {
    ...first,
    type: union(present.map(({ type }) => type)),
    definite: members.every((member) => member?.definite),
    qualifiers,
  };
}

/** Looks in `type` on behalf of `receiver`, which is `type` or something more precise. */
function lookUp(type: Type, name: string, receiver: Type, access: Access): Member | undefined {
  const intrinsic =
    access === "attribute"
      ? (intrinsicAttribute(type, name, receiver) ?? enumAttribute(type, name))
      : undefined;
  if (intrinsic) return plainMember(intrinsic);
  switch (type.kind) {
    case "dynamic":
    case "never":
      return dynamicMember(type);
    case "union":
      return joinMembers(
        type.members.map((member) =>
          lookUp(member, name, narrowReceiver(receiver, type, member), access),
        ),
      );
    case "intersection":
      return intersectionAttribute(type, name, receiver, access);
    case "instance":
    case "tuple":
      return instanceAttribute(type, name, receiver, access);
    case "alias":
      return lookUp(
        expandAlias(type),
        name,
        receiver === type ? expandAlias(type) : receiver,
        access,
      );
    case "class":
    case "subclassOf":
      if (access === "attribute") return classAttribute(type, name, receiver);
      if (type.kind === "subclassOf" && type.of.kind === "dynamic")
        return lookUp(typeType(), name, receiver, access) ?? dynamicMember(type.of);
      break;
    case "module":
      if (access === "attribute")
        return orElse(semantics().moduleMember(type, name), () =>
          name === "__getattr__" ? undefined : declaredAttribute(nominal(type), name, receiver),
        );
      break;
    case "hasAttribute":
      if (name === type.name) return plainMember(objectType());
      break;
    case "callable":
    case "function":
    case "boundMethod":
      if (name === "__call__") return plainMember(type);
      if (type.kind === "boundMethod" && access === "attribute")
        return (
          declaredAttribute(nominal(type), name, nominal(type)) ?? readAttribute(type.fn, name)
        );
      break;
    case "known":
      if (type.detail.tag === "super" && access === "attribute")
        return superAttribute(type.detail, name) ?? lookUp(type.fallback, name, receiver, "dunder");
      break;
    default:
      break;
  }
  return lookUp(fallbackOf(type) ?? UNKNOWN, name, receiver, access);
}

/** A variable with a union as its bound is, in each member's methods, also that member. */
function narrowReceiver(receiver: Type, whole: Type, member: Type): Type {
  return receiver === whole || receiver.kind !== "typevar" || receiver.info.constraints().length
    ? member
    : intersect([receiver, member]);
}

function intersectionAttribute(
  type: IntersectionType,
  name: string,
  receiver: Type,
  access: Access,
): Member | undefined {
  // What narrowing excluded says nothing about other objects that a method returns as `Self`.
  const self = receiver === type ? intersect(type.positive) : receiver;
  const found = (type.positive.length ? type.positive : [objectType()]).flatMap(
    (part) => lookUp(part, name, self, access) ?? [],
  );
  const specific = found.filter(({ owner }) => owner?.qualified !== "builtins.object");
  const members = specific.length ? specific : found;
  const [first] = members;
  if (!first) return undefined;
  const met = intersect(members.map((member) => member.type));
  // Two methods of one name are disjoint as objects, and yet one of them is what is there.
  return {
    ...first,
    type: met.kind === "never" ? first.type : met,
    definite: members.some(({ definite }) => definite),
  };
}

/** Fills in the `Self` of an attribute's annotation. That of a method is solved when it is called. */
export function bindSelf({ type, owner }: Member, self: Type): Type {
  if (!(type.contains & Contains.TypeVar) || !owner) return type;
  const selves = [...freeTypeVars([type])].filter(
    ({ info }) => info.category === "Self" && info.binder === owner,
  );
  return substitute(
    type,
    substitution(
      selves,
      selves.map(() => self),
    ),
  );
}

/** Reads the class attribute `found` through `receiver`, or through the class if there is none. */
export function throughDescriptor(
  found: Found,
  receiver: Type | undefined,
  owner: () => Type,
  self: Type,
): Member {
  const type = applyGet(bindSelf(found, self), receiver, owner);
  return { ...found, type: found.behind ? intersect([type, found.behind]) : type };
}

const declaredAttribute = (type: Type, name: string, receiver: Type): Member | undefined =>
  type.kind === "instance" ? storedAttribute(classOf(type), name, receiver) : undefined;

function storedAttribute(cls: ClassType, name: string, receiver: Type): Member | undefined {
  const found = classMember(cls, name);
  const onClass =
    found &&
    throughDescriptor(
      found.declared ? found : { ...found, type: promoteClasses(found.type) },
      receiver,
      () => subclassOf(receiver),
      receiver,
    );
  if (found?.owner && isDataDescriptor(found.type)) return onClass;
  const assigned = joinAssigned(
    assignedMember(cls, name, "self"),
    assignedMember(cls, name, "cls"),
  );
  if (!assigned) return onClass;
  const stored = { ...assigned, type: bindSelf(assigned, receiver) };
  return !onClass || stored.declared
    ? stored
    : { ...onClass, type: union([onClass.type, stored.type]), definite: true };
}

function joinAssigned(a: Member | undefined, b: Member | undefined): Member | undefined {
  return a && b && !a.declared ? (b.declared ? b : joinMembers([a, b])) : (a ?? b);
}

function instanceAttribute(
  type: InstanceType | TupleType,
  name: string,
  receiver: Type,
  access: Access,
): Member | undefined {
  const cls = classOf(type);
  if (access === "dunder") {
    const found = classMember(cls, name);
    return found && throughDescriptor(found, receiver, () => subclassOf(receiver), receiver);
  }
  const member = orElse(storedAttribute(cls, name, receiver), () =>
    dynamicAttribute(cls, name, receiver),
  );
  const side = type.kind === "instance" ? type.materialized : undefined;
  return member && side ? { ...member, type: materialize(member.type, side) } : member;
}

/** What `__getattribute__` or `__getattr__` makes of a name that is not declared. */
function dynamicAttribute(cls: ClassType, name: string, receiver: Type): Member | undefined {
  for (const hook of ["__getattribute__", "__getattr__"]) {
    const found = classMember(cls, hook);
    if (!found?.owner || found.owner.qualified === "builtins.object") continue;
    const result = semantics().call(
      throughDescriptor(found, receiver, () => subclassOf(receiver), receiver).type,
      [strLiteral(name)],
    );
    if (result.ok) return dynamicMember(result.returns);
  }
  // Plain `type` is `type[Any]`.
  return isInstanceOf(receiver, "builtins.type") ? dynamicMember(UNKNOWN) : undefined;
}

/** A generic class that is used without arguments takes its defaults, except in its methods. */
function asSeenFromOutside(cls: ClassType, name: string): Found | undefined {
  const { cls: info } = cls;
  const parameters = info.typeParameters();
  if (cls.args || !parameters.length) return classMember(cls, name);
  return classMember(classObject(info, defaultArguments(parameters)), name);
}

function classAttribute(
  type: ClassType | SubclassOfType,
  name: string,
  receiver: Type,
): Member | undefined {
  const meta = metaclassInstance(type);
  const metaclass = meta.kind === "instance" ? classOf(meta) : knownClassObject("builtins.type");
  if (metaclass.kind !== "class") return undefined;
  const cls = namedClass(type);
  if (!cls) {
    const bound = type.kind === "subclassOf" ? nominal(type.of) : UNKNOWN;
    if (bound.kind === "union" || bound.kind === "intersection")
      return lookUp(subclassOf(bound), name, subclassOf(bound), "attribute");
    const onType = classMember(metaclass, name);
    return onType && isDataDescriptor(onType.type)
      ? storedAttribute(metaclass, name, receiver)
      : dynamicMember(bound.kind === "dynamic" ? bound : UNKNOWN);
  }
  const onMeta = classMember(metaclass, name);
  if (onMeta?.owner && isDataDescriptor(onMeta.type))
    return storedAttribute(metaclass, name, receiver);
  const self = type.kind === "class" ? instancesOfClass(type) : type.of;
  const found = asSeenFromOutside(cls, name);
  const seen =
    found && !found.declared && type.kind === "subclassOf"
      ? { ...found, type: promoteClasses(found.type) }
      : found;
  const assigned = assignedMember(cls, name, "cls");
  const own = joinAssigned(
    seen && throughDescriptor(seen, undefined, () => receiver, self),
    assigned && { ...assigned, type: bindSelf(assigned, self) },
  );
  return orElse(
    own,
    () =>
      storedAttribute(metaclass, name, receiver) ??
      (metaclassOf(cls.cls).type.kind === "dynamic"
        ? dynamicMember(UNKNOWN)
        : dynamicAttribute(metaclass, name, receiver)),
  );
}
