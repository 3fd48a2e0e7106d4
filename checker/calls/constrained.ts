/**
 * Calls with arguments of a constrained type variable, such as `AnyStr`, which stands for the same
 * constraint in all of them.
 */
import { NEVER, type Type } from "../types/model.js";
import { substitute, substitution } from "../types/substitute.js";
import { freeTypeVars, mapParts } from "../types/traverse.js";
import { union } from "../types/unions.js";
import { type Argument, type CallResult, combine } from "./model.js";

function replaceIn(type: Type, from: Type, to: Type): Type {
  return type === from ? to : mapParts(type, (part) => replaceIn(part, from, to));
}

/**
 * Makes the call once for each constraint, by `attempt`. The result is in terms of the variable
 * again where the constraints are all that the results differ in.
 */
export function callPerConstraint(
  args: readonly Argument[],
  attempt: (args: readonly Argument[]) => CallResult,
): CallResult | undefined {
  const plain = args.filter(({ context }) => context !== "lambda");
  const variable = [...freeTypeVars(plain.map((argument) => argument.type()))].find(
    ({ info }) => info.constraints().length,
  );
  if (!variable) return undefined;
  const constraints = variable.info.constraints();
  const results = constraints.map((constraint) => {
    const mapping = substitution([variable], [constraint]);
    return attempt(
      args.map((argument) => {
        const type = plain.includes(argument) ? substitute(argument.type(), mapping) : undefined;
        return type && type !== argument.type()
          ? { ...argument, context: undefined, type: () => type }
          : argument;
      }),
    );
  });
  if (results.some(({ errors }) => errors.length)) return undefined;
  const returned = results.map(({ returns }) => returns);
  const general = returned.map((type, i) => replaceIn(type, constraints[i] ?? NEVER, variable));
  return combine(results, union(new Set(general).size === 1 ? general : returned));
}
