/** Nominal subtyping, and type arguments compared by variance. */
import type { ClassInfo } from "../types/declarations.js";
import { materialize } from "../types/materialize.js";
import {
  Contains,
  type InstanceType,
  type Materialization,
  type TupleType,
  type Type,
} from "../types/model.js";
import { classOf, findAncestor, inheritsUnknown, isFinalClass } from "../types/mro.js";
import { callableType, parameterLists } from "../types/signatures.js";
import { isTypeVarTuple, tupleType } from "../types/tuples.js";
import { semantics } from "../types/universe.js";
import type { Relation } from "./relation.js";

export function relateInstances(
  r: Relation,
  source: InstanceType | TupleType,
  target: InstanceType,
): boolean {
  const cls = classOf(source);
  const ancestor = findAncestor(cls, target.cls);
  if (!ancestor) return r.gradual && inheritsUnknown(cls.cls) && !isFinalClass(target.cls);
  return relateArguments(
    r,
    target.cls,
    ancestor.args ?? [],
    target.args,
    source.kind === "instance" ? source.materialized : undefined,
    target.materialized,
  );
}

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
    if (!source) return true;
    let variance = variances[i];
    if (parameters[i]?.info.category === "ParamSpec") {
      if (r.solver?.solves(target)) return r.solver.addLower(target, source);
      // Parameter lists are ordered like the callables that take them, the other way round.
      [source, target] = [
        callableType(parameterLists(source)),
        callableType(parameterLists(target)),
      ];
      variance =
        variance === "covariant"
          ? "contravariant"
          : variance === "contravariant"
            ? "covariant"
            : variance;
    } else if (isTypeVarTuple(parameters[i])) [source, target] = [packed(source), packed(target)];
    switch (variance) {
      case "bivariant":
        if (r.solver) r.attempt(() => r.holds(source, target));
        return true;
      case "covariant":
        return r.holds(
          sourceSide ? materialize(source, sourceSide) : source,
          targetSide ? materialize(target, targetSide) : target,
        );
      case "contravariant":
        return r.holds(target, source);
      default:
        return relateInvariant(r, source, target, sourceSide, targetSide);
    }
  });
}

const packed = (argument: Type): Type =>
  argument.kind === "tuple" ? argument : tupleType([], argument);

/** A gradual argument is a range of types, of which `Top` is the union and `Bottom` the meet. */
function relateInvariant(
  r: Relation,
  source: Type,
  target: Type,
  sourceSide: Materialization | undefined,
  targetSide: Materialization | undefined,
): boolean {
  const gradual = (source.contains | target.contains) & Contains.Dynamic;
  if (!gradual || (!sourceSide && !targetSide))
    return r.holds(source, target) && r.holds(target, source);
  if (r.solver?.mentions(target)) return r.holds(source, target);
  const from = sourceSide ?? (r.gradual ? "bottom" : "top");
  const to = targetSide ?? (r.gradual ? "top" : "bottom");
  const [sourceLow, sourceHigh] = [materialize(source, "bottom"), materialize(source, "top")];
  const [targetLow, targetHigh] = [materialize(target, "bottom"), materialize(target, "top")];
  const sourceWithin = (): boolean =>
    r.holds(targetLow, sourceLow) && r.holds(sourceHigh, targetHigh);
  const targetWithin = (): boolean =>
    r.holds(sourceLow, targetLow) && r.holds(targetHigh, sourceHigh);
  if (from === to) return from === "top" ? sourceWithin() : targetWithin();
  if (from === "bottom") return r.holds(sourceLow, targetHigh) && r.holds(targetLow, sourceHigh);
  return r.holds(sourceHigh, targetLow) && r.holds(targetHigh, sourceLow);
}
