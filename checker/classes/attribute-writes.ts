/** Where an assignment to an attribute, or its deletion, goes, and so what it must satisfy. */
import {
  boundMethod,
  stdlibInstance,
  instancesOfClass,
  strLiteral,
  typeType,
} from "../types/construct.js";
import { FunctionTrait, type Member, plainMember, Qualifier } from "../types/declarations.js";
import { fallbackOf, nominal } from "../types/fallback.js";
import { detailOf } from "../types/known-objects.js";
import { materializedMember } from "../types/materialize.js";
import { metaclassInstance, metaclassOf, namedClass } from "../types/meta.js";
import {
  type ClassType,
  type InstanceType,
  type Parameter,
  type SubclassOfType,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { ancestorClasses, classOf, inheritsFrom, isFinalClass } from "../types/mro.js";
import { isPlaceholder } from "../types/placeholder.js";
import { promote, promoteClasses } from "../types/promote.js";
import {
  callableType,
  gradualSignature,
  isPositional,
  positionalParameter,
  signature,
} from "../types/signatures.js";
import { erase } from "../types/substitute.js";
import { partsOf } from "../types/traverse.js";
import { mapUnion, union, unionMembers } from "../types/unions.js";
import { semantics } from "../types/type-store.js";
import { readAttribute, readDunder } from "./attributes.js";
import {
  isGenericInstanceVariable,
  isInstanceOnlyProtocolMember,
  declaredByMetaclass,
  takesPrecedence,
} from "./class-attributes.js";
import { isFrozenField } from "./special-classes/dataclasses.js";
import { applyGet, defines, isDataDescriptor } from "./descriptors.js";
import { enumMembersOf } from "./special-classes/enums.js";
import { bindSelf, boundTo, slotValue } from "./instance-attributes.js";
import { isOverridden } from "./intrinsics.js";
import {
  assignedMember,
  assignedNames,
  classMember,
  customHook,
  dynamicMember,
  type FoundMember,
  storedByMetaclass,
  joinMembers,
  storedMember,
} from "./members.js";
import { writtenName } from "./private-names.js";
import { lacksInstanceDictionary, ownSlots, slotOwner } from "./slots.js";
import { entryNamed } from "./special-classes/synthesize.js";
import { acceptedType, isFinal, neverReturns, type WriteTarget } from "./write-targets.js";

export type WriteKind = "set" | "delete";

interface Write {
  readonly name: string;
  readonly receiver: Type;
  readonly change: WriteKind;
}

const ACCEPTS_ANYTHING: WriteTarget = {
  kind: "stored",
  type: UNKNOWN,
  member: dynamicMember(UNKNOWN),
};

export const writeTarget = (type: Type, name: string, change: WriteKind = "set"): WriteTarget =>
  targetIn(type, { name: writtenName(type, name), receiver: type, change });

function targetIn(type: Type, write: Write): WriteTarget {
  const { name, receiver } = write;
  switch (type.kind) {
    case "dynamic":
    case "never":
      return ACCEPTS_ANYTHING;
    case "union":
      return {
        kind: "all",
        targets: type.members.map((member) => targetIn(member, { ...write, receiver: member })),
      };
    case "intersection": {
      const targets = type.positive
        .map((part) => targetIn(part, write))
        .filter(({ kind }) => kind !== "missing");
      if (!targets.length) return { kind: type.positive.length > 1 ? "readOnly" : "missing" };
      return targets.find(isFinal) ?? { kind: "any", targets };
    }
    case "instance":
      if (isPlaceholder(type)) return ACCEPTS_ANYTHING;
      return materializedTarget(type, write) ?? instanceTarget(classOf(type), write);
    case "tuple":
      return instanceTarget(classOf(type), write);
    case "class":
    case "subclassOf":
      return classTarget(type, write);
    case "module": {
      const member = readAttribute(type, name);
      if (!member) return { kind: "missing" };
      return stored(
        member.declared ? member : { ...member, type: union([promote(member.type), UNKNOWN]) },
        receiver,
      );
    }
    case "callable":
      return targetIn(stdlibInstance("types.FunctionType"), write);
    case "hasAttribute":
      return name === type.name ? ACCEPTS_ANYTHING : { kind: "missing" };
    default:
      return targetIn(fallbackOf(type) ?? UNKNOWN, write);
  }
}

/**
 * The type of what may replace `fn`, as in `obj.method = fake`. A replacement serves only the calls
 * that its author expects, so it need only take the required positional arguments.
 */
function replacementOf(fn: Type): Type {
  const callable = fn.kind === "function" ? promote(fn) : (semantics().asCallable(fn) ?? fn);
  if (callable.kind !== "callable") return callable;
  const signatures = callable.signatures.map((item) => ({
    ...item,
    tail: "gradual" as const,
    returns: item.returns.kind === "never" ? UNKNOWN : item.returns,
    parameters: [
      ...item.parameters
        .filter((each) => isPositional(each) && !each.default)
        .map((each): Parameter => ({ ...each, category: "positionalOnly" })),
      ...gradualSignature(UNKNOWN, UNKNOWN).parameters,
    ],
  }));
  return signatures.length > 1
    ? callableType([gradualSignature(UNKNOWN, UNKNOWN)], callable.flavor)
    : callableType(signatures, callable.flavor);
}

/** A function may be replaced with any other of its signature, and a property with any other. */
function stored(member: Member, self: Type): WriteTarget {
  const type = mapUnion(bindSelf(member, self), (part) =>
    part.kind === "function" || part.kind === "boundMethod"
      ? replacementOf(part)
      : part.kind === "known" && part.detail.tag === "property"
        ? part.fallback
        : member.declared
          ? part
          : promoteClasses(part),
  );
  return { kind: "stored", member, type };
}

/** What every materialization accepts. */
function materializedTarget(type: InstanceType, write: Write): WriteTarget | undefined {
  if (!type.materialized || write.change === "delete") return undefined;
  const member = materializedMember(type, "write", (plain) => {
    const accepted = acceptedType(writeTarget(plain, write.name));
    return accepted && plainMember(accepted);
  });
  if (!member || instanceTarget(classOf(type), write).kind === "stored")
    return member && stored(member, write.receiver);
  const setter = callableType([signature([positionalParameter(member.type)], UNKNOWN)]);
  return { kind: "call", callee: setter, leading: [], via: "descriptor", definite: true };
}

/** `found` is, or may be, a data descriptor. */
export function descriptorTarget(found: FoundMember, { receiver, change }: Write): WriteTarget {
  const targets = unionMembers(bindSelf(found, receiver)).map((type): WriteTarget => {
    if (!isDataDescriptor(type)) return stored({ ...found, type }, receiver);
    const method = change === "set" ? "__set__" : "__delete__";
    const property = isOverridden(nominal(type), method) ? undefined : detailOf(type, "property");
    // A stub gives `__set__` to a descriptor such as `cached_property` only to type what is stored.
    if (
      change === "delete" &&
      !property &&
      !defines(type, "__delete__") &&
      readDunder(type, "__set__")?.owner?.isStub
    )
      return ACCEPTS_ANYTHING;
    const accessor = property?.[change === "set" ? "setter" : "deleter"];
    const { definite } = found;
    // Binding fixes `Self` from the receiver; a single call would widen it to fit the value.
    if (accessor?.kind === "function") {
      const callee = boundMethod(accessor, receiver);
      return { kind: "call", callee, leading: [], via: "descriptor", definite };
    }
    const callee = property ? accessor : readDunder(type, method)?.type;
    return callee
      ? { kind: "call", callee, leading: [receiver], via: "descriptor", definite }
      : { kind: "readOnly" };
  });
  return (targets.length === 1 ? targets[0] : undefined) ?? { kind: "all", targets };
}

function hookTarget(
  cls: ClassType,
  { name, receiver, change }: Write,
): (WriteTarget & { kind: "call" }) | undefined {
  const hook = customHook(cls, change === "set" ? "__setattr__" : "__delattr__");
  return (
    hook && {
      kind: "call",
      callee: boundTo(hook, receiver).type,
      leading: [strLiteral(name)],
      via: "hook",
      definite: true,
    }
  );
}

/**
 * Whether `__slots__` rules out the attribute. A mixin with empty `__slots__` leaves it to its
 * subclasses to add the slot.
 */
function lacksSlot({ cls }: ClassType, member: Member, { name, receiver }: Write): boolean {
  if (!lacksInstanceDictionary(cls) || member.owner?.isStub || slotOwner(cls, name)) return false;
  return nominal(receiver) === receiver || isFinalClass(cls) || ownSlots(cls)?.length !== 0;
}

/** What an instance may store over `found`, a class member that is not a data descriptor. */
function shadowingMember(
  found: FoundMember | undefined,
  assigned: Member | undefined,
  receiver: Type,
): Member | undefined {
  if (!found || assigned?.declared) return assigned;
  const read = boundTo(found, receiver).type;
  if (found.type.kind === "function" && found.declared) return { ...found, type: read };
  const own = bindSelf(found, receiver);
  const type = union([own, read, ...(assigned ? [assigned.type] : [])]);
  return { ...found, type, definite: found.definite || assigned !== undefined };
}

function instanceTarget(cls: ClassType, write: Write): WriteTarget {
  const { name, receiver, change } = write;
  if (
    isFrozenField(cls.cls, name, change === "set" ? "__setattr__" : "__delattr__") ||
    cls.cls.qualified === "builtins.super"
  )
    return { kind: "readOnly" };
  const hook = hookTarget(cls, write);
  if (hook && neverReturns(hook.callee)) return { kind: "blocked" };
  const found = classMember(cls, name);
  // An unknown base may accept anything. So may an instance of `type`: it is some class, which may
  // have a method of `object` as its own and not from its metaclass.
  if (
    found?.behind ||
    (found?.type.kind === "function" &&
      found.owner?.isStub &&
      inheritsFrom(cls.cls, "builtins.type"))
  )
    return ACCEPTS_ANYTHING;
  if (found?.owner && isDataDescriptor(found.type))
    return (change === "delete" ? hook : undefined) ?? descriptorTarget(found, write);
  if (found && found.qualifiers & Qualifier.ClassVar && change === "set")
    return { kind: "classOnly" };
  const member = shadowingMember(
    found ?? storedByMetaclass(cls, name),
    storedMember(cls, name),
    receiver,
  );
  if (!member) {
    if (hook) return hook;
    const isOpen =
      slotValue(cls, name) ?? customHook(cls, "__getattr__") ?? receiver === typeType();
    return isOpen ? ACCEPTS_ANYTHING : { kind: "missing" };
  }
  const target = stored(member, receiver);
  if (change === "delete") return isFinal(target) ? target : (hook ?? target);
  const mayBeDescriptor =
    found?.assigned === true && unionMembers(found.type).some(({ kind }) => kind === "dynamic");
  return !hook && !mayBeDescriptor && lacksSlot(cls, member, write) ? { kind: "noSlot" } : target;
}

/** A plain function in place of a static or class method would be bound in another way. */
function wrapperOf({ type }: Member): Type | undefined {
  const traits =
    type.kind === "function" && type.info.decorators().length
      ? type.info.traits()
      : FunctionTrait.None;
  if (traits & FunctionTrait.Static) return stdlibInstance("builtins.staticmethod");
  return traits & FunctionTrait.ClassMethod ? stdlibInstance("builtins.classmethod") : undefined;
}

/** Read from the class, a plain function is not bound, so it can take the calls made that way. */
const calledOnClass = ({ type }: Member, cls: Type): Type =>
  replacementOf(applyGet(type, undefined, () => cls));

function classTarget(type: ClassType | SubclassOfType, write: Write): WriteTarget {
  const { name } = write;
  const cls = namedClass(type);
  const meta = metaclassInstance(type);
  if (!cls || meta.kind !== "instance") return ACCEPTS_ANYTHING;
  const metaclass = classOf(meta);
  const onMeta = classMember(metaclass, name);
  const hook = hookTarget(metaclass, write);
  if (hook && neverReturns(hook.callee)) return { kind: "blocked" };
  if (takesPrecedence(onMeta) && onMeta.definite) return descriptorTarget(onMeta, write);
  if (enumMembersOf(cls.cls).canonical.has(name)) return { kind: "readOnly" };
  if (isGenericInstanceVariable(type, name)) return { kind: "generic" };
  const found = classMember(cls, name);
  if (found?.behind) return ACCEPTS_ANYTHING;
  if (found && isInstanceOnlyProtocolMember(type, found)) return { kind: "notPromised" };
  const assigned = assignedMember(cls, name, "cls");
  const member =
    declaredByMetaclass(metaclass, cls, found, name) ??
    (found && assigned && !found.declared ? joinMembers([found, assigned]) : (found ?? assigned));
  if (!member) {
    const target =
      metaclassOf(cls.cls).type.kind === "dynamic"
        ? ACCEPTS_ANYTHING
        : instanceTarget(metaclass, write);
    return target.kind === "missing" && assignedMember(cls, name, "self")
      ? { kind: "instanceOnly" }
      : target;
  }
  const wrapper = wrapperOf(member);
  const plain = {
    ...member,
    type: cls.args ? member.type : erase(member.type, cls.cls.typeParameters()),
  };
  const target: WriteTarget = wrapper
    ? { kind: "stored", member, type: union([member.type, wrapper, calledOnClass(member, type)]) }
    : stored(plain, type.kind === "class" ? instancesOfClass(type) : type.of);
  const first = takesPrecedence(onMeta) ? onMeta : onMeta && assignedDescriptor(onMeta, name);
  return first
    ? { kind: "all", targets: [descriptorTarget({ ...first, definite: true }, write), target] }
    : target;
}

/** The data descriptor that a class body stores under an annotation which does not show it. */
function assignedDescriptor(found: FoundMember, name: string): FoundMember | undefined {
  const { owner, declared, assigned } = found;
  const entry =
    owner && !owner.isStub && declared && assigned ? entryNamed(owner, name) : undefined;
  const type = entry?.form === "annotated" ? entry.value() : undefined;
  return type && isDataDescriptor(type) ? { ...found, type } : undefined;
}

/** Whether a declaration or a `__setattr__`, not just assigned values, may decide its type. */
function hasDeclarationOrSetter(type: Type, name: string): boolean {
  const plain = nominal(type.kind === "subclassOf" ? type.of : type);
  const cls = type.kind === "class" ? type.cls : plain.kind === "instance" ? plain.cls : undefined;
  return (
    !cls ||
    ancestorClasses(cls).some(
      ({ body, isStub }) =>
        body.declares(name) ||
        (!isStub && body.declares("__setattr__") && !assignedNames(cls).has(name)),
    )
  );
}

/**
 * The type that an annotation or a setter expects for the attribute. An inferred type is left out
 * without being computed, since it would depend on the very assignment that is asking.
 */
export function declaredAttributeType(type: Type, name: string): Type | undefined {
  if (!hasDeclarationOrSetter(type, name)) return undefined;
  const plain = nominal(type.kind === "subclassOf" ? type.of : type);
  if (plain.kind === "intersection" || plain.kind === "union")
    return partsOf(plain)
      .map((part) => declaredAttributeType(part, name))
      .find((found) => found);
  const target = writeTarget(type, name);
  return target.kind === "stored" ? target.type : acceptedType(target);
}
