/**
 * zope.interface: an interface describes the objects that provide it, which do not inherit from it.
 */
import { readAttribute } from "../classes/attributes.js";
import { functionSource } from "../infer/definitions/sources.js";
import { classFlag, decoratorName } from "../types/class-facts.js";
import { functionType, intern, isNone, stdlibClassObject } from "../types/construct.js";
import {
  type ClassInfo,
  type FunctionInfo,
  FunctionTrait,
  type Member,
  plainMember,
} from "../types/declarations.js";
import { detailOf } from "../types/known-objects.js";
import type { Library } from "../types/library.js";
import { type InstanceType, type Type, UNKNOWN } from "../types/model.js";
import { ancestorClasses, inheritsFrom, isSubclass } from "../types/mro.js";
import { classOfInstance, unknownGetattr, unknownMember } from "./members.js";

const ROOT = "_typegate.zope.Interface";

const isInterface = classFlag("zopeInterface", (cls) => inheritsFrom(cls, ROOT));

/**
 * A library's objects provide more interfaces than the one that it names, and users count on that.
 */
const isOpen = (cls: ClassInfo): boolean =>
  cls.qualified === ROOT ||
  ancestorClasses(cls).some((base) => !base.site && base.qualified !== ROOT && isInterface(base));

/** An interface's methods are written without `self`. One that has it is an ordinary method. */
const lacksSelf = (method: FunctionInfo): boolean =>
  method.owner !== undefined &&
  isInterface(method.owner) &&
  functionSource(method)?.node.parameters[0]?.name.id !== "self";

function interfaceMember(cls: ClassInfo, name: string): Member | undefined {
  if (!isInterface(cls)) return undefined;
  const member = cls.body.member(name);
  if (!member)
    return name === "__getattr__" && cls.qualified !== ROOT && isOpen(cls)
      ? unknownGetattr(cls)
      : undefined;
  const { type } = member;
  // `Attribute(...)` and the fields of zope.schema only describe a value.
  if (type.kind !== "function") return member.declared ? undefined : unknownMember(cls);
  if (!lacksSelf(type.info)) return undefined;
  const unbound = intern<FunctionInfo>(`unbound${type.info.id}`, (id) => ({
    ...type.info,
    id,
    traits: () => type.info.traits() | FunctionTrait.Static,
  }));
  return { ...member, type: functionType(unbound) };
}

/** Whether `@implementer` on `cls` or a base names `wanted`, or may. */
function isImplementer(cls: ClassInfo, wanted: ClassInfo): boolean {
  return ancestorClasses(cls)
    .flatMap((ancestor) => ancestor.decorators())
    .filter((decorator) => /^zope\.interface\..*implementer/.test(decoratorName(decorator) ?? ""))
    .flatMap((decorator) => detailOf(decorator, "call")?.positional ?? [])
    .some((named) => named.kind !== "class" || isSubclass(named.cls, wanted));
}

/**
 * `classImplements` and `directlyProvides` may be called anywhere, so having the methods will do.
 */
const hasMethodsOf = (source: Type, wanted: ClassInfo): boolean =>
  ancestorClasses(wanted)
    .filter(isInterface)
    .flatMap(({ body }) => body.entries())
    .every(({ name, form }) => form !== "function" || readAttribute(source, name));

function accepts(source: Type, { cls: wanted }: InstanceType): boolean {
  const given = classOfInstance(source);
  if (given && isInterface(given))
    return isInterface(wanted) ? isOpen(given) : isImplementer(wanted, given);
  if (
    source.kind === "class" &&
    isInterface(source.cls) &&
    wanted.qualified.startsWith("zope.interface.")
  )
    return true;
  if (!isInterface(wanted)) return false;
  if (wanted.qualified === ROOT) return true;
  return (
    !isNone(source) && ((given && isImplementer(given, wanted)) || hasMethodsOf(source, wanted))
  );
}

export const zopeInterface: Library = {
  moduleMember: (module, name) =>
    name === "Interface" && /^zope\.interface(\.interface)?$/.test(module.name)
      ? plainMember(stdlibClassObject(ROOT))
      : undefined,
  member: interfaceMember,
  isInterface,
  acceptsValue: isInterface,
  accepts,
  firstParameter: (method) => (lacksSelf(method) ? UNKNOWN : undefined),
};
