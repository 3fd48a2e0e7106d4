/** Narrowing by `isinstance`, `issubclass`, `callable`, `TypeIs` and class patterns. */
import { anyInstanceOf } from "../../calls/stdlib-results.js";
import { exclude, runtimeType } from "../../operations/runtime-types.js";
import { isAssignable, isSubtype } from "../../relations/relation.js";
import {
  classObject,
  instanceOf,
  stdlibInstance,
  isObject,
  stdlibClassObject,
  objectType,
  ownInstance,
  strType,
} from "../../types/construct.js";
import type { ClassInfo } from "../../types/declarations.js";
import { fallbackOf } from "../../types/fallback.js";
import { intersect } from "../../types/intersections.js";
import { CLASS_ALIASES } from "../../types/known-objects.js";
import { materialize } from "../../types/materialize.js";
import { subclassOf } from "../../types/meta.js";
import {
  Contains,
  type InstanceType,
  NEVER,
  type TupleType,
  type Type,
  UNKNOWN,
} from "../../types/model.js";
import { asTuple, classOf, findAncestor } from "../../types/mro.js";
import { callableType, gradualSignature } from "../../types/signatures.js";
import { dynamicArgument } from "../../types/substitute.js";
import { tupleElements } from "../../types/tuples.js";
import { filterUnion, mapUnion, union, unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/type-store.js";
import { bounded } from "../../types/query.js";

/**
 * One class that is tested for. If it is not `exact`, as with a value of type `type[C]`, it may be
 * any subclass, so a failed test excludes nothing.
 */
export interface TestedClass {
  readonly instances: Type;
  readonly exact: boolean;
}

const topCallable = (): Type =>
  materialize(callableType([gradualSignature(objectType(), UNKNOWN)]), "top");

const isNominal = (type: Type): type is InstanceType | TupleType =>
  type.kind === "instance" || type.kind === "tuple";

/** Whether a member of `int | list[int]` was given type arguments, which a class test refuses. */
export const isParameterised = (member: Type): boolean =>
  member.kind === "literal" || (isNominal(member) && member !== instanceOf(classOf(member).cls));

/** The classes in the second argument of `isinstance`, or `undefined` if that is not understood. */
export function testedClasses(classes: Type): TestedClass[] | undefined {
  const all = (parts: readonly Type[], exact: boolean): TestedClass[] | undefined => {
    const found = parts.map(testedClasses);
    return found.every((part) => part !== undefined)
      ? found.flat().map((part) => ({ ...part, exact: part.exact && exact }))
      : undefined;
  };
  const tuple = asTuple(classes);
  if (tuple) return bounded(undefined, () => all(tupleElements(tuple), !tuple.rest), 8);
  switch (classes.kind) {
    case "class":
      return classes.args ? undefined : [{ instances: anyInstanceOf(classes.cls), exact: true }];
    case "subclassOf":
      return [{ instances: classes.of, exact: false }];
    case "dynamic":
      return [{ instances: classes, exact: false }];
    case "union":
      return all(classes.members, false);
    case "intersection": {
      const parts = classes.positive
        .flatMap((part) =>
          part.kind === "subclassOf" && isParameterised(part.of) ? [] : [testedClasses(part)],
        )
        .filter((part) => part !== undefined);
      if (parts.length < 2) return parts[0];
      return [
        {
          instances: intersect(parts.map((part) => union(part.map(({ instances }) => instances)))),
          exact: false,
        },
      ];
    }
    case "typevar":
      return all([fallbackOf(classes) ?? UNKNOWN], false);
    case "known": {
      const { detail } = classes;
      if (detail.tag === "special" && detail.name === "Callable")
        return [{ instances: topCallable(), exact: true }];
      const aliased = detail.tag === "special" ? CLASS_ALIASES[detail.name] : undefined;
      if (aliased) return testedClasses(stdlibClassObject(aliased));
      const members =
        detail.tag === "form" && detail.form === "Union" ? unionMembers(detail.type) : [];
      const tested = members.flatMap((member) => {
        if (member.kind === "callable") return [topCallable()];
        return isNominal(member) && !isParameterised(member)
          ? [anyInstanceOf(classOf(member).cls)]
          : [];
      });
      return tested.length && tested.length === members.length
        ? tested.map((instances) => ({ instances, exact: true }))
        : undefined;
    }
    default:
      return undefined;
  }
}

/**
 * An instance of `cls` with the type arguments that `base` implies: `list[int]` for `list` and
 * `Sequence[int]`.
 */
function specialised(cls: ClassInfo, base: Type): Type {
  const own = ownInstance(cls);
  const known = isNominal(base) ? classOf(base) : undefined;
  const inherited =
    known && isNominal(own) ? findAncestor(classOf(own), known.cls)?.args : undefined;
  return instanceOf(
    cls,
    cls
      .typeParameters()
      .map(
        (variable) =>
          known?.args?.[inherited?.indexOf(variable) ?? -1] ?? dynamicArgument(variable),
      ),
  );
}

/** Whether every object of the type is a `dict` at run time that the tested class accepts. */
function isTypedDictWithin(member: Type, instances: Type): boolean {
  const isTypedDict = (type: Type): boolean =>
    type.kind === "intersection"
      ? type.positive.some(isTypedDict)
      : semantics().typedDictSchema(type) !== undefined;
  return (
    unionMembers(runtimeType(member)).every(isTypedDict) &&
    isSubtype(stdlibInstance("builtins.dict", [strType(), objectType()]), instances)
  );
}

/** The part of `member` that is one of `instances`, whose type arguments are not tested. */
export function instancesWithin(member: Type, instances: Type): Type {
  if (isSubtype(member, instances) || isTypedDictWithin(member, instances)) return member;
  if (instances.kind === "callable")
    return intersect([member, callableType([gradualSignature(UNKNOWN, UNKNOWN)])]);
  const cls = isNominal(instances) ? classOf(instances).cls : undefined;
  if (!cls?.typeParameters().length || instances !== anyInstanceOf(cls))
    return intersect([member, instances]);
  if (isNominal(member) && findAncestor(classOf(member), cls)) return member;
  if (member.kind === "typevar")
    return intersect([
      member,
      mapUnion(runtimeType(member), (bound) => instancesWithin(bound, instances)),
    ]);
  const parts = member.kind === "intersection" ? member.positive : [member];
  const base = parts.find(
    (part) =>
      isNominal(part) && !isObject(part) && findAncestor(classObject(cls), classOf(part).cls),
  );
  const found = specialised(cls, base ?? UNKNOWN);
  const replaced = base && isAssignable(found, base) ? base : undefined;
  return intersect(
    [...parts.filter((part) => part !== replaced), found],
    member.kind === "intersection" ? member.negative : [],
  );
}

/** The part of `type` that is none of `instances`. */
export function instancesOutside(type: Type, instances: Type): Type {
  const derives = (member: Type): boolean =>
    isNominal(member) &&
    isNominal(instances) &&
    instances === anyInstanceOf(classOf(instances).cls) &&
    findAncestor(classOf(member), classOf(instances).cls) !== undefined;
  return exclude(
    filterUnion(type, (member) => !derives(member) && !isTypedDictWithin(member, instances)),
    instances,
  );
}

export function narrowByClassTest(
  type: Type,
  classes: Type,
  ofClasses: boolean,
  positive: boolean,
): Type {
  const tested = testedClasses(classes);
  if (!tested) return type;
  if (!positive)
    return tested.reduce(
      (rest, { instances, exact }) =>
        !exact
          ? rest
          : ofClasses
            ? exclude(rest, subclassOf(instances))
            : instancesOutside(rest, instances),
      type,
    );
  const within = (member: Type, { instances }: TestedClass): Type => {
    if (!ofClasses) return instancesWithin(member, instances);
    if (instances.kind === "dynamic") return intersect([member, instances]);
    const isGeneric = isNominal(instances) && classOf(instances).cls.typeParameters().length > 0;
    if (!isGeneric || isSubtype(member, subclassOf(instances)))
      return intersect([member, subclassOf(instances)]);
    return member.kind === "subclassOf" && isNominal(member.of)
      ? subclassOf(instancesWithin(member.of, instances))
      : intersect([member, subclassOf(instancesWithin(objectType(), instances))]);
  };
  return mapUnion(type, (member) => union(tested.map((part) => within(member, part))));
}

export const narrowByCallable = (type: Type, positive: boolean): Type =>
  positive
    ? mapUnion(type, (member) => instancesWithin(member, topCallable()))
    : exclude(type, topCallable());

/** A guard for `list[Any]` is taken to test for every list, as the `isinstance` inside it does. */
export function narrowByTypeIs(type: Type, guarded: Type, positive: boolean): Type {
  const widest = materialize(guarded, "top");
  if (!positive)
    return guarded.kind === "dynamic"
      ? type
      : exclude(
          type,
          union(
            unionMembers(guarded).map((part) =>
              part.kind === "dynamic" ? NEVER : materialize(part, "top"),
            ),
          ),
        );
  if (!(guarded.contains & Contains.Dynamic)) return intersect([type, guarded]);
  return mapUnion(type, (member) =>
    guarded.kind !== "dynamic" && isSubtype(member, widest) ? member : intersect([member, guarded]),
  );
}
