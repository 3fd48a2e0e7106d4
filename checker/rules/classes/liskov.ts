/**
 * An override must accept every call that the base method accepts, and return a compatible type.
 */
import type { SourceFile } from "../../infer/scope-inference.js";
import { asCallable } from "../../calls/callables.js";
import { boundTo } from "../../classes/instance-attributes.js";
import { memberAt, ownMember, specialise } from "../../classes/members.js";
import { isPrivateName } from "../../classes/private-names.js";
import type { Report } from "../../diagnostics/diagnostic.js";
import { hasTrait, methodsNamed } from "../../infer/classes/methods.js";
import { explainMismatch } from "../../relations/explain.js";
import { isAssignable } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import { isProtocol } from "../../types/class-facts.js";
import { ownInstance } from "../../types/construct.js";
import { type ClassInfo, FunctionTrait, type Member } from "../../types/declarations.js";
import { quoted } from "../../types/display.js";
import { subclassOf } from "../../types/meta.js";
import {
  type CallableType,
  type ClassType,
  Contains,
  type Parameter,
  type Type,
} from "../../types/model.js";
import { ancestorClasses, findAncestor, isSubclass, ownMro } from "../../types/mro.js";
import { callableType, signaturesOf } from "../../types/signatures.js";
import { erase } from "../../types/substitute.js";
import { freeTypeVars } from "../../types/traverse.js";
import { semantics } from "../../types/type-store.js";

/** These are called on a class that is named, not on whichever subclass an object has. */
export const CONSTRUCTORS: ReadonlySet<string> = new Set([
  "__init__",
  "__new__",
  "__init_subclass__",
  "__post_init__",
]);

const isMethod = (type: Type): boolean =>
  type.kind === "function" || (type.kind === "callable" && type.flavor !== "plain");

/** Python passes the operands of an operator by position, so their names do not matter. */
const isCalledByPosition = (name: string): boolean =>
  /^__\w+__$/.test(name) && name !== "__call__" && !CONSTRUCTORS.has(name);

/** The method as it is called on `self`. */
function asCalled(member: Member, name: string, self: Type): CallableType | undefined {
  const callable = asCallable(boundTo(member, self).type);
  if (callable?.kind !== "callable") return undefined;
  return name === "__new__"
    ? semantics().bindReceiver(callable, subclassOf(self))
    : callableType(callable.signatures);
}

/** A type variable in the annotation of `self` is solved from the receiver, not at each call. */
function withoutReceiverVariables(called: CallableType, { type }: Member): Type {
  if (type.kind !== "function" || hasTrait(FunctionTrait.Static)(type.info)) return called;
  const mentioned = freeTypeVars(
    signaturesOf(type).flatMap(({ parameters: [first] }) => (first?.annotated ? [first.type] : [])),
  );
  return erase(
    called,
    called.signatures.flatMap(({ typeParameters }) =>
      typeParameters.filter((variable) => mentioned.has(variable)),
    ),
  );
}

function withoutKeywords({ signatures }: CallableType): CallableType {
  return callableType(
    signatures.map((item) => ({
      ...item,
      parameters: item.parameters.map((each) =>
        each.category === "standard" ? { ...each, category: "positionalOnly" } : each,
      ),
    })),
  );
}

/**
 * An override may call a positional parameter what it likes, since callers pass those by position.
 * One that has the same name in another position would get the wrong argument.
 */
function withRenamesByPosition(expected: CallableType, { signatures }: CallableType): CallableType {
  const names = new Set(signatures.flatMap(({ parameters }) => parameters.map(({ name }) => name)));
  return callableType(
    expected.signatures.map((item) => {
      const isRenamed = ({ category, name }: Parameter): boolean =>
        category === "standard" && !names.has(name);
      const last = item.parameters.findLastIndex(isRenamed);
      const isMoved = ({ name }: Parameter, i: number): boolean =>
        names.has(name) && !signatures.some(({ parameters }) => parameters[i]?.name === name);
      return {
        ...item,
        parameters: item.parameters.map((each, i) =>
          i <= last && !isMoved(each, i) ? { ...each, category: "positionalOnly" } : each,
        ),
      };
    }),
  );
}

/**
 * Where an override replaces optional parameters with an untyped `**kwargs`, callers are assumed to
 * pass those by keyword.
 */
function withOptionsByKeyword(
  expected: CallableType,
  { signatures: [given, other] }: CallableType,
): CallableType {
  const last = given?.parameters.at(-1);
  if (!given || other || last?.category !== "keywords" || last.type.kind !== "dynamic")
    return expected;
  return callableType(
    expected.signatures.map((item) => {
      const from = item.parameters.findIndex(
        (each) =>
          each.category === "standard" &&
          each.default &&
          !given.parameters.some(({ name }) => name === each.name),
      );
      if (from < 0 || item.parameters.some(({ category }) => category === "variadic")) return item;
      return {
        ...item,
        parameters: item.parameters.map((each, i) =>
          i >= from && each.category === "standard" ? { ...each, category: "keywordOnly" } : each,
        ),
      };
    }),
  );
}

/** Whether the annotation of `self` excludes instances of the method's own class. */
function rejectsReceiver({ type }: Member, self: Type): boolean {
  if (
    type.kind !== "function" ||
    hasTrait(FunctionTrait.Static | FunctionTrait.ClassMethod)(type.info)
  )
    return false;
  return signaturesOf(type).every(({ parameters: [first] }) => {
    if (
      !first?.annotated ||
      first.category === "variadic" ||
      first.type.contains & Contains.TypeVar
    )
      return false;
    return (
      !(first.type.kind === "instance" && isProtocol(first.type.cls)) &&
      !isAssignable(self, first.type)
    );
  });
}

/** Why the method that `cls` has from `overriding` is incompatible with that of `overridden`. */
function overrideMismatch(
  cls: ClassInfo,
  overriding: ClassInfo,
  overridden: ClassInfo,
  name: string,
  mayRename = true,
): string | undefined {
  const [own] = ownMro(cls);
  const [given, inherited] = [overriding, overridden].map((owner) => {
    const ancestor = own?.kind === "class" ? findAncestor(own, owner) : undefined;
    return ancestor && inheritedMember(ancestor, name);
  });
  if (
    !given ||
    !inherited ||
    given.type === inherited.type ||
    !isMethod(given.type) ||
    !isMethod(inherited.type)
  )
    return undefined;
  const self = ownInstance(cls);
  if (rejectsReceiver(inherited, self)) return undefined;
  if (overriding === cls && rejectsReceiver(given, self))
    return `it cannot be called on every ${quoted(self)}`;
  const [found, expected] = [asCalled(given, name, self), asCalled(inherited, name, self)];
  if (!found || !expected) return undefined;
  const acceptsCalls = (calls: CallableType): boolean =>
    isAssignable(found, withoutReceiverVariables(calls, inherited));
  const renamed = (calls: CallableType): CallableType =>
    mayRename ? withRenamesByPosition(calls, found) : calls;
  if (
    isCalledByPosition(name)
      ? acceptsCalls(withoutKeywords(expected))
      : acceptsCalls(renamed(withOptionsByKeyword(expected, found))) ||
        acceptsCalls(renamed(expected))
  )
    return undefined;
  return (
    `expected ${quoted(expected, found)}, ` +
    `found ${quoted(found, expected)}${explainMismatch(found, expected)}`
  );
}

/** Of the methods synthesized from a tuple's elements, only `__len__` constrains a subclass. */
function inheritedMember(ancestor: ClassType, name: string): Member | undefined {
  if (name === "__len__") return memberAt(ancestor, name);
  const member = ownMember(ancestor.cls, name);
  return member && specialise(member, ancestor);
}

const definersOf = (cls: ClassInfo, name: string): ClassInfo[] =>
  ancestorClasses(cls).filter((ancestor) => ownMember(ancestor, name));

/** A renamed parameter breaks only calls by keyword, so it is reported only under `py.typed`. */
export function checkMethodOverride(
  report: Report,
  at: ast.Span,
  cls: ClassInfo,
  name: string,
  file: SourceFile,
): void {
  const isOptedIn =
    (name === "__init__" || name === "__new__") &&
    methodsNamed(cls, name).some(hasTrait(FunctionTrait.Override));
  if ((CONSTRUCTORS.has(name) && !isOptedIn) || name === "__replace__" || !cls.body.member(name))
    return;
  const bases = definersOf(cls, name).filter((base) => base !== cls);
  for (const base of isOptedIn ? bases.slice(0, 1) : bases) {
    const strictMismatch = overrideMismatch(cls, cls, base, name, false);
    const onlyRenames = strictMismatch !== undefined && !overrideMismatch(cls, cls, base, name);
    const fault = onlyRenames && !file.promisesTypes() ? undefined : strictMismatch;
    // If a class in between is already incompatible with the base, no signature could fit both.
    if (
      !fault ||
      bases.some(
        (between) =>
          between !== base &&
          isSubclass(between, base) &&
          overrideMismatch(between, between, base, name, !onlyRenames),
      )
    )
      continue;
    report(
      at,
      "invalid-method-override",
      `\`${name}\` cannot stand in for \`${base.name}.${name}\`: ${fault}`,
      { declaration: ownMember(base, name)?.site, basis: onlyRenames ? "inferred" : undefined },
    );
    return;
  }
}

/** For each inherited method, the classes whose bodies define its name, nearest first. */
function inheritedMethods(cls: ClassInfo): Map<string, ClassInfo[]> {
  const owners = new Map<string, ClassInfo[]>();
  const hidden = new Set<string>();
  let isBehindUnknown = false;
  for (const ancestor of ownMro(cls)) {
    isBehindUnknown ||= ancestor.kind === "dynamic";
    if (ancestor.kind !== "class" || ancestor.cls.qualified === "builtins.object") continue;
    for (const { name, form } of ancestor.cls.body.entries()) {
      const earlier = owners.get(name);
      if (earlier) earlier.push(ancestor.cls);
      else if (ancestor.cls === cls || form !== "function" || isBehindUnknown) hidden.add(name);
      else if (!hidden.has(name)) owners.set(name, [ancestor.cls]);
    }
  }
  return owners;
}

/** With several bases, a method of one may override that of another, unrelated one. */
export function checkInheritedMethods(report: Report, at: ast.Span, cls: ClassInfo): void {
  const bases = cls.bases().flatMap((base) => (base.kind === "class" ? [base.cls] : []));
  if (bases.length < 2) return;
  for (const [name, [overriding, ...overriddenClasses]] of inheritedMethods(cls)) {
    if (!overriding || CONSTRUCTORS.has(name) || isPrivateName(name)) continue;
    for (const overridden of overriddenClasses) {
      // The project cannot fix a conflict between two libraries.
      if (!overriding.site && !overridden.site) continue;
      const joined = bases.find(
        (base) => isSubclass(base, overriding) && isSubclass(base, overridden),
      );
      if (joined && methodsNamed(overridden, name).length < 2) continue;
      const fault = overrideMismatch(cls, overriding, overridden, name);
      if (!fault || (joined && overrideMismatch(joined, overriding, overridden, name))) continue;
      if (
        overriddenClasses.some(
          (between) =>
            between !== overridden &&
            isSubclass(between, overridden) &&
            overrideMismatch(between, between, overridden, name),
        )
      )
        continue;
      report(
        at,
        "invalid-method-override",
        `\`${cls.name}\` inherits \`${overriding.name}.${name}\`, ` +
          `which cannot stand in for \`${overridden.name}.${name}\`: ${fault}`,
        // Neither class was written with the other in mind.
        { declaration: ownMember(overriding, name)?.site, basis: "inferred" },
      );
      break;
    }
  }
}
