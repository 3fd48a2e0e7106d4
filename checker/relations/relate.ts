/** The comparison of two types, by cases: dynamic types, variables, sets of types, then atoms. */
import { isProtocol, isTypedDict } from "../types/class-facts.js";
import {
  instancesOfClass,
  isInstanceOf,
  isObject,
  objectType,
  withoutDeclaredness,
} from "../types/construct.js";
import { fallbackOf, upperBound } from "../types/fallback.js";
import { literalExpansion } from "../types/intersections.js";
import { detailOf } from "../types/known.js";
import { materialize } from "../types/materialize.js";
import { instancesOf, subclassOf } from "../types/meta.js";
import {
  ANY,
  type ClassType,
  Contains,
  type IntersectionType,
  type SubclassOfType,
  type Type,
  type TypeVarType,
  type UnionType,
} from "../types/model.js";
import { asTuple, inheritsUnknown } from "../types/mro.js";
import { expandAlias } from "../types/substitute.js";
import { semantics } from "../types/universe.js";
import { relateToCallable } from "./callables.js";
import { isDisjoint } from "./disjoint.js";
import { relateArguments, relateInstances } from "./instances.js";
import { relateToProtocol } from "./protocols.js";
import type { Relation } from "./relation.js";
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
  if (source.kind === "alias" || target.kind === "alias")
    return r.assuming(source, target, () => r.holds(expandAlias(source), expandAlias(target)));
  if (source.kind === "dynamic" || target.kind === "dynamic") {
    if (r.gradual) {
      solver?.spreadDynamic(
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
  if (source.kind === "intersection") return relateIntersection(r, source, target);
  if (source.kind === "typevar") return relateTypeVar(r, source, target);
  return source.kind !== "dynamic" && relateAtoms(r, source, target);
}

function relateTypeVar(r: Relation, source: TypeVarType, target: Type): boolean {
  const constraints = source.info.constraints();
  if (constraints.length) return constraints.every((constraint) => r.holds(constraint, target));
  return r.assuming(source, target, () => r.holds(upperBound(source), target));
}

const memberSets = new WeakMap<UnionType, ReadonlySet<Type>>();

function hasMember(union: UnionType, type: Type): boolean {
  let members = memberSets.get(union);
  if (!members) memberSets.set(union, (members = new Set(union.members.map(withoutDeclaredness))));
  return members.has(withoutDeclaredness(type));
}

function relateToUnion(r: Relation, source: Type, target: UnionType): boolean {
  if (hasMember(target, source) && (r.mode !== "subtype" || !(source.contains & Contains.Dynamic)))
    return true;
  const { solver } = r;
  const fits = (member: Type): boolean => r.attempt(() => r.holds(source, member));
  if (solver && target.contains & Contains.TypeVar) {
    // A bare variable takes whatever no other member does.
    const open = target.members.filter((member) => solver.mentions(member));
    if (
      target.members.some(
        (member) => member.kind !== "dynamic" && !open.includes(member) && fits(member),
      )
    )
      return true;
    if (
      open.some((member) => !solver.solves(member) && fits(member)) ||
      open.some((member) => solver.solves(member) && fits(member))
    )
      return true;
  }
  if (
    target.members.some(
      (member) => (member.kind !== "literal" || source.kind !== "literal") && fits(member),
    )
  )
    return true;
  if (source.kind === "typevar") return relateTypeVar(r, source, target);
  if (source.kind === "intersection") return relateIntersection(r, source, target);
  if (source.kind === "newType") return r.holds(source.info.base(), target);
  if (source.kind === "subclassOf" && source.of.kind === "typevar")
    return r.holds(subclassOf(upperBound(source.of)), target);
  return (
    target.members.some(({ kind }) => kind !== "instance") &&
    (literalExpansion(source)?.every((literal) => r.holds(literal, target)) ?? false)
  );
}

function relateToIntersection(r: Relation, source: Type, target: IntersectionType): boolean {
  if (!target.positive.every((part) => r.holds(source, part))) return false;
  const side = r.gradual ? "bottom" : "top";
  return target.negative.every(
    (part) =>
      (source.kind === "intersection" && r.mode !== "subtype" && source.negative.includes(part)) ||
      isDisjoint(materialize(source, side), materialize(part, side)),
  );
}

function relateIntersection(r: Relation, { positive }: IntersectionType, target: Type): boolean {
  if (!positive.length) return r.holds(objectType(), target);
  // Static parts first: they tell a solver more.
  const parts = r.solver
    ? positive.toSorted((a, b) => Number(a.kind === "dynamic") - Number(b.kind === "dynamic"))
    : positive;
  return parts.some((part) => r.attempt(() => r.holds(part, target)));
}

function relateAtoms(r: Relation, source: Type, target: Type): boolean {
  switch (target.kind) {
    case "instance":
      if (isProtocol(target.cls)) return relateToProtocol(r, source, target);
      if (source.kind === "instance" && (isTypedDict(target.cls) || isTypedDict(source.cls)))
        return relateTypedDict(r, source, target);
      if (source.kind === "instance" || source.kind === "tuple")
        return relateInstances(r, source, target);
      if (source.kind === "class" && source.args && isInstanceOf(target, "types.GenericAlias"))
        return true;
      if (
        source.kind === "subclassOf" &&
        source.of.kind === "dynamic" &&
        r.gradual &&
        instancesOf(target)
      )
        return true;
      break;
    case "tuple": {
      const tuple = asTuple(source);
      if (tuple) return relateTuples(r, tuple, target);
      break;
    }
    case "literal":
      if (source.kind === "literal")
        return withoutDeclaredness(source) === withoutDeclaredness(target);
      if (source.kind === "instance" && source.cls === target.enumClass)
        return literalExpansion(source)?.length === 1;
      break;
    case "literalString":
      if (source.kind === "literal") return source.family === "str";
      break;
    case "truthiness":
      return semantics().truthiness(source) === target.truthy;
    case "hasAttribute":
      return semantics().readAttribute(source, target.name)?.definite ?? false;
    case "callable":
      return relateToCallable(r, source, target);
    case "class":
    case "subclassOf":
      return relateClassObjects(r, source, target);
    case "typevar": {
      const constraints = target.info.constraints();
      if (constraints.length && constraints.every((constraint) => r.holds(source, constraint)))
        return true;
      break;
    }
    case "function":
      return source.kind === "function" && source.info === target.info;
    case "boundMethod":
      return (
        source.kind === "boundMethod" &&
        source.fn.info === target.fn.info &&
        r.holds(source.receiver, target.receiver)
      );
    case "module":
      return source.kind === "module" && source.module === target.module;
    case "guard":
      return (
        source.kind === "guard" &&
        source.form === target.form &&
        (!target.place || source.place === target.place) &&
        r.holds(source.type, target.type) &&
        (source.form === "TypeGuard" || r.holds(target.type, source.type))
      );
    case "typeForm": {
      const spelt =
        source.kind === "typeForm"
          ? source.type
          : (detailOf(source, "form")?.type ?? instancesOf(source));
      return spelt !== undefined && r.holds(spelt, target.type);
    }
    default:
      break;
  }
  if (source.kind === "instance")
    return (
      r.gradual &&
      target.kind !== "never" &&
      target.kind !== "literal" &&
      inheritsUnknown(source.cls)
    );
  const wider = fallbackOf(source);
  return wider !== undefined && r.holds(wider, target);
}

function relateClassObjects(
  r: Relation,
  source: Type,
  target: ClassType | SubclassOfType,
): boolean {
  if (source.kind === "class" && target.kind === "class") {
    if (source.cls !== target.cls) return false;
    if (!source.args || !target.args) return r.gradual || source.args === target.args;
    return source.tuple && target.tuple
      ? r.holds(source.tuple, target.tuple)
      : relateArguments(r, source.cls, source.args, target.args);
  }
  if (source.kind === "known") {
    const form = detailOf(source, "form");
    return form?.form === "Annotated"
      ? r.holds(subclassOf(form.type), target)
      : r.holds(source.fallback, target);
  }
  // Plain `type` is `type[object]` to subtyping, and `type[Any]` to assignability.
  const instances = r.gradual && isInstanceOf(source, "builtins.type") ? ANY : instancesOf(source);
  if (!instances) return r.gradual && source.kind === "instance" && inheritsUnknown(source.cls);
  if (target.kind === "class")
    return source.kind === "subclassOf" && source.of.kind === "typevar"
      ? r.holds(subclassOf(upperBound(source.of)), target)
      : r.gradual && instances.kind === "dynamic";
  // A generic class without arguments is every specialisation of itself.
  const generic =
    source.kind === "class" && !source.args && !r.gradual
      ? materialize(instancesOfClass(source), "bottom")
      : instances;
  return r.holds(generic, target.of);
}
