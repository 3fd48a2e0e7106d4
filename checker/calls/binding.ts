/** Checking matched arguments against one signature. */
import { explainMismatch } from "../relations/explain.js";
import { mismatchFailure } from "../relations/failure.js";
import { isAssignable } from "../relations/relation.js";
import { freshen } from "../relations/solver.js";
import { isNone, noneType } from "../types/construct.js";
import { quoted } from "../types/display.js";
import { Contains, type Parameter, type Signature, type Type } from "../types/model.js";
import { spreadVariadic } from "../types/signatures.js";
import { concatTuples, resizeTuple, tupleType } from "../types/tuples.js";
import { union } from "../types/unions.js";
import { servesAsCallback } from "./callbacks.js";
import { bindPerOverload } from "./forwarding.js";
import { bindGeneric } from "./return-context.js";
import {
  describeParameter,
  matchArguments,
  type ArgumentMatching,
  type MatchedArgument,
} from "./matching.js";
import {
  type Argument,
  type Binding,
  type CallError,
  type CallTarget,
  wantsTypeForm,
} from "./model.js";

/** One comparison of a value with what a parameter takes. */
export interface ArgumentCheck {
  readonly argument: Argument | undefined;
  readonly parameter: Parameter;
  type(expected?: Type): Type;
}

/** One overload, with the arguments matched to its parameters and their types not yet checked. */
export interface Candidate {
  readonly target: CallTarget;
  readonly overload: number;
  readonly signature: Signature;
  readonly matching: ArgumentMatching;
}

export function matchCandidate(
  target: CallTarget,
  overload: number,
  declared: Signature,
  args: readonly Argument[],
): Candidate {
  const fresh = freshen(declared);
  const parameters = spreadVariadic(fresh.parameters);
  const signature = parameters === fresh.parameters ? fresh : { ...fresh, parameters };
  return { target, overload, signature, matching: matchArguments(target, signature, args) };
}

export const isParamSpecPart = ({ type }: Parameter): boolean =>
  type.kind === "typevar" && type.part !== undefined;

/** With `forwards`, the arguments for a `ParamSpec` are left out: they make a call of their own. */
export function argumentChecks(
  { signature, matching }: Candidate,
  forwards: boolean,
): ArgumentCheck[] {
  const checks: ArgumentCheck[] = [];
  for (const { argument, parameter, element, remainder } of matching.pairs) {
    if (parameter.unpacked || (forwards && isParamSpecPart(parameter))) continue;
    // `*args` of a `ParamSpec` is passed on whole, as its own element type.
    const fixed = remainder && isParamSpecPart(parameter) ? remainder.rest : element;
    checks.push({ argument, parameter, type: (expected) => fixed ?? argument.type(expected) });
  }
  const packed = signature.parameters.find(({ unpacked }) => unpacked);
  return packed
    ? [
        ...checks,
        ...packedChecks(
          packed,
          matching.pairs.filter(({ parameter }) => parameter === packed),
        ),
      ]
    : checks;
}

/**
 * For `*args: *tuple[*Ts, int]`: the last arguments go to the fixed end, and the others make a
 * tuple.
 */
function packedChecks(packed: Parameter, given: readonly MatchedArgument[]): ArgumentCheck[] {
  if (packed.type.kind !== "tuple") return [];
  const { prefix, rest, suffix } = packed.type;
  const pairs = [...given];
  const ends = suffix.toReversed().flatMap((type): ArgumentCheck[] => {
    // An argument of unknown length is taken to be long enough.
    const last = pairs.at(-1)?.remainder ? pairs.at(-1) : pairs.pop();
    return last
      ? [
          {
            argument: last.argument,
            parameter: { ...packed, type, unpacked: false },
            type: (expected) => last.element ?? last.argument.type(expected),
          },
        ]
      : [];
  });
  const middle: ArgumentCheck = {
    argument: pairs[0] && { ...pairs[0].argument, context: undefined },
    parameter: { ...packed, type: tupleType(prefix, rest) },
    type(expected) {
      const wanted = expected?.kind === "tuple" ? resizeTuple(expected, pairs.length) : undefined;
      return concatTuples(
        pairs.map(
          ({ argument, element, remainder }, i) =>
            remainder ?? tupleType([element ?? argument.type(wanted?.[i])]),
        ),
      );
    },
  };
  return [middle, ...ends.reverse()];
}

export function argumentTypeError(
  { target, signature }: Candidate,
  { argument, parameter }: ArgumentCheck,
  expected: Type,
  found: Type,
): CallError {
  const limit = (): string => {
    const { type } = parameter;
    const allowed =
      type.kind !== "typevar" || expected !== type || !signature.typeParameters.includes(type)
        ? []
        : type.info.constraints().length
          ? type.info.constraints()
          : [type.info.bound() ?? type];
    return allowed.length
      ? allowed.map((item) => quoted(item, found)).join(" or ")
      : quoted(expected, found);
  };
  return {
    rule: "invalid-argument-type",
    argument,
    site: target.site,
    parameter: parameter.name,
    failure: () => mismatchFailure(found, expected),
    message: () =>
      `Wrong argument for parameter ${describeParameter(parameter, signature)} ` +
      `of ${target.label}: expected ${limit()}, found ${quoted(found, expected)}` +
      (expected.contains & Contains.TypeVar ? "" : explainMismatch(found, expected)),
  };
}

export const accepts = (needed: Type, found: Type): boolean =>
  isAssignable(found, needed) || servesAsCallback(found, needed);

/**
 * `limit: int = None` is reported where it is written, and not again at each call that passes
 * `None`.
 */
function isImplicitlyOptional({ type, default: value }: Parameter, found: Type): boolean {
  return value !== undefined && isNone(value.type()) && accepts(union([type, noneType()]), found);
}

/**
 * Whether a display has errors under its expected type, such as a dict that lacks a required key of
 * a TypedDict.
 */
export function hasMismatchedLiteral({ expected }: Binding): boolean {
  for (const [argument, type] of expected) if (argument.mismatches?.(type)) return true;
  return false;
}

export function bind(candidate: Candidate, expectedReturn?: Type): Binding {
  if (candidate.signature.typeParameters.length)
    return bindPerOverload(candidate, expectedReturn) ?? bindGeneric(candidate, expectedReturn);
  const { target, overload, signature, matching } = candidate;
  const errors = [...matching.errors];
  const expected = new Map<Argument, Type>();
  for (const check of argumentChecks(candidate, false)) {
    const { argument, parameter } = check;
    if (argument && (argument.context || wantsTypeForm(parameter.type)))
      expected.set(argument, parameter.type);
    const found = check.type(parameter.type);
    if (!accepts(parameter.type, found) && !isImplicitlyOptional(parameter, found))
      errors.push(argumentTypeError(candidate, check, parameter.type, found));
  }
  return { target, overload, returns: signature.returns, errors, expected };
}
