/** Protocols as `isinstance` sees them: by the names of their members, and not by their types. */
import { hasDecorator, isProtocol } from "../types/class-facts.js";
import { gradualInstance, isNone, isObject } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import type { Type } from "../types/model.js";
import { ancestorClasses } from "../types/mro.js";
import { semantics } from "../types/type-store.js";
import { isMethod, protocolMembers } from "./protocol-members.js";
import { isAssignable } from "./relation.js";

/**
 * A protocol must opt in itself. A stub may rely on a base, whose flag is inherited at run time.
 */
export const isRuntimeCheckable = (protocol: ClassInfo): boolean =>
  (protocol.isStub ? ancestorClasses(protocol) : [protocol]).some((cls) =>
    hasDecorator(cls, "typing.runtime_checkable"),
  );

/** Whether some member is not a method, so that a class alone does not show whether it is there. */
export const isDataProtocol = (protocol: ClassInfo): boolean =>
  [...protocolMembers(protocol)].some(([name, owner]) => {
    const type = owner.body.member(name)?.type;
    const isFunction = owner.body
      .entries()
      .some((entry) => entry.name === name && entry.form === "function");
    return !isMethod(type) && !(isFunction && type && semantics().asCallable(type));
  });

/** Whether `type` passes the run-time test for `protocol` without being assignable to it. */
export function hasUnsafeOverlap(type: Type, protocol: ClassInfo): boolean {
  if (type.kind !== "instance" || isObject(type) || isProtocol(type.cls)) return false;
  const passes = [...protocolMembers(protocol).keys()].every((name) => {
    const member = semantics().readAttribute(type, name);
    return (
      member?.definite === true &&
      member.owner !== undefined &&
      member.owner.qualified !== "builtins.object" &&
      !isNone(member.type)
    );
  });
  return passes && !isAssignable(type, gradualInstance(protocol));
}
