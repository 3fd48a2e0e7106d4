/**
 * This folder relates two types: subtyping, assignability, equivalence and disjointness. Enter at
 * `isSubtype`, `isAssignable` and `isEquivalent` here, `isDisjoint` in `disjoint.ts`, or
 * `explainMismatch` in `explain.ts`. A `Relation` is the state of one question. With a `Solver`,
 * it also collects bounds for type variables.
 */
import { normalizeLiteral } from "../types/construct.js";
import { Contains, type Type } from "../types/model.js";
import { pairKey } from "../types/intern-table.js";
import { bounded, cached, unlessCircular } from "../types/query.js";
import { memoTable } from "../types/type-store.js";
import { relateTypes } from "./relate.js";
import type { Solver } from "./solver.js";

/**
 * - "subtype": every materialization of the source is within every one of the target.
 * - "assignable": some materialization of the source is within some one of the target.
 * - "redundant": subtyping in which a dynamic type matches itself. It simplifies unions, which
 *   happens while classes are still being read, so it gives up where it would have to infer much.
 * - "equivalent": one direction of equivalence; "redundant" that does not give up.
 */
export type Mode = "subtype" | "assignable" | "redundant" | "equivalent";

/** How often one pair of generic classes may come up, with ever new arguments, in its own proof. */
const MAX_UNFOLDINGS = 3;

const headOf = (type: Type): unknown =>
  type.kind === "instance" ? type.cls : type.kind === "alias" ? type.alias : type;

export class Relation {
  /** Pairs that are being compared, and are taken to hold if they come up again. */
  private assumed: (readonly [Type, Type])[] = [];

  /** The answers found under those assumptions, in order, so that no path repeats the work. */
  private answers: Map<number, boolean> | undefined = undefined;

  /** With a `solver`, its variables match anything, and what they matched is recorded. */
  constructor(
    readonly mode: Mode,
    readonly solver?: Solver,
  ) {}

  get gradual(): boolean {
    return this.mode === "assignable";
  }

  holds(source: Type, target: Type): boolean {
    if (source === target && this.mode !== "subtype") return true;
    // Comparing classes is the costly step, and its answer can be shared if it rests on nothing.
    return source.kind === "instance" &&
      target.kind === "instance" &&
      !this.assumed.length &&
      this.isPure(source, target)
      ? ANSWERS[this.mode](source, target)
      : relateTypes(this, source, target);
  }

  /** Whether comparing the two gives the solver no bounds, so that the answer can be reused. */
  protected isPure(source: Type, target: Type): boolean {
    return !(
      this.solver && (source.contains | target.contains) & (Contains.TypeVar | Contains.Lazy)
    );
  }

  /** Runs `test`, and forgets what it recorded if it fails. */
  attempt(test: () => boolean): boolean {
    const mark = this.solver?.mark();
    if (test()) return true;
    if (mark !== undefined) this.solver?.undo(mark);
    return false;
  }

  isAssuming(source: Type, target: Type): boolean {
    return this.assumed.some(([from, to]) => from === source && to === target);
  }

  /** Runs a comparison that may lead back to itself, as those of protocols and aliases do. */
  assuming(source: Type, target: Type, test: () => boolean): boolean {
    let unfoldings = 0;
    for (const [from, to] of this.assumed) {
      if (from === source && to === target) return true;
      if (headOf(from) === headOf(source) && headOf(to) === headOf(target)) unfoldings++;
    }
    if (unfoldings >= MAX_UNFOLDINGS) return true;
    const key = pairKey(source, target);
    const known = this.answers?.get(key);
    if (known !== undefined) return known;
    const mark = this.answers?.size ?? 0;
    this.assumed.push([source, target]);
    const result = bounded(true, test, 4);
    this.assumed.pop();
    // What held since may have held only because this pair was assumed to.
    if (!result && this.answers && this.answers.size > mark)
      for (const [other, held] of [...this.answers].slice(mark))
        if (held) this.answers.delete(other);
    if (this.assumed.length && this.isPure(source, target))
      (this.answers ??= new Map()).set(key, result);
    return result;
  }

  /** The same question, under the same assumptions, with another solver. */
  withSolver(solver: Solver | undefined): Relation {
    const other = new Relation(solver ? "assignable" : this.mode, solver);
    other.assumed = this.assumed;
    return other;
  }
}

type Predicate = (source: Type, target: Type) => boolean;

function memoised(mode: Mode): Predicate {
  const answers = memoTable<number, boolean>();
  return (source, target) => {
    if (source === target && mode !== "subtype") return true;
    if (source.kind === "literal" && target.kind === "literal")
      return normalizeLiteral(source) === normalizeLiteral(target);
    const key = pairKey(source, target);
    const known = answers().get(key);
    if (known !== undefined) return known;
    const relate = (): boolean => relateTypes(new Relation(mode), source, target);
    // Comparing two members of a union may need that very union, as that of a tuple's elements.
    const guarded = (): boolean => unlessCircular(key, false, () => bounded(false, relate, 8));
    return cached(answers(), key, mode === "redundant" ? guarded : relate);
  };
}

export const isSubtype = memoised("subtype");
export const isAssignable = memoised("assignable");
export const isRedundant = memoised("redundant");
const isWithin = memoised("equivalent");

const ANSWERS: Readonly<Record<Mode, Predicate>> = {
  subtype: isSubtype,
  assignable: isAssignable,
  redundant: isRedundant,
  equivalent: isWithin,
};

export const isEquivalent = (a: Type, b: Type): boolean => isWithin(a, b) && isWithin(b, a);

/** Whether the two have a materialization in common. */
export const isConsistent = (a: Type, b: Type): boolean => isAssignable(a, b) && isAssignable(b, a);
