/** Class objects as the target of a comparison: `type[C]`, and one class in particular. */
import { isProtocol } from "../types/class-facts.js";
import { instancesOfClass, typeType } from "../types/construct.js";
import { fallbackOf, upperBound } from "../types/fallback.js";
import { Qualifier } from "../types/declarations.js";
import { materialize } from "../types/materialize.js";
import { instancesOf, subclassOf } from "../types/meta.js";
import {
  ANY,
  type ClassType,
  type InstanceType,
  type SubclassOfType,
  type Type,
} from "../types/model.js";
import { defaultArguments } from "../types/substitute.js";
import { semantics } from "../types/type-store.js";
import { relateArguments } from "./instances.js";
import { isMethod, protocolMembers } from "./protocol-members.js";
import { isCalledOnClass } from "./protocols.js";
import type { Relation } from "./relation.js";

export function relateClassObjects(
  r: Relation,
  source: Type,
  target: ClassType | SubclassOfType,
): boolean {
  if (source.kind === "class" && target.kind === "class") return relateClasses(r, source, target);
  if (source.kind === "known" || source.kind === "newType")
    return r.holds(fallbackOf(source) ?? source, target);
  // Plain `type` is `type[object]` to subtyping, and `type[Any]` to assignability.
  const instances = r.gradual && source === typeType() ? ANY : instancesOf(source);
  if (!instances) return false;
  if (target.kind === "class")
    return source.kind === "subclassOf" && source.of.kind === "typevar"
      ? r.holds(subclassOf(upperBound(source.of)), target)
      : r.gradual && instances.kind === "dynamic";
  // A generic class without arguments is a subtype of each of its specialisations.
  const made =
    source.kind === "class" && !source.args && !r.gradual
      ? materialize(instancesOfClass(source), "bottom")
      : instances;
  return target.of.kind === "instance" && isProtocol(target.of.cls) && made.kind === "instance"
    ? relateToProtocolClass(r, source, made, target.of)
    : r.holds(made, target.of);
}

function relateClasses(r: Relation, source: ClassType, target: ClassType): boolean {
  if (source.cls !== target.cls) return false;
  if (!target.args || (!source.args && !r.gradual)) return r.gradual || source.args === target.args;
  if (source.tuple && target.tuple) return r.holds(source.tuple, target.tuple);
  return relateArguments(
    r,
    source.cls,
    source.args ?? defaultArguments(source.cls.typeParameters()),
    target.args,
  );
}

/**
 * A `type[P]` makes objects that implement `P`, and has the methods and class variables of `P`
 * itself.
 */
function relateToProtocolClass(
  r: Relation,
  source: Type,
  instances: InstanceType,
  protocol: InstanceType,
): boolean {
  if (instances.cls === protocol.cls) return r.holds(instances, protocol);
  const semantic = semantics();
  const maker = semantic.readDunder(source, "__call__");
  const made =
    maker?.owner && !maker.owner.isStub ? semantic.call(maker.type, []).returns : instances;
  return (
    r.holds(made.kind === "dynamic" ? instances : made, protocol) &&
    [...protocolMembers(protocol.cls)].every(([name, owner]) => {
      const wanted = owner.body.member(name);
      if (!isMethod(wanted?.type))
        return (
          !wanted ||
          !(wanted.qualifiers & Qualifier.ClassVar) ||
          semantic.readAttribute(source, name) !== undefined
        );
      const found = semantic.readAttribute(source, name);
      return (
        found !== undefined &&
        semantic.asCallable(found.type) !== undefined &&
        // Through the class, an ordinary method is passed its instance. A static or class method
        // does not accept that argument.
        (!wanted ||
          isCalledOnClass(wanted.type) ||
          found.type.kind === "callable" ||
          !isCalledOnClass(found.type))
      );
    })
  );
}

/** Where an annotation says `type[P]`, the class must be one that can be instantiated. */
export const isProtocolForConcrete = (value: Type, declared: Type): boolean =>
  value.kind === "class" &&
  declared.kind === "subclassOf" &&
  declared.of.kind === "instance" &&
  isProtocol(declared.of.cls) &&
  isProtocol(value.cls);
