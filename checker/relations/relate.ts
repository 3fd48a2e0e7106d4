/**
 * This folder compares types. Its entry points:
 * - `isAssignable`, `isSubtype` and `isEquivalent` in `relation.ts`, and `isDisjoint` in
 *   `disjoint.ts`.
 * - `Solver` in `solver.ts`, which solves type variables from the bounds that a comparison meets.
 * - `explainMismatch` in `explain.ts` and `mismatchFailure` in `failure.ts`, which describe a
 *   failed comparison for a diagnostic.
 *
 * Subtyping, assignability and equivalence all run `relateTypes`, below. It handles dynamic types,
 * type variables, unions and intersections, then dispatches on the kind of the target.
 */
import { isProtocol, isTypedDict } from "../types/class-facts.js";
import {
  aliasReference,
  stdlibInstance,
  intLiteral,
  isInstanceOf,
  isNone,
  isObject,
  newTypeInstance,
  objectType,
  strLiteral,
  typeType,
  normalizeLiteral,
} from "../types/construct.js";
import { fallbackOf, upperBound } from "../types/fallback.js";
import { literalExpansion } from "../types/intersections.js";
import {
  CLASS_ALIASES,
  detailParts,
  type SpecialForm,
  specialName,
} from "../types/known-objects.js";
import { instancesOf } from "../types/meta.js";
import {
  ANY,
  Contains,
  type InstanceType,
  type KnownType,
  LITERAL_STRING,
  type LiteralType,
  NEVER,
  type Type,
  type TypeVarType,
} from "../types/model.js";
import { asTuple, inheritsUnknown } from "../types/mro.js";
import { isPlaceholder } from "../types/placeholder.js";
import { sameItems } from "../types/query.js";
import { defaultArguments, expandAlias } from "../types/substitute.js";
import { isLenientUnion, union } from "../types/unions.js";
import { libraries, semantics } from "../types/type-store.js";
import { relateToCallable } from "./callables.js";
import { relateClassObjects } from "./class-objects.js";
import { relateInstances } from "./instances.js";
import { relateToProtocol } from "./protocols.js";
import type { Relation } from "./relation.js";
import { relateIntersection, relateToIntersection, relateToUnion } from "./unions-intersections.js";
import { relateTuples } from "./tuples.js";
import { relateTypedDict } from "./typed-dicts.js";

export function relateTypes(r: Relation, source: Type, target: Type): boolean {
  if (source === target && !(source.contains & Contains.Dynamic)) return true;
  const { solver } = r;
  if (solver) {
    if (solver.solves(target)) return solver.addLower(target, source);
    if (solver.solves(source)) return solver.addUpper(source, target);
  }
  if (source.kind === "never" || isObject(target)) return true;
  if (r.gradual && (isPlaceholder(source) || isLenientUnion(target))) return true;
  if (source.kind === "alias" || target.kind === "alias")
    return r.assuming(source, target, () => r.holds(expandAlias(source), expandAlias(target)));
  if (source.kind === "dynamic" || target.kind === "dynamic") {
    if (r.gradual) {
      solver?.propagateDynamic(
        source.kind === "dynamic" ? source : target,
        source.kind === "dynamic" ? target : source,
      );
      return true;
    }
    if (source.kind === target.kind) return r.mode !== "subtype";
    if (source.kind === "dynamic" && target.kind === "instance")
      return r.holds(objectType(), target);
  }
  if (source.kind === "union") return source.members.every((member) => r.holds(member, target));
  if (target.kind === "union") return relateToUnion(r, source, target);
  if (target.kind === "intersection") return relateToIntersection(r, source, target);
  if (source.kind === "intersection")
    return (
      relateIntersection(r, source, target) ||
      (target.kind === "typevar" && fitsEveryConstraint(r, source, target))
    );
  if (source.kind === "typevar") return relateTypeVar(r, source, target);
  return source.kind !== "dynamic" && relateAtoms(r, source, target);
}

export function relateTypeVar(r: Relation, source: TypeVarType, target: Type): boolean {
  const constraints = source.info.constraints();
  if (constraints.length) return constraints.every((constraint) => r.holds(constraint, target));
  return r.assuming(source, target, () => r.holds(upperBound(source), target));
}

function fitsEveryConstraint(r: Relation, source: Type, { info }: TypeVarType): boolean {
  const constraints = info.constraints();
  return constraints.length > 0 && constraints.every((constraint) => r.holds(source, constraint));
}

function relateAtoms(r: Relation, source: Type, target: Type): boolean {
  // An unknown base may be any class, but cannot change the type arguments of a known base.
  const mayInherit =
    r.gradual &&
    source.kind === "instance" &&
    target.kind !== "never" &&
    (target.kind !== "instance" || isTypedDict(target.cls));
  return (
    (relateByTarget(r, source, target) ?? relateFallback(r, source, target)) ||
    (r.gradual && target.kind === "instance" && libraries().accepts(source, target) === true) ||
    (mayInherit &&
      !asTuple(source) &&
      !isTypedDict(source.cls) &&
      target.kind !== "callable" &&
      inheritsUnknown(source.cls))
  );
}

/** What the target's kind decides, or `undefined` where the source's fallback may still fit. */
function relateByTarget(r: Relation, source: Type, target: Type): boolean | undefined {
  switch (target.kind) {
    case "instance":
      return relateToInstance(r, source, target);
    case "tuple": {
      const tuple = asTuple(source);
      return tuple && relateTuples(r, tuple, target);
    }
    case "literal":
      if (source.kind === "literal") return normalizeLiteral(source) === normalizeLiteral(target);
      return source.kind === "instance"
        ? source.cls === target.enumClass && literalExpansion(source)?.length === 1
        : undefined;
    case "literalString":
      return source.kind === "literal" ? source.family === "str" : undefined;
    case "truthiness":
      return semantics().truthiness(source) === target.truthy;
    case "hasAttribute":
      return semantics().readAttribute(source, target.name)?.definite ?? false;
    case "callable":
      return relateToCallable(r, source, target);
    case "class":
    case "subclassOf":
      return relateClassObjects(r, source, target);
    case "typevar":
      return fitsEveryConstraint(r, source, target) || undefined;
    case "function":
      return source.kind === "function" && source.info === target.info;
    case "boundMethod":
      return (
        source.kind === "boundMethod" &&
        source.fn.info === target.fn.info &&
        r.holds(source.receiver, target.receiver)
      );
    case "module":
      return (
        source.kind === "module" &&
        source.module === target.module &&
        (r.mode !== "equivalent" || sameItems(source.imported, target.imported))
      );
    case "guard":
      return (
        source.kind === "guard" &&
        source.form === target.form &&
        (!target.place || source.place === target.place) &&
        r.holds(source.type, target.type) &&
        (source.form === "TypeGuard" || r.holds(target.type, source.type))
      );
    case "typeForm": {
      const denoted = typeDenotedBy(source);
      return denoted !== undefined && r.holds(denoted, target.type);
    }
    case "known":
      return source.kind === "known" && isSameObject(r, source, target);
    default:
      return undefined;
  }
}

/** The type that the objects of `source` denote, if they are type forms. */
function typeDenotedBy(source: Type): Type | undefined {
  if (source.kind === "typeForm") return source.type;
  if (source.kind !== "known") return isNone(source) ? source : instancesOf(source);
  const { detail } = source;
  switch (detail.tag) {
    case "form":
      return detail.type;
    case "newType":
      return newTypeInstance(detail.info);
    case "alias":
      return aliasReference(
        detail.alias,
        detail.args ?? defaultArguments(detail.alias.typeParameters()),
      );
    case "special": {
      const aliased = CLASS_ALIASES[detail.name];
      return aliased ? stdlibInstance(aliased) : BARE_FORMS[detail.name];
    }
    default:
      return undefined;
  }
}

const BARE_FORMS: Partial<Record<SpecialForm, Type>> = {
  Any: ANY,
  Never: NEVER,
  NoReturn: NEVER,
  LiteralString: LITERAL_STRING,
};

function relateFallback(r: Relation, source: Type, target: Type): boolean {
  const wider = fallbackOf(source);
  return wider !== undefined && r.holds(wider, target);
}

function relateToInstance(r: Relation, source: Type, target: InstanceType): boolean | undefined {
  if (source.kind === "literal" && isSequenceOfItems(r, source, target)) return true;
  if (isProtocol(target.cls)) return relateToProtocol(r, source, target);
  switch (source.kind) {
    case "instance":
      return isTypedDict(target.cls) || isTypedDict(source.cls)
        ? relateTypedDict(r, source, target)
        : relateInstances(r, source, target);
    case "tuple":
      return relateInstances(r, source, target);
    case "class":
      return (source.args && isInstanceOf(target, "types.GenericAlias")) || undefined;
    case "known":
      // The stubs call these special forms, and at run time they are classes.
      return (
        ((specialName(source) === "Protocol" || specialName(source) === "Generic") &&
          r.holds(typeType(), target)) ||
        undefined
      );
    case "subclassOf":
      if (source.of.kind === "dynamic")
        return (r.gradual && instancesOf(target) !== undefined) || undefined;
      // A class need not inherit from a protocol, or from its metaclass, to implement it.
      return !r.gradual && source.of.kind === "instance" && isProtocol(source.of.cls)
        ? r.holds(typeType(), target)
        : undefined;
    default:
      return undefined;
  }
}

/** `"ab"` is a `Sequence[Literal["a", "b"]]`. Only a target that mentions literals can tell. */
function isSequenceOfItems(
  r: Relation,
  { family, value }: LiteralType,
  target: InstanceType,
): boolean {
  const [item] = target.args;
  if (!item || (family !== "str" && family !== "bytes") || r.mode === "redundant") return false;
  if (
    item.kind !== "literal" &&
    !(item.kind === "union" && item.members.some(({ kind }) => kind === "literal"))
  )
    return false;
  const items = [...new Set(String(value))].map((character) =>
    family === "str" ? strLiteral(character) : intLiteral(character.charCodeAt(0)),
  );
  return r.attempt(() => r.holds(stdlibInstance("typing.Sequence", [union(items)]), target));
}

/** Two `super()` objects, or two type forms, are the same if the types in them are. */
function isSameObject(r: Relation, source: KnownType, target: KnownType): boolean {
  const describe = ({ detail }: KnownType): readonly Type[] =>
    detail.tag === "super"
      ? [detail.pivot, detail.receiver]
      : detail.tag === "form"
        ? detailParts(detail)
        : [];
  const [ours, theirs] = [describe(source), describe(target)];
  return (
    source.detail.tag === target.detail.tag &&
    source.fallback === target.fallback &&
    ours.length > 0 &&
    ours.every((part, i) => r.holds(part, theirs[i] ?? part) && r.holds(theirs[i] ?? part, part))
  );
}
