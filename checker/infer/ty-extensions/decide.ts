/** Questions about a constraint set: whether it can hold, what it implies, and its solutions. */
import { intersect } from "../../types/intersections.js";
import type { Type, TypeVarType } from "../../types/model.js";
import { freeTypeVars } from "../../types/traverse.js";
import { union } from "../../types/unions.js";
import { isSubtype } from "../../relations/relation.js";
import { closures, conditionsFor, lowerBounds, proves, upperBounds } from "./entailment.js";
import {
  all,
  any,
  type Bound,
  type Case,
  casesOf,
  type Formula,
  fromBound,
  implies,
  not,
} from "./formula.js";

/** The closures of the bounds that hold, in which none of the others follows. */
function* consistentClosures({ holding, failing }: Case): Generator<readonly Bound[]> {
  for (const facts of closures(holding))
    if (!failing.some((bound) => proves(facts, bound))) yield facts;
}

const isPossible = (chosen: Case): boolean => !consistentClosures(chosen).next().done;
const cases = (formula: Formula): Generator<Case> => casesOf(formula, isPossible);

export const isSatisfiable = (formula: Formula): boolean => !cases(formula).next().done;
export const alwaysHolds = (formula: Formula): boolean => !isSatisfiable(not(formula));
export const isSameSet = (a: Formula, b: Formula): boolean =>
  alwaysHolds(all([implies(a, b), implies(b, a)]));

/** The specialisations under which `source` is assignable to `target`. */
export const whenAssignable = (source: Type, target: Type): Formula =>
  any(conditionsFor(source, target, "assignable").map((bounds) => all(bounds.map(fromBound))));

/** Constraints say nothing about types without variables, not even where they cannot hold. */
export function impliesSubtype(formula: Formula, source: Type, target: Type): boolean {
  if (!freeTypeVars([source, target]).size) return isSubtype(source, target);
  return [...cases(formula)].every((chosen) =>
    [...consistentClosures(chosen)].every((facts) =>
      proves(facts, { lower: source, upper: target }),
    ),
  );
}

/** What must be true of the other variables for some choice of `variables` to satisfy the set. */
export function exists(formula: Formula, variables: readonly Type[]): Formula {
  const remains = ({ lower, upper }: Bound): boolean =>
    ![...freeTypeVars([lower, upper])].some((variable) => variables.includes(variable));
  return any(
    [...cases(formula)].flatMap((chosen) =>
      [...consistentClosures(chosen)].map((facts) =>
        all([
          ...facts.filter(remains).map(fromBound),
          ...chosen.failing.filter(remains).map((bound) => not(fromBound(bound))),
        ]),
      ),
    ),
  );
}

export const forAll = (formula: Formula, variables: readonly Type[]): Formula =>
  not(exists(not(formula), variables));

/**
 * For each way to satisfy the set, the type that a call would pick for `variable`. Only `inferable`
 * variables can be picked, so the set must be satisfiable whatever the others stand for.
 */
export function solutionsFor(
  given: Formula,
  variable: TypeVarType,
  inferable: readonly Type[],
): Type[] {
  if (!inferable.includes(variable) || !alwaysHolds(exists(given, inferable))) return [];
  const formula = exists(
    given,
    inferable.filter((other) => other !== variable),
  );
  const solutions = [...cases(formula)].flatMap((chosen) =>
    [...consistentClosures(chosen)].flatMap((facts) => {
      const [lowers, uppers] = [lowerBounds(facts, variable), upperBounds(facts, variable)];
      return lowers.length ? [union(lowers)] : uppers.length ? [intersect(uppers)] : [];
    }),
  );
  return [...new Set(solutions)];
}
