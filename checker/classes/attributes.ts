/**
 * This folder says what reading or writing an attribute does, given only types.
 *
 * - Reading: `readAttribute` and `readDunder`, here, take a value of any type. They go on to
 *   `instance-attributes.ts` or `class-attributes.ts`, and from there to `descriptors.ts`.
 * - Writing and deleting: `writeTarget` (`attribute-writes.ts`).
 * - The lookup in the MRO that both use: `classMember` (`members.ts`).
 *
 * A *member* is what a class holds under a name. An *attribute* is what an access gives, after
 * descriptors and `__getattr__`.
 */
import { type Memo, newMemo } from "../reads/memo.js";
import { isTypedDict } from "../types/class-facts.js";
import { stdlibInstance, isInstanceOf, objectType, typeType } from "../types/construct.js";
import { plainMember, Qualifier } from "../types/declarations.js";
import { fallbackOf, nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { materializedMember } from "../types/materialize.js";
import {
  type InstanceType,
  type IntersectionType,
  type TupleType,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { classOf } from "../types/mro.js";
import { isPlaceholder } from "../types/placeholder.js";
import { bounded, cached } from "../types/query.js";
import { callableType } from "../types/signatures.js";
import { expandAlias } from "../types/substitute.js";
import { memoTable, semantics } from "../types/type-store.js";
import { classAttribute } from "./class-attributes.js";
import { enumAttribute } from "./special-classes/enums.js";
import { implicitInstanceAttribute } from "./implicit-attributes.js";
import { boundTo, storedAttribute, applyGetattrHooks } from "./instance-attributes.js";
import { implicitCallOf, intrinsicAttribute } from "./intrinsics.js";
import {
  classMember,
  dynamicMember,
  type FoundMember,
  storedByMetaclass,
  joinMembers,
  orElse,
  type AttributeRead,
} from "./members.js";
import { writtenName } from "./private-names.js";
import { superAttribute } from "./super.js";

export { bindSelf, throughDescriptor } from "./instance-attributes.js";

/** "dunder" is how Python finds a special method: on the type only, with no `__getattr__`. */
type Access = "attribute" | "dunder";

function memoised(access: Access): (type: Type, name: string) => AttributeRead | undefined {
  const answers = memoTable<Type, Memo<string, AttributeRead | null>>();
  return (type, name) => {
    const byName = answers().ensure(type, newMemo);
    return (
      cached(
        byName,
        name,
        () =>
          bounded<AttributeRead | undefined>(
            dynamicMember(UNKNOWN),
            () => lookUp(type, writtenName(type, name), type, access),
            2,
          ) ?? null,
      ) ?? undefined
    );
  };
}

export const readAttribute = memoised("attribute");
export const readDunder = memoised("dunder");

/** Looks in `type` on behalf of `receiver`, which is `type` or something more precise. */
function lookUp(
  type: Type,
  name: string,
  receiver: Type,
  access: Access,
): AttributeRead | undefined {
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
      if (access === "attribute")
        return classAttribute(type, name, receiver) ?? aliasAttribute(type, name);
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
      // `hasattr` shows that the attribute exists, but not its type.
      if (name === type.name)
        return lookUp(objectType(), name, receiver, access) ?? dynamicMember(UNKNOWN);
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
    case "known": {
      if (type.detail.tag === "super" && access === "attribute")
        return superAttribute(type.detail, name) ?? lookUp(type.fallback, name, receiver, "dunder");
      const callable = name === "__call__" ? implicitCallOf(type) : undefined;
      if (callable) return plainMember(callable);
      if (type.detail.tag === "opaque" && type.detail.feature === "wrapper" && receiver === type)
        return lookUp(type.fallback, name, type.fallback, access);
      break;
    }
    default:
      break;
  }
  return lookUp(fallbackOf(type) ?? UNKNOWN, name, receiver, access);
}

/** When a type variable is looked up in one `member` of its union, it is also of that type. */
function narrowReceiver(receiver: Type, whole: Type, member: Type): Type {
  return receiver === whole || receiver.kind !== "typevar" ? member : intersect([receiver, member]);
}

function intersectionAttribute(
  type: IntersectionType,
  name: string,
  receiver: Type,
  access: Access,
): AttributeRead | undefined {
  // What narrowing excluded says nothing about other objects that a method returns as `Self`.
  const self = receiver === type ? intersect(type.positive) : receiver;
  const within = (parts: readonly Type[]): AttributeRead[] =>
    parts.flatMap((part) => lookUp(part, name, self, access) ?? []);
  // What `hasattr` found matters only where no class says more.
  const ofClasses = within(type.positive.filter(({ kind }) => kind !== "hasAttribute"));
  const tested = type.positive.some((part) => part.kind === "hasAttribute" && part.name === name);
  const found = ofClasses.length
    ? ofClasses
    : within(
        type.positive.length
          ? type.positive.filter(({ kind }) => kind === "hasAttribute")
          : [objectType()],
      );
  const specific = found.filter(({ owner }) => owner?.qualified !== "builtins.object");
  const members = specific.length ? specific : found;
  const [first] = members;
  if (!first) return undefined;
  const met = intersect(members.map((member) => member.type));
  // Two methods of one name have disjoint types, but the object has one of them: take the first.
  return {
    ...first,
    type: met.kind === "never" ? first.type : met,
    definite: tested || members.some(({ definite }) => definite),
    fault: members.every(({ fault }) => fault) ? first.fault : undefined,
  };
}

/** A `Callable` stored as a special method binds like a function, if it has a parameter. */
function asSpecialMethod(found: FoundMember): FoundMember {
  const { type } = found;
  const isFunction =
    type.kind === "callable" &&
    type.flavor === "plain" &&
    (found.assigned || (found.qualifiers & Qualifier.ClassVar) !== 0) &&
    type.signatures.every(({ parameters }) => parameters.length);
  return isFunction ? { ...found, type: callableType(type.signatures, "function") } : found;
}

/** `list[int]` is at run time a `GenericAlias`, which passes most names on to the class. */
function aliasAttribute(type: Type, name: string): AttributeRead | undefined {
  const alias =
    type.kind === "class" && type.args ? stdlibInstance("types.GenericAlias") : undefined;
  return alias && declaredAttribute(alias, name, alias);
}

const declaredAttribute = (type: Type, name: string, receiver: Type): AttributeRead | undefined =>
  type.kind === "instance" ? storedAttribute(classOf(type), name, receiver) : undefined;

function instanceAttribute(
  type: InstanceType | TupleType,
  name: string,
  receiver: Type,
  access: Access,
): AttributeRead | undefined {
  if (type.kind === "instance" && type.materialized && !isInstanceOf(type, "builtins.type"))
    return materializedMember(type, "read", (plain) =>
      instanceAttribute(plain, name, receiver, access),
    );
  const cls = classOf(type);
  if (isPlaceholder(type) && !classMember(cls, name)) return dynamicMember(UNKNOWN);
  if (access === "dunder") {
    const found = classMember(cls, name);
    return found && boundTo(asSpecialMethod(found), receiver);
  }
  const stored =
    storedAttribute(cls, name, receiver) ??
    storedByMetaclass(cls, name) ??
    implicitInstanceAttribute(cls, name);
  // The instances of a TypedDict are plain dictionaries, without the variables of the class.
  if (stored && stored.qualifiers & Qualifier.ClassVar && isTypedDict(cls.cls)) return undefined;
  const member = applyGetattrHooks(stored, cls, name, receiver);
  // Plain `type` is `type[Any]`.
  return member ?? (type === typeType() ? dynamicMember(UNKNOWN) : undefined);
}
