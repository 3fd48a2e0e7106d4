/** Constraint sets as the values of `ty_extensions.ConstraintSet`, and the operators on them. */
import { boolLiteral, stdlibInstance } from "../../types/construct.js";
import { display } from "../../types/display.js";
import { detailOf, knownObject } from "../../types/known-objects.js";
import type { BoundMethodType, Type } from "../../types/model.js";
import { alwaysHolds, isSameSet, isSatisfiable } from "./decide.js";
import {
  all,
  ALWAYS,
  any,
  boundKey,
  boundsIn,
  type Formula,
  formulaKey,
  implies,
  NEVER_HOLDS,
  not,
} from "./formula.js";

const FEATURE = "constraints:";

/**
 * Deciding a formula is exponential in its bounds. A larger set becomes a plain `ConstraintSet`.
 */
const MAX_BOUNDS = 16;
const MAX_LEAVES = 2000;
const CLASS = "ty_extensions._internal.ConstraintSet";

/** A set is truthy if every specialisation satisfies it. */
export function constraintSet(formula: Formula, detailed = false): Type {
  const leaves = boundsIn(formula).map(boundKey);
  if (leaves.length > MAX_LEAVES || new Set(leaves).size > MAX_BOUNDS) return stdlibInstance(CLASS);
  const always = alwaysHolds(formula);
  const summary = always ? "Literal[True]" : isSatisfiable(formula) ? "bool" : "Literal[False]";
  return knownObject(
    {
      tag: "opaque",
      feature: FEATURE + formulaKey(formula),
      label: `ConstraintSet[${detailed ? displayFormula(formula) : summary}]`,
      parts: [],
      payload: formula,
    },
    stdlibInstance(CLASS, [boolLiteral(always)]),
  );
}

export const constantSet = (truth: boolean): Type => constraintSet(truth ? ALWAYS : NEVER_HOLDS);

export function formulaOf(type: Type | undefined): Formula | undefined {
  const detail = detailOf(type, "opaque");
  return detail?.feature.startsWith(FEATURE) ? (detail.payload as Formula) : undefined;
}

function displayFormula(formula: Formula): string {
  if (formula.kind === "bound")
    return `(${display(formula.bound.lower)} ≤ ${display(formula.bound.upper)})`;
  if (formula.kind === "not") return `¬${displayFormula(formula.operand)}`;
  const [first, second, ...rest] = formula.operands;
  if (!first) return formula.kind === "and" ? "always" : "never";
  if (
    formula.kind === "and" &&
    !rest.length &&
    first.kind === "bound" &&
    second?.kind === "bound" &&
    first.bound.upper === second.bound.lower
  ) {
    const range = [first.bound.lower, first.bound.upper, second.bound.upper];
    return `(${range.map((type) => display(type)).join(" ≤ ")})`;
  }
  return second
    ? `(${formula.operands.map(displayFormula).join(formula.kind === "and" ? " ∧ " : " ∨ ")})`
    : displayFormula(first);
}

/** The result of a method of a constraint set whose arguments, if any, are constraint sets too. */
export function constraintOperation(
  { fn, receiver }: BoundMethodType,
  argument: () => Type | undefined,
): Type | undefined {
  const own = formulaOf(receiver);
  if (!own) return undefined;
  if (fn.info.name === "__invert__") return constraintSet(not(own));
  if (fn.info.name === "with_detailed_display") return constraintSet(own, true);
  const other = formulaOf(argument());
  if (!other) return undefined;
  switch (fn.info.name) {
    case "__and__":
      return constraintSet(all([own, other]));
    case "__or__":
      return constraintSet(any([own, other]));
    case "satisfies":
      return constraintSet(implies(own, other));
    case "__eq__":
    case "__ne__":
      return boolLiteral(isSameSet(own, other) === (fn.info.name === "__eq__"));
    default:
      return undefined;
  }
}
