/** The methods of `ty_extensions.ConstraintSet` whose arguments are type expressions. */
import { exists, forAll, impliesSubtype, solutionsFor } from "./decide.js";
import { all, atLeast, atMost, type Formula } from "./formula.js";
import { constantSet, constraintSet } from "./constraint-sets.js";
import type * as ast from "../../syntax/ast.js";
import { objectType } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { knownObject } from "../../types/known-objects.js";
import { type Type, type TypeVarType, UNKNOWN } from "../../types/model.js";
import { tupleType } from "../../types/tuples.js";
import { evaluateType } from "../annotations/type-expressions.js";
import type { InferenceContext } from "../context.js";

/** How many types each method takes, and the position of the one that must be a type variable. */
const SHAPES: Readonly<Record<string, readonly [count: number, variable?: number]>> = {
  always: [0],
  never: [0],
  range: [3, 1],
  lower_bound: [2, 1],
  upper_bound: [2, 0],
  equality: [2, 0],
  implies_subtype_of: [2],
  exists: [1],
  for_all: [1],
  solutions_for: [2, 0],
};

/** Several variables are written as `tuple[T, U]`. */
const listed = (type: Type): readonly Type[] => (type.kind === "tuple" ? type.prefix : [type]);

export function inferConstraintCall(
  cx: InferenceContext,
  node: ast.Call,
  name: string,
  receiver: Formula | undefined,
): Type | undefined {
  const exprs = [...node.args, ...node.keywords.map(({ value }) => value)];
  const [count, position] = SHAPES[name] ?? [];
  if (exprs.length !== count) return undefined;
  const types = exprs.map((expr) => evaluateType(cx, expr));
  const [first = UNKNOWN, second = UNKNOWN] = types;
  if (position !== undefined) {
    const variable = types[position] ?? UNKNOWN;
    if (variable.kind === "typevar") return aboutVariable(name, variable, types, receiver);
    cx.report(
      exprs[position] ?? node,
      "invalid-argument-type",
      `Expected a type variable, found ${quoted(variable)}`,
    );
    return UNKNOWN;
  }
  if (!count) return constantSet(name === "always");
  if (!receiver) return UNKNOWN;
  if (name === "implies_subtype_of") return constantSet(impliesSubtype(receiver, first, second));
  return constraintSet((name === "exists" ? exists : forAll)(receiver, listed(first)));
}

function aboutVariable(
  name: string,
  variable: TypeVarType,
  types: readonly Type[],
  receiver: Formula | undefined,
): Type {
  const [first = UNKNOWN, last = UNKNOWN] = [types[0], types.at(-1)];
  switch (name) {
    case "lower_bound":
      return constraintSet(atLeast(first, variable));
    case "upper_bound":
      return constraintSet(atMost(variable, last));
    case "solutions_for": {
      const solution = (type: Type): Type =>
        knownObject(
          {
            tag: "opaque",
            feature: "solution",
            label: `Solution[${variable.info.name}={0}]`,
            parts: [type],
            payload: undefined,
          },
          objectType(),
        );
      return receiver
        ? tupleType(solutionsFor(receiver, variable, listed(last)).map(solution))
        : UNKNOWN;
    }
    default:
      return constraintSet(
        all([atLeast(name === "range" ? first : last, variable), atMost(variable, last)]),
      );
  }
}
