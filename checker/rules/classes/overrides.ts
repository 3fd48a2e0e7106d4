/** Checks overrides for `@final`, `Final`, `@override`, and class versus instance variables. */
import { isDataDescriptor } from "../../classes/descriptors.js";
import { memberAt } from "../../classes/members.js";
import { isPrivateName } from "../../classes/private-names.js";
import type { Report } from "../../diagnostics/diagnostic.js";
import { abstractMethods, listNames } from "../../infer/classes/abstract.js";
import { finalDefinitions, hasTrait, methodsNamed } from "../../infer/classes/methods.js";
import type { InferenceContext } from "../../infer/context.js";
import { functionInfo } from "../../infer/definitions/functions.js";
import { functionSource } from "../../infer/definitions/sources.js";
import type { ScopeInference } from "../../infer/scope-inference.js";
import type { Definition } from "../../scopes/model.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import {
  type ClassInfo,
  type FunctionInfo,
  FunctionTrait,
  Qualifier,
} from "../../types/declarations.js";
import { detailOf } from "../../types/known-objects.js";
import { ancestorClasses, inheritsUnknown, isFinalClass, ownMro } from "../../types/mro.js";
import { libraries } from "../../types/type-store.js";
import { checkMethodOverride, CONSTRUCTORS } from "./liskov.js";

/** One name in the body of a class. */
interface Redefinition {
  readonly cls: ClassInfo;
  readonly name: string;
  readonly inference: ScopeInference;
  readonly definitions: readonly Definition[];
  /** Where an error about the name as a whole goes. */
  readonly at: ast.Span;
  /** The ancestors that have the name too, nearest first. */
  readonly overridden: readonly ClassInfo[];
}

const nameOf = (info: FunctionInfo): ast.Span | undefined => functionSource(info)?.node.name;

/**
 * The `def` that stands for `info` with its overloads: the implementation, or else the first
 * overload.
 */
const representative = (info: FunctionInfo): FunctionInfo =>
  hasTrait(FunctionTrait.Overload)(info) ? (info.overloads()[0] ?? info) : info;

/** A property is one member, which its first `def` introduces. */
export function getterOf(cls: ClassInfo, name: string): ast.Span | undefined {
  const [first, second] = methodsNamed(cls, name);
  return first && second && detailOf(cls.body.member(name)?.type, "property")
    ? nameOf(first)
    : undefined;
}

function checkFinal(report: Report, { name, at, overridden }: Redefinition): void {
  for (const base of overridden) {
    const method = methodsNamed(base, name).find(hasTrait(FunctionTrait.Final));
    const member = base.body.member(name);
    if (method)
      report(
        at,
        "override-of-final-method",
        `\`${base.name}.${name}\` is \`@final\`, and cannot be overridden`,
        { declaration: method.site },
      );
    else if (member && member.qualifiers & Qualifier.Final)
      report(
        at,
        "override-of-final-variable",
        `\`${base.name}.${name}\` is \`Final\`, and cannot be overridden`,
        { declaration: member.site },
      );
    else continue;
    return;
  }
}

function checkDecorators(
  report: Report,
  { cls, name, inference, definitions, overridden }: Redefinition,
): void {
  const last = definitions.flatMap(({ source }) =>
    source.kind === "function" ? [functionInfo(inference, source.node)] : [],
  );
  if (!last.length) return;
  const all = methodsNamed(cls, name);
  const groupOf = (info: FunctionInfo): FunctionInfo =>
    last.find((other) => other.overloads().includes(info)) ?? info;
  const place = (info: FunctionInfo | undefined): ast.Span | undefined =>
    info && nameOf(representative(groupOf(info)));
  const both = all.some(hasTrait(FunctionTrait.Abstract))
    ? place(all.find(hasTrait(FunctionTrait.Final)))
    : undefined;
  if (both)
    report(
      both,
      "abstract-and-final-method",
      `\`${name}\` is abstract, so it must be overridden, and \`@final\`, so it cannot be`,
    );
  const marked = place(all.find(hasTrait(FunctionTrait.Override)));
  const [base] = overridden;
  if (!base) {
    const isAssigned = (): boolean =>
      ancestorClasses(cls)
        .slice(1)
        .some(({ body }) => body.assignedAttributeNames().includes(name));
    if (marked && !inheritsUnknown(cls) && !isAssigned())
      report(
        marked,
        "invalid-explicit-override",
        `\`${name}\` is marked \`@override\`, but no base of \`${cls.name}\` has it`,
      );
    return;
  }
  const isAccessor =
    marked !== undefined && detailOf(cls.body.member(name)?.type, "property") !== undefined;
  const bare =
    isAccessor || CONSTRUCTORS.has(name) || isPrivateName(name)
      ? undefined
      : place(last.map(representative).find((info) => !hasTrait(FunctionTrait.Override)(info)));
  if (bare)
    report(
      bare,
      "missing-override-decorator",
      `\`${name}\` overrides \`${base.name}.${name}\`, but is not marked \`@override\``,
    );
}

type Storage = "class" | "instance";

/**
 * Whether the body of `cls` makes `name` a variable of the class or of its instances, if either.
 */
function storageOf(cls: ClassInfo, name: string): Storage | undefined {
  const member = cls.body.member(name);
  if (!member || member.qualifiers & Qualifier.Final) return undefined;
  if (member.qualifiers & Qualifier.ClassVar) return "class";
  if (detailOf(member.type, "property")) return "instance";
  const form = cls.body.entries().find((entry) => entry.name === name)?.form;
  return form === "annotated" && !isDataDescriptor(member.type) ? "instance" : undefined;
}

function checkStorage(report: Report, { cls, name, at, overridden }: Redefinition): void {
  // Such a library decides for itself which annotations are fields.
  if (libraries().dataclassRules(cls)?.replacesDataclass) return;
  const own = storageOf(cls, name);
  const stated = own ? overridden.filter((base) => storageOf(base, name)) : [];
  // If a base has already made the same change, the error is reported there.
  const agreeing = stated.filter((base) => storageOf(base, name) === own).flatMap(ancestorClasses);
  const base = stated.find(
    (other) =>
      !agreeing.includes(other) &&
      !(own === "class" && detailOf(other.body.member(name)?.type, "property")),
  );
  const [here, there] = own === "class" ? ["a class", "an instance"] : ["an instance", "a class"];
  if (base)
    report(
      at,
      "invalid-attribute-override",
      `\`${name}\` is ${here} variable here, but ${there} variable in \`${base.name}\``,
      { declaration: base.body.member(name)?.site },
    );
}

export function checkOverrides(
  { inference: outer, report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const inference = outer.inside(node);
  const ancestors = ownMro(cls)
    .slice(1)
    .filter((ancestor) => ancestor.kind === "class");
  for (const { name } of cls.body.entries()) {
    const definitions = finalDefinitions(inference, name);
    const at = getterOf(cls, name) ?? definitions[0]?.target;
    if (!at) continue;
    const overridden = ancestors
      .filter((ancestor) => memberAt(ancestor, name))
      .map((ancestor) => ancestor.cls);
    const redefinition = { cls, name, inference, definitions, at, overridden };
    checkDecorators(report, redefinition);
    if (!overridden.length || isPrivateName(name)) continue;
    checkFinal(report, redefinition);
    checkStorage(report, redefinition);
    checkMethodOverride(report, at, cls, name, inference.file);
  }
}

/** No subclass can implement what a final class leaves abstract. */
export function checkFinalClass(
  { report }: InferenceContext,
  node: ast.ClassDef,
  cls: ClassInfo,
): void {
  const names = isFinalClass(cls) && !isProtocol(cls) ? abstractMethods(cls) : [];
  if (names.length)
    report(
      node.name,
      "abstract-method-in-final-class",
      `\`${cls.name}\` is final, but does not implement ${listNames(names)}`,
    );
}
