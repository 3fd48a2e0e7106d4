/** Subtyping, assignability and equivalence: the entry points, and the state of one question. */
import type { Type } from "../types/model.js";
import { bounded, cached } from "../types/query.js";
import { perUniverse } from "../types/universe.js";
import { relateTypes } from "./relate.js";
import type { Solver } from "./solver.js";

/**
 * - "subtype": every materialization of the source is within every one of the target.
 * - "assignable": some materialization of the source is within some one of the target.
 * - "redundant": subtyping in which a dynamic type matches itself. It simplifies unions, which
 *   happens while classes are still being read, so it knows protocols by inheritance only.
 * - "equivalent": one direction of equivalence; "redundant" with structural protocols.
 */
export type Mode = "subtype" | "assignable" | "redundant" | "equivalent";

export class Relation {
  /** Pairs that are being compared, and are taken to hold if they come up again. */
  private assumed: Set<number> | undefined;

  /** With a `solver`, its variables match anything, and what they matched is recorded. */
  constructor(
    readonly mode: Mode,
    readonly solver?: Solver,
  ) {}

  get gradual(): boolean {
    return this.mode === "assignable";
  }

  holds(source: Type, target: Type): boolean {
    return (source === target && this.mode !== "subtype") || relateTypes(this, source, target);
  }

  /** Runs `test`, and forgets what it recorded if it fails. */
  attempt(test: () => boolean): boolean {
    const mark = this.solver?.mark();
    if (test()) return true;
    if (mark !== undefined) this.solver?.undo(mark);
    return false;
  }

  /** Runs a comparison that may lead back to itself, as those of protocols and aliases do. */
  assuming(source: Type, target: Type, test: () => boolean): boolean {
    const key = pairKey(source, target);
    const assumed = (this.assumed ??= new Set());
    if (assumed.has(key)) return true;
    assumed.add(key);
    const result = bounded(true, test, 8);
    assumed.delete(key);
    return result;
  }

  /** The same question, under the same assumptions, with another solver. */
  withSolver(solver: Solver | undefined): Relation {
    const other = new Relation(solver ? "assignable" : this.mode, solver);
    other.assumed = this.assumed ??= new Set();
    return other;
  }
}

export const pairKey = (a: Type, b: Type): number => a.id * 2 ** 26 + b.id;

function memoised(mode: Mode): (source: Type, target: Type) => boolean {
  const answers = perUniverse<number, boolean>();
  return (source, target) => {
    if (source === target && mode !== "subtype") return true;
    const key = pairKey(source, target);
    return (
      answers().get(key) ?? cached(answers(), key, () => new Relation(mode).holds(source, target))
    );
  };
}

export const isSubtype = memoised("subtype");
export const isAssignable = memoised("assignable");
export const isRedundant = memoised("redundant");
const isWithin = memoised("equivalent");

export const isEquivalent = (a: Type, b: Type): boolean => isWithin(a, b) && isWithin(b, a);
