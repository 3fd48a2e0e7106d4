/** Calls that solve a `ParamSpec`: arguments passed on to a function, and wrappers made of one. */
import { Contains, type Type, type TypeVarType, UNKNOWN } from "../types/model.js";
import { callableType, parameterLists, paramSpecOf } from "../types/signatures.js";
import { erase } from "../types/substitute.js";
import { freeTypeVars, mapParts } from "../types/traverse.js";
import { type Candidate, isParamSpecPart } from "./binding.js";
import { asCallable } from "./callables.js";
import { bindGeneric } from "./return-context.js";
import type { MatchedArgument } from "./matching.js";
import { type Argument, asArgumentError, type Binding, type CallResult } from "./model.js";
import { callOverloads } from "./overloads.js";

export function asForwarded({ argument, element, remainder }: MatchedArgument): Argument {
  if (remainder) return { ...argument, options: undefined, type: () => remainder };
  return element
    ? { ...argument, kind: "positional", options: undefined, type: () => element }
    : argument;
}

/**
 * The arguments that went to `*args: P.args, **kwargs: P.kwargs` are a call to `value`, the
 * solution of `P`. That call solves the `capturedVariables` of a generic function, also within
 * `returns`.
 */
export function forwardCall(
  { target, matching }: Candidate,
  value: Type,
  capturedVariables: readonly TypeVarType[],
  returns: Type,
): CallResult {
  const forwarded = matching.pairs
    .filter(({ parameter }) => isParamSpecPart(parameter))
    .map(asForwarded);
  const signatures = parameterLists(value).map((list) => ({
    ...list,
    typeParameters: [...list.typeParameters, ...capturedVariables],
    returns,
  }));
  const result = callOverloads(
    { signatures, label: `the function passed to ${target.label}`, site: target.site },
    forwarded,
  );
  return {
    ...result,
    errors: result.errors.map(asArgumentError),
  };
}

/** A decorated generic function stays generic: its variables become those of the result. */
export function keepGeneric(returns: Type, capturedVariables: readonly TypeVarType[]): Type {
  if (!capturedVariables.length || !(returns.contains & Contains.TypeVar)) return returns;
  if (returns.kind === "union")
    return mapParts(returns, (member) => keepGeneric(member, capturedVariables));
  if (returns.kind !== "callable") return erase(returns, capturedVariables);
  return callableType(
    returns.signatures.map((item) => {
      const used = freeTypeVars([callableType([item])]);
      return {
        ...item,
        typeParameters: [
          ...item.typeParameters,
          ...capturedVariables.filter((variable) => used.has(variable)),
        ],
      };
    }),
    returns.flavor,
  );
}

/**
 * The `ParamSpec` that `Callable[P, R]` captures, if the call solves both it and something in `R`.
 */
function capturedWithResult({ signature }: Candidate, type: Type): TypeVarType | undefined {
  const [shape] = type.kind === "callable" ? type.signatures : [];
  const spec = shape && paramSpecOf(shape);
  return spec &&
    signature.typeParameters.includes(spec) &&
    shape.returns.contains & Contains.TypeVar
    ? spec
    : undefined;
}

/**
 * Each overload of a function that is passed as `Callable[P, R]` has an `R` of its own. So the call
 * is made for each: forwarded arguments choose one, and wrappers are overloaded in their turn.
 */
export function bindPerOverload(
  candidate: Candidate,
  expected: Type | undefined,
): Binding | undefined {
  const { signature, matching } = candidate;
  const pair = matching.pairs.find(({ parameter }) =>
    capturedWithResult(candidate, parameter.type),
  );
  if (!pair || pair.element || pair.argument.context === "lambda") return undefined;
  const callable = asCallable(pair.argument.type());
  if (callable?.kind !== "callable" || callable.signatures.length < 2) return undefined;
  const forwards = paramSpecOf(signature) === capturedWithResult(candidate, pair.parameter.type);
  if (!forwards && signature.returns.kind !== "callable") return undefined;
  const fitting = callable.signatures
    .map((item) => {
      const pairs = matching.pairs.map((other) =>
        other === pair ? { ...pair, element: callableType([item]) } : other,
      );
      return bindGeneric(
        { ...candidate, matching: { ...matching, pairs } },
        forwards ? expected : undefined,
      );
    })
    .filter(({ errors }) => !errors.length);
  const [first] = fitting;
  if (!first) return undefined;
  if (!forwards)
    return {
      ...first,
      returns: callableType(
        fitting.flatMap(({ returns }) => (returns.kind === "callable" ? returns.signatures : [])),
      ),
    };
  const isGradual = matching.pairs.some(
    ({ argument, parameter }) =>
      isParamSpecPart(parameter) && argument.type().contains & Contains.Dynamic,
  );
  return isGradual && fitting.some(({ returns }) => returns !== first.returns)
    ? { ...first, returns: UNKNOWN }
    : first;
}
