/** Narrowing by `isinstance`, `issubclass` and class patterns. */
import { anyInstanceOf } from "../../calls/known-results.js";
import { isSubtype } from "../../relations/relation.js";
import { isNone, knownClassObject } from "../../types/construct.js";
import { fallbackOf } from "../../types/fallback.js";
import { intersect, subtract } from "../../types/intersections.js";
import { CLASS_ALIASES } from "../../types/known.js";
import { subclassOf } from "../../types/meta.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { asTuple, classOf, findAncestor } from "../../types/mro.js";
import { tupleElements } from "../../types/tuples.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import { semantics } from "../../types/universe.js";
import { instanceOf } from "../../types/construct.js";
import { dynamicArgument } from "../../types/substitute.js";
import { topCallable } from "./conditions.js";

/** One class that is tested for. Where it is not `exact`, it may be any subclass, so failing says nothing. */
export interface TestedClass {
  readonly instances: Type;
  readonly exact: boolean;
}

/** The classes in the second argument of `isinstance`, or `undefined` if that is not understood. */
export function testedClasses(classes: Type): TestedClass[] | undefined {
  const all = (parts: readonly Type[], exact: boolean): TestedClass[] | undefined => {
    const found = parts.map(testedClasses);
    return found.every((part) => part !== undefined)
      ? found.flat().map((part) => ({ ...part, exact: part.exact && exact }))
      : undefined;
  };
  const tuple = asTuple(classes);
  if (tuple) return all(tupleElements(tuple), !tuple.rest);
  switch (classes.kind) {
    case "class":
      return classes.args ? undefined : [{ instances: anyInstanceOf(classes.cls), exact: true }];
    case "subclassOf":
      return [{ instances: classes.of, exact: false }];
    case "dynamic":
      return [{ instances: classes, exact: false }];
    case "union":
      return all(classes.members, false);
    case "intersection":
      return classes.positive.map(testedClasses).find((part) => part);
    case "typevar":
    case "alias":
      return all([fallbackOf(classes) ?? UNKNOWN], false);
    case "known": {
      const { detail } = classes;
      if (detail.tag === "special" && detail.name === "Callable")
        return [{ instances: topCallable(), exact: true }];
      const aliased = detail.tag === "special" ? CLASS_ALIASES[detail.name] : undefined;
      if (aliased) return testedClasses(knownClassObject(aliased));
      const members =
        detail.tag === "form" && detail.form === "Union" ? unionMembers(detail.type) : [];
      return members.length &&
        members.every((member) => member.kind === "instance" || member.kind === "tuple")
        ? members.map((member) => ({
            instances: isNone(member) ? member : anyInstanceOf(classOf(member).cls),
            exact: true,
          }))
        : undefined;
    }
    default:
      return undefined;
  }
}

/** The part of `member` that is an instance of the tested class. */
function instancesWithin(member: Type, instances: Type): Type {
  if (isSubtype(member, instances)) return member;
  if (instances.kind !== "instance" && instances.kind !== "tuple")
    return intersect([member, instances]);
  // The arguments of a generic class are not tested, so they are unknown.
  const { cls } = classOf(instances);
  const gradual = instanceOf(
    cls,
    cls.typeParameters().map((variable) => dynamicArgument(variable)),
  );
  const isBase =
    (member.kind === "instance" || member.kind === "tuple") &&
    findAncestor(classOf(member), cls) !== undefined;
  return isBase ||
    (semantics().typedDictSchema(member) &&
      ["builtins.dict", "typing.MutableMapping"].includes(cls.qualified))
    ? member
    : intersect([member, cls.typeParameters().length ? gradual : instances]);
}

export function narrowByClassTest(
  type: Type,
  classes: Type,
  ofClasses: boolean,
  positive: boolean,
): Type {
  const tested = testedClasses(classes);
  if (!tested) return type;
  const wanted = ({ instances }: TestedClass): Type =>
    ofClasses ? subclassOf(instances) : instances;
  if (positive)
    return mapUnion(type, (member) =>
      union(
        tested.map((part) =>
          ofClasses ? intersect([member, wanted(part)]) : instancesWithin(member, part.instances),
        ),
      ),
    );
  const isDict = tested.some(
    ({ instances, exact }) =>
      exact && instances.kind === "instance" && instances.cls.qualified === "builtins.dict",
  );
  const rest =
    isDict && !ofClasses
      ? union(unionMembers(type).filter((member) => !semantics().typedDictSchema(member)))
      : type;
  return subtract(rest, union(tested.filter(({ exact }) => exact).map(wanted)));
}
