/** Attributes that code adds to a function, a module, a class or an instance from outside. */
import { writeTarget } from "../../classes/attribute-writes.js";
import { assignedNames } from "../../classes/members.js";
import { lacksInstanceDictionary, ownSlots } from "../../classes/slots.js";
import type { Definition } from "../../scopes/model.js";
import { isLocal } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { BodyFlags } from "../../syntax/ast.js";
import { hasDecorator } from "../../types/class-facts.js";
import type { ClassInfo } from "../../types/declarations.js";
import { NEVER, type Type } from "../../types/model.js";
import { ancestorClasses, inheritsFrom, isFinalClass, isSubclass } from "../../types/mro.js";
import { unionMembers } from "../../types/unions.js";
import { classSource, functionSource } from "../definitions/sources.js";
import { typeOf } from "../expressions/expression.js";
import { ScopeInference, perScope, SourceFile } from "../scope-inference.js";
import { isSetDynamicallyIn } from "./computed-attributes.js";
import { underlyingClass, isFunctionLike, isLikelyTypo, listsAttributes } from "./holders.js";

/** Whether instances of the class have a `__dict__`, as far as a stub can tell. */
function hasInstanceDictionary(cls: ClassInfo): boolean {
  if (!cls.isStub) return !lacksInstanceDictionary(cls);
  if (inheritsFrom(cls, "builtins.BaseException")) return true;
  return !(
    /^(builtins|typing|types)\./.test(cls.qualified) ||
    ownSlots(cls) ||
    isFinalClass(cls) ||
    hasDecorator(cls, "typing.disjoint_base")
  );
}

/**
 * Whether assigning the attribute `name`, which `owner` lacks, just adds it. That is a mistake
 * where the class lists its attributes, or has one of nearly that name.
 */
export function mayBeAdded(owner: Type, name: string): boolean {
  if (isFunctionLike(owner) || owner.kind === "module") return true;
  const cls = owner.kind === "boundMethod" ? undefined : underlyingClass(owner);
  return (
    cls !== undefined &&
    hasInstanceDictionary(cls) &&
    !listsAttributes(cls) &&
    !isLikelyTypo(name, [cls])
  );
}

/** The assignments to attributes in a file, by the name of the attribute. */
const storesIn = perScope(({ file }): ReadonlyMap<string, readonly Definition[]> => {
  file.index.syntax.readBodies(BodyFlags.AttributeTarget);
  const stores = new Map<string, Definition[]>();
  for (const definition of file.index.definitions.values()) {
    const { target, source } = definition;
    if (!("attr" in target) || source.kind === "augmented" || source.kind === "delete") continue;
    if (!stores.get(target.attr.id)?.push(definition)) stores.set(target.attr.id, [definition]);
  }
  for (const list of stores.values()) list.sort((a, b) => a.target.start - b.target.start);
  return stores;
});

function mayBeSameObject(stored: Type, read: Type): boolean {
  if (stored.kind === "module" || read.kind === "module")
    return stored.kind === "module" && read.kind === "module" && stored.module === read.module;
  if (isFunctionLike(stored)) return isFunctionLike(read) || read.kind === "boundMethod";
  const [ours, theirs] = [underlyingClass(stored), underlyingClass(read)];
  return ours !== undefined && theirs !== undefined && isSubclass(theirs, ours);
}

/** The `conftest.py` files of the packages around a file, whose fixtures run before its tests. */
export function conftestsOf({ program, module }: SourceFile): SourceFile[] {
  const packages = module.name
    .split(".")
    .map((_, i) => program.resolver.resolveFrom(module, i + 1, "conftest"));
  return [...packages, program.resolver.resolve("conftest", module)].flatMap(
    (conftest) => (conftest && conftest !== module ? program.open(conftest) : undefined) ?? [],
  );
}

/** Whether a statement in this file adds the attribute to an object that `owner` may be. */
function isAddedInFile(inference: ScopeInference, node: ast.Attribute, owner: Type): boolean {
  const name = node.attr.id;
  return (storesIn(inference.file.top, 0).get(name) ?? []).some(({ target, scope }) => {
    if (scope === inference.scope && scope.parent && target.start > node.start) return false;
    const stored = "attr" in target ? typeOf(inference.at(scope), target.value) : NEVER;
    return unionMembers(stored).some((receiver) =>
      receiver.kind === "dynamic"
        ? owner.kind !== "module" && mayBeAdded(owner, name)
        : mayBeSameObject(receiver, owner) &&
          writeTarget(receiver, name).kind === "missing" &&
          mayBeAdded(receiver, name),
    );
  });
}

/** Whether the scope that defines a function or class goes on to give it `name`. */
function isAddedAtDefinition(owner: Type, name: string): boolean {
  const fn =
    owner.kind === "function" ? owner : owner.kind === "boundMethod" ? owner.fn : undefined;
  const cls = underlyingClass(owner);
  const sources = fn ? [functionSource(fn.info)] : cls ? ancestorClasses(cls).map(classSource) : [];
  return sources.some(
    (source) =>
      source &&
      !source.inference.file.isStub &&
      (isLocal(source.inference.scope.places.get(`${source.node.name.id}.${name}`)) ||
        isSetDynamicallyIn(source.inference, source.node.name.id, name)),
  );
}

/** Whether something has added the attribute that `node` reads from `owner`. */
export function isAdded(inference: ScopeInference, node: ast.Attribute, owner: Type): boolean {
  const cls = underlyingClass(owner);
  // An attribute that methods assign is known already: this read is on the wrong object.
  if (cls && assignedNames(cls).has(node.attr.id)) return false;
  const { file } = inference;
  const isTest = /(^|\.)test|_tests?$/.test(file.module.name);
  return (
    isAddedAtDefinition(owner, node.attr.id) ||
    isAddedInFile(inference, node, owner) ||
    (isTest && conftestsOf(file).some(({ top }) => isAddedInFile(top, node, owner)))
  );
}
