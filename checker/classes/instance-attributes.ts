/** Reading an attribute of an instance, in the order of `object.__getattribute__`. */
import { isAssignable } from "../relations/relation.js";
import { isObject, strLiteral } from "../types/construct.js";
import { type Member, Qualifier } from "../types/declarations.js";
import { nominal } from "../types/fallback.js";
import { intersect } from "../types/intersections.js";
import { subclassOf } from "../types/meta.js";
import { ANY, type ClassType, Contains, type Type, UNKNOWN } from "../types/model.js";
import { inheritsUnknown } from "../types/mro.js";
import { promoteClasses } from "../types/promote.js";
import { callableType, isPositional, signaturesOf } from "../types/signatures.js";
import { substitute, substitution } from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { semantics } from "../types/type-store.js";
import { applyGet, isDataDescriptor } from "./descriptors.js";
import {
  assignedMember,
  classMember,
  customHook,
  dynamicMember,
  type AccessError,
  type FoundMember,
  isBareFinal,
  joinAssigned,
  joinRedefined,
  orElse,
  type AttributeRead,
} from "./members.js";
import { slotOwner } from "./slots.js";

/** Fills in `Self` in an attribute's annotation. A method's is solved when it is called. */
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

/** `callback: F`, where `F` is some function, is kept in the instance, and so is not bound. */
const isStoredFunction = ({ type, assigned, qualifiers }: Member): boolean =>
  !assigned &&
  !(qualifiers & Qualifier.ClassVar) &&
  (type.kind === "function" || (type.kind === "callable" && type.flavor === "function"));

/** Reads the class attribute `found` through `receiver`, or through the class if there is none. */
export function throughDescriptor(
  found: FoundMember,
  receiver: Type | undefined,
  owner: () => Type,
  self: Type,
): AttributeRead {
  let fault: AccessError | undefined;
  const through = isStoredFunction(found) ? undefined : receiver;
  const type = applyGet(bindSelf(found, self), through, owner, (given) => {
    fault ??= given;
  });
  return {
    type: found.behind ? intersect([type, found.behind]) : type,
    definite: found.definite,
    declared: found.declared,
    assigned: found.assigned,
    qualifiers: found.qualifiers,
    owner: found.owner,
    site: found.site,
    fault,
  };
}

export const boundTo = (found: FoundMember, receiver: Type): AttributeRead =>
  throughDescriptor(found, receiver, () => subclassOf(receiver), receiver);

/** A subclass may replace a class that an attribute holds with another. */
export const widenForOverrides = (found: FoundMember): FoundMember =>
  found.declared ? found : { ...found, type: promoteClasses(found.type) };

/**
 * A `Callable` that a class holds may or may not be a function, which an instance would bind. It
 * is taken for one if its first parameter asks for such an instance.
 */
function asLikelyMethod(found: FoundMember, receiver: Type): FoundMember {
  const { type } = found;
  // A library's function may be a built-in one, which is never bound.
  if (type.kind === "function" && !found.declared && !type.info.owner && !type.info.site) {
    const takesReceiver = signaturesOf(type).some(
      ({ parameters: [first] }) => first && isAssignable(receiver, first.type),
    );
    return takesReceiver
      ? found
      : { ...found, type: callableType(signaturesOf(type), "staticmethod") };
  }
  if (type.kind !== "callable" || (found.declared && !(found.qualifiers & Qualifier.ClassVar)))
    return found;
  const firsts = type.signatures.map(({ parameters: [first] }) =>
    first && isPositional(first) ? nominal(first.type) : UNKNOWN,
  );
  if (type.flavor === "function" && !firsts.some((wanted) => isAssignable(receiver, wanted)))
    return { ...found, type: callableType(type.signatures) };
  const isMethod =
    type.flavor === "plain" &&
    firsts.every(
      (wanted) => wanted.kind === "instance" && !isObject(wanted) && isAssignable(receiver, wanted),
    );
  return isMethod ? { ...found, type: callableType(type.signatures, "function") } : found;
}

/** What the class or the instance holds, without asking `__getattr__`. */
export function storedAttribute(
  cls: ClassType,
  name: string,
  receiver: Type,
): AttributeRead | undefined {
  const found = classMember(cls, name);
  const onClass = found && boundTo(asLikelyMethod(widenForOverrides(found), receiver), receiver);
  if (found?.owner && isDataDescriptor(found.type)) return onClass;
  // What a class method assigns is stored in the class, where a `def` of that name wins.
  const shared =
    found?.declared && found.type.kind === "function"
      ? undefined
      : assignedMember(cls, name, "cls");
  const assigned = joinAssigned(
    assignedMember(cls, name, "self"),
    shared && boundTo(shared, receiver),
  );
  if (!assigned) return onClass ?? slotValue(cls, name);
  const stored = { ...assigned, type: bindSelf(assigned, receiver) };
  if (!found || !onClass || stored.declared) return stored;
  const type = isBareFinal(found) ? stored.type : joinRedefined([onClass.type, stored.type]);
  return { ...onClass, type, definite: true, fault: undefined };
}

export const slotValue = ({ cls }: ClassType, name: string): Member | undefined =>
  slotOwner(cls, name) && dynamicMember(name === "__weakref__" ? ANY : UNKNOWN);

/** The result of the class's own `__getattribute__` or `__getattr__`, if it has one. */
function callGetattrHook(
  cls: ClassType,
  hook: string,
  name: string,
  receiver: Type,
): AttributeRead | undefined {
  const found = customHook(cls, hook);
  if (!found) return undefined;
  const { returns, ok } = semantics().call(boundTo(found, receiver).type, [strLiteral(name)]);
  return {
    ...dynamicMember(returns),
    fault: ok ? undefined : () => `\`${hook}\` does not accept that name`,
  };
}

/** `stored`, as `__getattribute__` and `__getattr__` of `cls` change it or supply it. */
export function applyGetattrHooks(
  stored: AttributeRead | undefined,
  cls: ClassType,
  name: string,
  receiver: Type,
): AttributeRead | undefined {
  const first = callGetattrHook(cls, "__getattribute__", name, receiver);
  const member = orElse(stored, () => first ?? callGetattrHook(cls, "__getattr__", name, receiver));
  if (!member || (!first?.fault && !member.fault)) return member;
  // A `__getattribute__` of its own, or of an unknown base, need never call the descriptor.
  const bypassed = first !== undefined || inheritsUnknown(cls.cls);
  return { ...member, fault: first?.fault ?? (bypassed && stored ? undefined : member.fault) };
}
