/** Reading an attribute of a class object, in the order of `type.__getattribute__`. */
import { isMemberName } from "../relations/protocol-members.js";
import { isProtocol } from "../types/class-facts.js";
import { classObject, stdlibInstance, instancesOfClass } from "../types/construct.js";
import { FunctionTrait, type Member, plainMember, Qualifier } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import { metaclassInstance, metaclassOf, namedClass, subclassOf } from "../types/meta.js";
import {
  ANY,
  type ClassType,
  Contains,
  type Signature,
  type SubclassOfType,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { classOf, isFinalClass, isSubclass } from "../types/mro.js";
import { promoteClasses } from "../types/promote.js";
import { callableType } from "../types/signatures.js";
import { defaultArguments } from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { semantics } from "../types/type-store.js";
import { defines, isDataDescriptor } from "./descriptors.js";
import { implicitClassAttribute } from "./implicit-attributes.js";
import {
  bindSelf,
  widenForOverrides,
  storedAttribute,
  throughDescriptor,
  applyGetattrHooks,
} from "./instance-attributes.js";
import {
  assignedMember,
  classMember,
  dynamicMember,
  type FoundMember,
  storedByMetaclass,
  joinAssigned,
  orElse,
  type AttributeRead,
} from "./members.js";
import { slotOwner } from "./slots.js";

type ClassObject = ClassType | SubclassOfType;

/** A generic class that is used without arguments takes its defaults, except in its methods. */
export function withDefaultArguments(cls: ClassType): ClassType {
  const parameters = cls.args ? [] : cls.cls.typeParameters();
  return parameters.length ? classObject(cls.cls, defaultArguments(parameters)) : cls;
}

/** Whether an annotation in the body makes it a variable of the instances. */
function isInstanceVariable({ declared, qualifiers, type }: Member): boolean {
  const isDefinition =
    type.kind === "function" ||
    type.kind === "class" ||
    (type.kind === "callable" && type.flavor !== "plain");
  return declared && !isDefinition && !(qualifiers & Qualifier.ClassVar);
}

/** All specialisations share one class object, so it has no one type for such an attribute. */
export function isGenericInstanceVariable(type: ClassObject, name: string): boolean {
  if (type.kind !== "class" || !type.cls.typeParameters().length) return false;
  const found = classMember(classObject(type.cls), name);
  return (
    found !== undefined &&
    (found.type.contains & Contains.TypeVar) !== 0 &&
    isInstanceVariable(found) &&
    !defines(found.type, "__get__") &&
    [...freeTypeVars([found.type])].some((variable) => type.cls.typeParameters().includes(variable))
  );
}

/**
 * Whether `found` is an instance variable or a property of `P`, read from `type[P]`. A class that
 * satisfies the protocol need only have those on its instances.
 */
export function isInstanceOnlyProtocolMember(type: ClassObject, found: Member): boolean {
  return (
    type.kind === "subclassOf" &&
    type.of.kind === "instance" &&
    isProtocol(type.of.cls) &&
    found.owner !== undefined &&
    isProtocol(found.owner) &&
    isInstanceVariable(found)
  );
}

/** What a metaclass's methods declare on each class, unless the class's body declares it too. */
export function declaredByMetaclass(
  metaclass: ClassType,
  cls: ClassType,
  found: FoundMember | undefined,
  name: string,
): Member | undefined {
  if (metaclass.cls.isStub || (found?.declared && found.owner === cls.cls)) return undefined;
  const member = assignedMember(metaclass, name, "self");
  return member?.declared && found?.type.kind !== "function" ? member : undefined;
}

function slotDescriptor(
  { cls }: ClassType,
  found: FoundMember | undefined,
  name: string,
): Member | undefined {
  if (found && (found.assigned ? !found.owner?.isStub || !isInstanceVariable(found) : !found.owner))
    return undefined;
  const owner = slotOwner(cls, name);
  if (
    !owner ||
    (found?.owner && (!isSubclass(owner, found.owner) || defines(found.type, "__get__")))
  )
    return undefined;
  return plainMember(
    name === "__weakref__" ? ANY : stdlibInstance("types.MemberDescriptorType"),
    owner,
  );
}

const isProtocolMethod = (type: ClassObject, { type: method, owner }: Member): boolean =>
  type.kind === "subclassOf" &&
  type.of.kind === "instance" &&
  isProtocol(type.of.cls) &&
  method.kind === "function" &&
  owner !== undefined &&
  !owner.isStub &&
  isProtocol(owner) &&
  isMemberName(method.info.name);

/** Nobody passes the first parameter of a method by name, so another method may rename it. */
const withPositionalReceiver = (method: Signature): Signature => ({
  ...method,
  parameters: method.parameters.map((each, i) =>
    i === 0 && each.category === "standard" ? { ...each, category: "positionalOnly" } : each,
  ),
});

/** A protocol method as a bare signature, since an implementation may rename the receiver. */
function asSignatureOnly(member: AttributeRead): AttributeRead {
  const { type } = member;
  const takesInstance = type.kind === "function" && !(type.info.traits() & FunctionTrait.Static);
  const callable = semantics().asCallable(type);
  if (callable?.kind !== "callable") return member;
  const { signatures } = callable;
  return {
    ...member,
    type: callableType(takesInstance ? signatures.map(withPositionalReceiver) : signatures),
  };
}

/** What the class itself and its bases hold. */
function attributeInMro(
  type: ClassObject,
  cls: ClassType,
  metaclass: ClassType,
  name: string,
  receiver: Type,
): AttributeRead | undefined {
  const self = type.kind === "class" ? instancesOfClass(type) : type.of;
  const found = classMember(withDefaultArguments(cls), name);
  if (found && isInstanceOnlyProtocolMember(type, found)) return undefined;
  const special =
    declaredByMetaclass(metaclass, cls, found, name) ?? slotDescriptor(cls, found, name);
  if (special) return special;
  if (found && isProtocolMethod(type, found))
    return asSignatureOnly(throughDescriptor(found, undefined, () => receiver, self));
  const isExact = type.kind === "class" || isFinalClass(cls.cls);
  const assigned = assignedMember(cls, name, "cls");
  const member = joinAssigned(
    found &&
      throughDescriptor(
        isExact ? found : widenForOverrides(found),
        undefined,
        () => receiver,
        self,
      ),
    assigned && { ...assigned, type: bindSelf(assigned, self) },
  );
  return member && isGenericInstanceVariable(type, name)
    ? { ...member, fault: GENERIC_FAULT }
    : member;
}

export const GENERIC_FAULT = (): string => "its type depends on the type arguments of an instance";

/** Whether a metaclass attribute wins over the class's own: a data descriptor, or `Any`. */
export const takesPrecedence = (onMeta: FoundMember | undefined): onMeta is FoundMember =>
  onMeta?.owner !== undefined && (onMeta.type === ANY || isDataDescriptor(onMeta.type));

export function classAttribute(
  type: ClassObject,
  name: string,
  receiver: Type,
): AttributeRead | undefined {
  const meta = metaclassInstance(type);
  if (meta.kind !== "instance") return dynamicMember(UNKNOWN);
  const metaclass = classOf(meta);
  const onMeta = classMember(metaclass, name);
  const cls = namedClass(type);
  if (!cls) {
    const bound = type.kind === "subclassOf" ? nominal(type.of) : UNKNOWN;
    if (bound.kind === "union" || bound.kind === "intersection")
      return semantics().readAttribute(subclassOf(bound), name);
    return takesPrecedence(onMeta)
      ? storedAttribute(metaclass, name, receiver)
      : dynamicMember(bound.kind === "dynamic" ? bound : UNKNOWN);
  }
  const ofClass = (): AttributeRead | undefined =>
    attributeInMro(type, cls, metaclass, name, receiver);
  // The stub types `C.__subclasses__()` by its receiver, which must be `type[C]`, not `C` itself.
  const ofMetaclass = (): AttributeRead | undefined =>
    storedAttribute(
      metaclass,
      name,
      name === "__subclasses__" ? promoteClasses(receiver) : receiver,
    ) ?? storedByMetaclass(metaclass, name);
  const stored = takesPrecedence(onMeta)
    ? orElse(ofMetaclass(), ofClass)
    : (orElse(ofClass(), ofMetaclass) ?? implicitClassAttribute(cls, name));
  return metaclassOf(cls.cls).type.kind === "dynamic"
    ? orElse(stored, () => dynamicMember(UNKNOWN))
    : applyGetattrHooks(stored, metaclass, name, receiver);
}
