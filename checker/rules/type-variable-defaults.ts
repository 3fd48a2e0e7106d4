/** The defaults of type variables: which types are valid, and where in a list they may appear. */
import type { RuleName } from "../diagnostics/registry.js";
import type { InferenceContext } from "../infer/context.js";
import { isAssignable, isEquivalent } from "../relations/relation.js";
import type { Span } from "../syntax/ast.js";
import type { TypeVarInfo } from "../types/declarations.js";
import { quoted } from "../types/display.js";
import { upperBound } from "../types/fallback.js";
import type { Type, TypeVarType } from "../types/model.js";
import { freeTypeVars } from "../types/traverse.js";
import { isTypeVarTuple } from "../types/tuples.js";

/** A default must fit the bound, or be exactly one of the constraints. */
export function checkDefaultFits(
  { report }: InferenceContext,
  node: Span,
  info: TypeVarInfo,
  value: Type,
): void {
  const [bound, constraints] = [info.bound(), info.constraints()];
  const options =
    value.kind === "typevar" && value.info.constraints().length
      ? value.info.constraints()
      : [value];
  const isConstraint = (option: Type): boolean =>
    option.kind === "dynamic" ||
    constraints.some(
      (constraint) => constraint.kind === "dynamic" || isEquivalent(option, constraint),
    );
  if (bound && !isAssignable(value.kind === "typevar" ? upperBound(value) : value, bound))
    report(
      node,
      "invalid-type-variable-default",
      `Wrong default for \`${info.name}\`: ` +
        `expected a subtype of ${quoted(bound, value)}, found ${quoted(value, bound)}`,
    );
  else if (constraints.length && !options.every(isConstraint))
    report(
      node,
      "invalid-type-variable-default",
      `Wrong default for \`${info.name}\`: expected exactly one of ` +
        `${constraints.map((type) => quoted(type)).join(", ")}, found ${quoted(value)}`,
    );
}

/** Arguments are matched from the left, so that what follows a default needs one too. */
export function checkDefaultOrder(
  { report }: InferenceContext,
  node: Span,
  parameters: readonly TypeVarType[],
  rule: RuleName,
): void {
  const first = parameters.find(({ info }) => info.default());
  const without =
    first &&
    parameters
      .slice(parameters.indexOf(first))
      .find((parameter) => !parameter.info.default() && !isTypeVarTuple(parameter));
  if (without?.info.legacy)
    report(
      node,
      rule,
      `\`${without.info.name}\` has no default, ` +
        `and cannot follow \`${first?.info.name ?? ""}\`, which has one`,
    );
  const position = parameters.findIndex(isTypeVarTuple);
  // A parameter list is told apart by its brackets, but a type would go to the `TypeVarTuple`.
  const ambiguous =
    position < 0
      ? undefined
      : parameters
          .slice(position + 1)
          .find(({ info }) => info.category !== "ParamSpec" && info.default());
  if (ambiguous)
    report(
      node,
      "invalid-type-variable-default",
      `\`${ambiguous.info.name}\` has a default, and cannot follow a \`TypeVarTuple\``,
    );
}

/** A default can name only the parameters before it in the same list. */
export function checkDefaultReferences(
  { report }: InferenceContext,
  node: Span,
  parameters: readonly TypeVarType[],
  rule: RuleName,
): void {
  parameters.forEach(({ info }, i) => {
    const value = info.default();
    const earlier = parameters.slice(0, i + 1).map((parameter) => parameter.info);
    const outOfScope =
      value &&
      [...freeTypeVars([value])].find(
        (other) =>
          other.info.category !== "Self" &&
          other.info.legacy === info.legacy &&
          !earlier.includes(other.info),
      );
    if (outOfScope)
      report(
        node,
        rule,
        `The default of \`${info.name}\` refers to \`${outOfScope.info.name}\`, ` +
          "which is not an earlier type parameter of the same definition",
      );
  });
}
