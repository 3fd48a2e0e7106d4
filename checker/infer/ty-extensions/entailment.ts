/** What follows from a list of bounds: their transitive closure, and the subtypings they prove. */
import { objectType } from "../../types/construct.js";
import { intersect } from "../../types/intersections.js";
import { Contains, type Type } from "../../types/model.js";
import { union } from "../../types/unions.js";
import { pairKey } from "../../types/intern-table.js";
import { isSubtype, type Mode, Relation } from "../../relations/relation.js";
import type { Solver } from "../../relations/solver.js";
import { type Bound, boundKey } from "./formula.js";

/** Bounds that feed each other, such as `list[T] <: T`, have no finite closure. */
const MAX_FACTS = 64;

/** A comparison that lets a type variable match anything, and notes what it matched. */
class Recorder extends Relation {
  readonly bounds: Bound[] = [];

  override holds(source: Type, target: Type): boolean {
    if (source === target || (source.kind !== "typevar" && target.kind !== "typevar"))
      return super.holds(source, target);
    if (this.solver?.solves(source) || this.solver?.solves(target))
      return super.holds(source, target);
    this.bounds.push({ lower: source, upper: target });
    return true;
  }

  override attempt(test: () => boolean): boolean {
    const { length } = this.bounds;
    if (super.attempt(test)) return true;
    this.bounds.length = length;
    return false;
  }

  /** While a generic callable's own variables are solved, the others still match anything. */
  override withSolver(solver: Solver | undefined): Relation {
    return new Recorder(solver ? "assignable" : this.mode, solver);
  }

  protected override isPure(): boolean {
    return false;
  }
}

/** The alternative lists of bounds under which `source` is within `target`. */
export function conditionsFor(source: Type, target: Type, mode: Mode = "subtype"): Bound[][] {
  if (source === target || (source.kind !== "never" && isSubtype(source, target))) return [[]];
  if (source.kind === "intersection" && source.negative.includes(target)) return [];
  if (source.kind === "typevar" || target.kind === "typevar")
    return [[{ lower: source, upper: target }]];
  if (source.kind === "union")
    return source.members.reduce<Bound[][]>(
      (sofar, member) =>
        conditionsFor(member, target, mode).flatMap((more) =>
          sofar.map((bounds) => [...bounds, ...more]),
        ),
      [[]],
    );
  if (target.kind === "union" && target.contains & Contains.TypeVar)
    return target.members.flatMap((member) => conditionsFor(source, member, mode));
  const recorder = new Recorder(mode);
  return recorder.holds(source, target) ? [recorder.bounds] : [];
}

/** Every consistent way to complete `facts` with `pending` and all that follows from them. */
export function* closures(
  pending: readonly Bound[],
  facts: readonly Bound[] = [],
): Generator<readonly Bound[]> {
  const [next, ...rest] = pending;
  if (!next || facts.length >= MAX_FACTS) {
    yield facts;
    return;
  }
  for (const bounds of conditionsFor(next.lower, next.upper)) {
    const [only] = bounds;
    if (!only || bounds.length > 1 || boundKey(only) !== boundKey(next))
      yield* closures([...bounds, ...rest], facts);
    else if (facts.some((fact) => boundKey(fact) === boundKey(next))) yield* closures(rest, facts);
    else yield* closures([...rest, ...chained(next, facts)], [...facts, next]);
  }
}

/** `a <: T` and `T <: b` give `a <: b`. */
function chained({ lower, upper }: Bound, facts: readonly Bound[]): Bound[] {
  return facts.flatMap((fact) => [
    ...(upper.kind === "typevar" && fact.lower === upper ? [{ lower, upper: fact.upper }] : []),
    ...(lower.kind === "typevar" && fact.upper === lower ? [{ lower: fact.lower, upper }] : []),
  ]);
}

export const lowerBounds = (facts: readonly Bound[], variable: Type): Type[] =>
  facts.filter(({ upper }) => upper === variable).map(({ lower }) => lower);
export const upperBounds = (facts: readonly Bound[], variable: Type): Type[] =>
  facts.filter(({ lower }) => lower === variable).map(({ upper }) => upper);

/** Subtyping in which a variable may also be replaced with what the facts say of it. */
class Prover extends Relation {
  private readonly open = new Set<number>();

  constructor(private readonly facts: readonly Bound[]) {
    super("subtype");
  }

  override holds(source: Type, target: Type): boolean {
    const key = pairKey(source, target);
    if (source === target || (source.kind !== "typevar" && target.kind !== "typevar"))
      return super.holds(source, target);
    // Unlike a protocol, a bound does not hold just because its proof comes back to it.
    if (this.open.has(key) || this.open.size > MAX_FACTS) return false;
    this.open.add(key);
    const uppers = source.kind === "typevar" ? upperBounds(this.facts, source) : [];
    const lowers = target.kind === "typevar" ? lowerBounds(this.facts, target) : [];
    const proved =
      super.holds(source, target) ||
      (uppers.length > 0 && this.holds(intersect([objectType(), ...uppers]), target)) ||
      (lowers.length > 0 && this.holds(source, union(lowers)));
    this.open.delete(key);
    return proved;
  }

  protected override isPure(): boolean {
    return false;
  }
}

export const proves = (facts: readonly Bound[], { lower, upper }: Bound): boolean =>
  facts.some((fact) => fact.lower === lower && fact.upper === upper) ||
  new Prover(facts).holds(lower, upper);
