/** Bidirectional inference: what the expected type of a generic call says about its variables. */
import { isAssignable, Relation } from "../relations/relation.js";
import { isSpecified, Solver } from "../relations/solver.js";
import { isObject } from "../types/construct.js";
import { Contains, type Signature, type Type, type TypeVarType, UNKNOWN } from "../types/model.js";
import { expandAlias } from "../types/substitute.js";
import { filterUnion, unionMembers } from "../types/unions.js";
import { type Candidate, hasMismatchedLiteral } from "./binding.js";
import type { Binding } from "./model.js";
import { solveCall } from "./solving.js";

export interface ReturnContext {
  /** The values of the variables that the result is invariant in. */
  readonly fixed: ReadonlyMap<TypeVarType, Type>;
  /** Types that the solution of a variable must include. */
  readonly lowerBounds: ReadonlyMap<TypeVarType, Type>;
  /** The preferred type of a variable. Arguments are inferred with it, but need not fit it. */
  readonly hints: ReadonlyMap<TypeVarType, Type>;
}

export const NO_RETURN_CONTEXT: ReturnContext = {
  fixed: new Map(),
  lowerBounds: new Map(),
  hints: new Map(),
};

/** `x: list[float] = f(1)` asks that `T` be `float` if the arguments allow it. */
function returnContextFrom(
  { returns, typeParameters }: Signature,
  expected: Type,
): ReturnContext | undefined {
  const solver = new Solver(typeParameters);
  const relation = new Relation("assignable", solver);
  for (const member of unionMembers(returns))
    relation.attempt(() => relation.holds(member, expected));
  const fixed = new Map<TypeVarType, Type>(),
    lowerBounds = new Map<TypeVarType, Type>(),
    hints = new Map<TypeVarType, Type>();
  for (const variable of typeParameters) {
    const [lower, upper] = (["lower", "upper"] as const).map((side) =>
      solver.recorded(variable, side).find((type) => !solver.mentions(type)),
    );
    const hint = upper ?? lower;
    if (!hint || (hint.kind === "dynamic" && !(lower && upper)) || (isObject(hint) && !lower))
      continue;
    hints.set(variable, hint);
    if (!lower || lower === UNKNOWN || variable.info.category === "ParamSpec") continue;
    if (upper && isSpecified(lower) && solver.satisfiesDeclaration(variable, lower))
      fixed.set(variable, lower);
    else
      lowerBounds.set(
        variable,
        filterUnion(lower, (member) => isSpecified(member) && member.kind !== "dynamic"),
      );
  }
  return hints.size ? { fixed, lowerBounds, hints } : undefined;
}

/** Binds a generic signature, with the result that is `expected` if the arguments allow it. */
export function bindGeneric(candidate: Candidate, expected: Type | undefined): Binding {
  const { signature, matching } = candidate;
  let withoutContext: Binding | undefined;
  const solveWithoutContext = (): Binding =>
    (withoutContext ??= solveCall(candidate, NO_RETURN_CONTEXT));
  if (!expected || expected.kind === "dynamic" || !(signature.returns.contains & Contains.TypeVar))
    return solveWithoutContext();
  const wanted = expandAlias(expected);
  const fits = (binding: Binding): boolean =>
    binding.errors.length === matching.errors.length &&
    isAssignable(binding.returns, wanted) &&
    !hasMismatchedLiteral(binding);
  const contexts = matching.pairs.map(({ argument }) => argument.context);
  const options =
    wanted.kind === "union" &&
    (signature.returns.kind === "instance" || signature.returns.kind === "callable")
      ? wanted.members
      : [wanted];
  for (const option of options) {
    const returnContext = returnContextFrom(signature, option);
    if (!returnContext) continue;
    // A mere upper bound must not widen a display that is fine, and fully known, without it.
    if (
      !returnContext.fixed.size &&
      !returnContext.lowerBounds.size &&
      contexts.includes("sensitive") &&
      !contexts.includes("lambda") &&
      !((solveWithoutContext().returns.contains | wanted.contains) & Contains.Dynamic) &&
      fits(solveWithoutContext())
    )
      return solveWithoutContext();
    const withContext = solveCall(candidate, returnContext);
    if (fits(withContext)) return withContext;
  }
  return solveWithoutContext();
}
