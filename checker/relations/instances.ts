/** Nominal subtyping, and type arguments compared by variance. */
import { isNone } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import { intersect } from "../types/intersections.js";
import { materialize, opposite, staticBound } from "../types/materialize.js";
import {
  Contains,
  type InstanceType,
  type Materialization,
  type TupleType,
  type Type,
  type TypeVarType,
  type Variance,
} from "../types/model.js";
import { classOf, findAncestor, inheritsUnknown } from "../types/mro.js";
import { callableType, parameterLists } from "../types/signatures.js";
import { isTypeVarTuple, tupleType } from "../types/tuples.js";
import { semantics } from "../types/type-store.js";
import { composeVariance } from "../types/variance.js";
import { isConsistent, type Relation } from "./relation.js";

export function relateInstances(
  r: Relation,
  source: InstanceType | TupleType,
  target: InstanceType,
): boolean {
  const cls = classOf(source);
  const ancestor = findAncestor(cls, target.cls);
  // Whatever an unknown base is, it is not the class of `None`.
  if (!ancestor) return r.gradual && !isNone(target) && inheritsUnknown(cls.cls);
  return relateArguments(
    r,
    target.cls,
    ancestor.args ?? [],
    target.args,
    source.kind === "instance" ? source.materialized : undefined,
    target.materialized,
  );
}

/** A type argument, and the end of its range that is meant if its instance is materialized. */
interface Argument {
  readonly type: Type;
  readonly side: Materialization | undefined;
}

const isGradual = (type: Type): boolean => (type.contains & Contains.Dynamic) !== 0;

export function relateArguments(
  r: Relation,
  cls: ClassInfo,
  sources: readonly Type[],
  targets: readonly Type[],
  sourceSide?: Materialization,
  targetSide?: Materialization,
): boolean {
  if (!targets.length) return true;
  const parameters = cls.typeParameters();
  const variances = semantics().variances(cls);
  return targets.every((given, i) => {
    let source = sources[i],
      target = given;
    const variable = parameters[i];
    if (!source || !variable) return true;
    let variance = variances[i] ?? "invariant";
    if (variable.info.category === "ParamSpec") {
      if (r.solver?.solves(target)) return r.solver.addLower(target, source);
      // Parameter lists are ordered like the callables that take them, the other way round.
      [source, target] = [
        callableType(parameterLists(source)),
        callableType(parameterLists(target)),
      ];
      variance = composeVariance("contravariant", variance);
    } else if (isTypeVarTuple(variable)) [source, target] = [packed(source), packed(target)];
    const from = { type: source, side: isGradual(source) ? sourceSide : undefined };
    const to = { type: target, side: isGradual(target) ? targetSide : undefined };
    return (
      (from.side || to.side
        ? relateRanges(r, variable, variance, from, to)
        : relateArgument(r, variance, source, target)) ||
      fitsByBound(r, variable, variance, source, target)
    );
  });
}

const packed = (argument: Type): Type =>
  argument.kind === "tuple" ? argument : tupleType([], argument);

function relateArgument(r: Relation, variance: Variance, source: Type, target: Type): boolean {
  switch (variance) {
    case "bivariant":
      if (r.solver) r.attempt(() => r.holds(source, target));
      return true;
    case "covariant":
      return r.holds(source, target);
    case "contravariant":
      return r.holds(target, source);
    case "invariant":
      return r.holds(source, target) && r.holds(target, source);
  }
}

/** Whatever an `Any` argument stands for is within the bound of its parameter. */
function fitsByBound(
  r: Relation,
  variable: TypeVarType,
  variance: Variance,
  source: Type,
  target: Type,
): boolean {
  if (r.gradual || variance !== "covariant" || !isGradual(source) || isGradual(target))
    return false;
  const bound = staticBound(variable);
  return bound !== undefined && r.holds(intersect([materialize(source, "top"), bound]), target);
}

/** A gradual argument is a range of types, of which `Top` is the union and `Bottom` the meet. */
function relateRanges(
  r: Relation,
  variable: TypeVarType,
  variance: Variance,
  source: Argument,
  target: Argument,
): boolean {
  if (r.solver?.mentions(target.type)) return r.holds(source.type, target.type);
  const from = source.side ?? (r.gradual ? "bottom" : "top");
  const to = target.side ?? (r.gradual ? "top" : "bottom");
  const constraints = variable.info.constraints();
  if (constraints.length && !constraints.some(isGradual)) {
    const choices = ({ type }: Argument): readonly Type[] =>
      isGradual(type) ? constraints.filter((constraint) => isConsistent(constraint, type)) : [type];
    const [ours, theirs] = [choices(source), choices(target)];
    const fits = (a: Type, b: Type): boolean => relateArgument(r, variance, a, b);
    if (from === "top")
      return ours.every((a) =>
        to === "top" ? theirs.some((b) => fits(a, b)) : theirs.every((b) => fits(a, b)),
      );
    return to === "top"
      ? theirs.some((b) => ours.some((a) => fits(a, b)))
      : theirs.every((b) => ours.some((a) => fits(a, b)));
  }
  if (variance === "invariant") return relateInvariant(r, source.type, target.type, from, to);
  const end = (type: Type, side: Materialization): Type =>
    materialize(type, variance === "contravariant" ? opposite(side) : side);
  return relateArgument(r, variance, end(source.type, from), end(target.type, to));
}

function relateInvariant(
  r: Relation,
  source: Type,
  target: Type,
  from: Materialization,
  to: Materialization,
): boolean {
  // One type is in a range if the two are consistent, which also covers the length of a tuple.
  if (isGradual(source) ? !isGradual(target) && from === "bottom" : to === "top")
    return isConsistent(source, target);
  const [sourceLow, sourceHigh] = [materialize(source, "bottom"), materialize(source, "top")];
  const [targetLow, targetHigh] = [materialize(target, "bottom"), materialize(target, "top")];
  if (from === "top" && to === "top")
    return r.holds(targetLow, sourceLow) && r.holds(sourceHigh, targetHigh);
  if (from === to) return r.holds(sourceLow, targetLow) && r.holds(targetHigh, sourceHigh);
  if (from === "bottom") return r.holds(sourceLow, targetHigh) && r.holds(targetLow, sourceHigh);
  return r.holds(sourceHigh, targetLow) && r.holds(targetHigh, sourceLow);
}
