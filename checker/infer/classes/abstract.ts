/** The abstract members of a class, and checks of the calls that need them implemented. */
import { assignedNames, ownMember } from "../../classes/members.js";
import type * as ast from "../../syntax/ast.js";
import { classFact, decoratorName, isProtocol } from "../../types/class-facts.js";
import { type ClassInfo, FunctionTrait, Qualifier } from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import { metaclassOf } from "../../types/meta.js";
import type { Type } from "../../types/model.js";
import { ancestorClasses, inheritsFrom, ownMro } from "../../types/mro.js";
import { startingEmpty } from "../../types/query.js";
import type { InferenceContext } from "../context.js";
import { typeOf } from "../expressions/expression.js";
import {
  bodyInference,
  hasTrait,
  hasTrivialBody,
  isAbstractMethod,
  methodsNamed,
} from "./methods.js";

function leavesAbstract(cls: ClassInfo, name: string): boolean {
  const methods = methodsNamed(cls, name);
  const implementations = methods.filter((info) => !hasTrait(FunctionTrait.Overload)(info));
  return (implementations.length ? implementations : methods).some(
    (info) =>
      isAbstractMethod(info) ||
      info.decorators().some((decorator) => decoratorName(decorator) === "abc.abstractproperty"),
  );
}

/** The methods that the body of the class itself leaves abstract. */
const ownAbstractMethods = classFact<readonly string[]>(
  "abstract",
  (cls) =>
    [...(bodyInference(cls)?.scope.places.values() ?? [])]
      .filter(({ definitions }) =>
        definitions.some(
          ({ source }) =>
            source.kind === "function" && (source.node.decorators.length > 0 || isProtocol(cls)),
        ),
      )
      .map(({ key }) => key)
      .filter((name) => leavesAbstract(cls, name)),
  startingEmpty,
);

/** An annotation without a value defines nothing, except in a stub or as a `ClassVar`. */
function provides(cls: ClassInfo, name: string): boolean {
  const member = ownMember(cls, name);
  return (
    member !== undefined &&
    (member.assigned || cls.isStub || (member.qualifiers & Qualifier.ClassVar) !== 0)
  );
}

/** Whether the first class in the MRO that provides `name` leaves it abstract. */
function staysAbstract(cls: ClassInfo, name: string): boolean {
  for (const ancestor of ownMro(cls)) {
    if (ancestor.kind === "dynamic") return false;
    if (ancestor.kind !== "class") continue;
    if (ownAbstractMethods(ancestor.cls).includes(name)) return true;
    if (provides(ancestor.cls, name)) return false;
  }
  return false;
}

export const abstractMethods = classFact<readonly string[]>(
  "unimplemented",
  (cls) =>
    [...new Set(ancestorClasses(cls).flatMap(ownAbstractMethods))].filter((name) =>
      staysAbstract(cls, name),
    ),
  startingEmpty,
);

/** The `ClassVar`s that a protocol base declares, and that nothing assigns or redeclares. */
function unimplementedVariables(cls: ClassInfo): string[] {
  if (ownMro(cls).some(({ kind }) => kind === "dynamic")) return [];
  const ancestors = ancestorClasses(cls);
  const isGiven = (name: string): boolean =>
    assignedNames(cls).has(name) ||
    ancestors.some((ancestor) => {
      const member = ownMember(ancestor, name);
      return member !== undefined && (member.assigned || !isProtocol(ancestor));
    });
  return ancestors
    .filter((ancestor) => !ancestor.isStub && isProtocol(ancestor))
    .flatMap(({ body }) => body.entries())
    .filter(
      (entry) =>
        ((entry.annotation()?.qualifiers ?? 0) & Qualifier.ClassVar) !== 0 && !isGiven(entry.name),
    )
    .map(({ name }) => name);
}

/**
 * The unimplemented members that prevent instantiation. Only `ABCMeta` enforces this, and a stub
 * may omit methods.
 */
const instantiationBlockers = classFact<readonly string[]>(
  "obstacles",
  (cls) => {
    const metaclass = metaclassOf(cls).type;
    if (
      metaclass.kind !== "class" ||
      !inheritsFrom(metaclass.cls, "abc.ABCMeta") ||
      (cls.isStub && !ownAbstractMethods(cls).length)
    )
      return [];
    return [...abstractMethods(cls), ...unimplementedVariables(cls)];
  },
  startingEmpty,
);

export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, 3).map((name) => `\`${name}\``);
  return names.length > 3 ? `${shown.join(", ")} and ${names.length - 3} more` : shown.join(", ");
}

/** Reports a call of the class object itself. A `type[...]` stands for a concrete subclass. */
export function checkInstantiation(cx: InferenceContext, node: ast.Call, cls: ClassInfo): void {
  if (isProtocol(cls)) {
    cx.report(
      node,
      "call-non-callable",
      `\`${cls.name}\` is a protocol, and cannot be instantiated`,
      { declaration: cls.site },
    );
    return;
  }
  const names = instantiationBlockers(cls);
  if (names.length)
    cx.report(
      node,
      "call-non-callable",
      `\`${cls.name}\` is abstract, and cannot be instantiated: ` +
        `it does not implement ${listNames(names)}`,
      { declaration: cls.site },
    );
}

/** Reports a call that is sure to reach a method with no implementation. */
export function checkAbstractCall(cx: InferenceContext, node: ast.Call, callee: Type): void {
  const info =
    callee.kind === "function"
      ? callee.info
      : callee.kind === "boundMethod"
        ? callee.fn.info
        : undefined;
  const owner = info?.owner;
  if (
    !owner ||
    owner.isStub ||
    node.func.kind !== "Attribute" ||
    !isAbstractMethod(info) ||
    !hasTrivialBody(info)
  )
    return;
  const receiver = typeOf(cx.inference, node.func.value);
  const reachesIt =
    receiver.kind === "class"
      ? hasTrait(FunctionTrait.Static | FunctionTrait.ClassMethod)(info)
      : detailOf(receiver, "super") !== undefined && isProtocol(owner) && info.name !== "__init__";
  if (reachesIt)
    cx.report(
      node,
      "call-abstract-method",
      `\`${owner.name}.${info.name}\` is abstract, and has no implementation to call`,
      { declaration: info.site },
    );
}
