/** A constraint set: a boolean formula over bounds on type variables. */
import { materialize } from "../../types/materialize.js";
import type { Type, TypeVarType } from "../../types/model.js";

/** `lower <: upper`, where at least one of the two is a type variable. */
export interface Bound {
  readonly lower: Type;
  readonly upper: Type;
}

export type Formula =
  | { readonly kind: "bound"; readonly bound: Bound }
  | { readonly kind: "not"; readonly operand: Formula }
  | { readonly kind: "and" | "or"; readonly operands: readonly Formula[] };

export const all = (operands: readonly Formula[]): Formula => ({ kind: "and", operands });
export const any = (operands: readonly Formula[]): Formula => ({ kind: "or", operands });
export const not = (operand: Formula): Formula => ({ kind: "not", operand });
export const implies = (a: Formula, b: Formula): Formula => any([not(a), b]);
export const ALWAYS = all([]);
export const NEVER_HOLDS = any([]);

export const fromBound = (bound: Bound): Formula => ({ kind: "bound", bound });

/** A gradual bound is met if some materialization of it is, so the loosest one stands for it. */
export const atLeast = (lower: Type, variable: TypeVarType): Formula =>
  fromBound({ lower: materialize(lower, "bottom"), upper: variable });
export const atMost = (variable: TypeVarType, upper: Type): Formula =>
  fromBound({ lower: variable, upper: materialize(upper, "top") });

export const boundKey = ({ lower, upper }: Bound): string => `${lower.id}<${upper.id}`;

export const boundsIn = (formula: Formula): Bound[] =>
  formula.kind === "bound"
    ? [formula.bound]
    : formula.kind === "not"
      ? boundsIn(formula.operand)
      : formula.operands.flatMap(boundsIn);

export function formulaKey(formula: Formula): string {
  if (formula.kind === "bound") return boundKey(formula.bound);
  return formula.kind === "not"
    ? `~${formulaKey(formula.operand)}`
    : `${formula.kind}(${formula.operands.map(formulaKey).join()})`;
}

/** One way to make a formula true: the bounds that hold and those that do not. */
export interface Case {
  readonly holding: readonly Bound[];
  readonly failing: readonly Bound[];
}

/** The formula's value under `truths`, or a bound on which it still depends. */
function evaluate(formula: Formula, truths: ReadonlyMap<string, boolean>): boolean | Bound {
  if (formula.kind === "bound") return truths.get(boundKey(formula.bound)) ?? formula.bound;
  if (formula.kind === "not") {
    const value = evaluate(formula.operand, truths);
    return typeof value === "boolean" ? !value : value;
  }
  const decisive = formula.kind === "or";
  const values = formula.operands.map((operand) => evaluate(operand, truths));
  return values.includes(decisive)
    ? decisive
    : (values.find((value) => typeof value !== "boolean") ?? !decisive);
}

/** The cases that make `formula` true, by splitting on one bound at a time. */
export function* casesOf(
  formula: Formula,
  isPossible: (chosen: Case) => boolean,
  chosen: Case = { holding: [], failing: [] },
): Generator<Case> {
  const { holding, failing } = chosen;
  const truths = new Map([
    ...holding.map((bound) => [boundKey(bound), true] as const),
    ...failing.map((bound) => [boundKey(bound), false] as const),
  ]);
  const value = evaluate(formula, truths);
  if (value === false || !isPossible(chosen)) return;
  if (value === true) yield chosen;
  else {
    yield* casesOf(formula, isPossible, { holding: [...holding, value], failing });
    yield* casesOf(formula, isPossible, { holding, failing: [...failing, value] });
  }
}
