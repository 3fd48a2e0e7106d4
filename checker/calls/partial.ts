/** `functools.partial`: an object that remembers which parameters its function has left. */
import { isAssignable } from "../relations/relation.js";
import { isSpecified } from "../relations/solver.js";
import { instanceOf } from "../types/construct.js";
import type { ClassInfo } from "../types/declarations.js";
import { detailOf, knownObject } from "../types/known-objects.js";
import {
  type CallableType,
  NEVER,
  type Parameter,
  type Signature,
  type Type,
  UNKNOWN,
} from "../types/model.js";
import { promote } from "../types/promote.js";
import {
  callableType,
  defaultOfType,
  isPositional,
  isVariadic,
  paramSpecOf,
} from "../types/signatures.js";
import { erase } from "../types/substitute.js";
import { freeTypeVars } from "../types/traverse.js";
import { union, unionMembers } from "../types/unions.js";
import { bind, matchCandidate, isParamSpecPart } from "./binding.js";
import { asCallable } from "./callables.js";
import { matchArguments, type MatchedArgument } from "./matching.js";
import {
  type Argument,
  asArgumentError,
  type CallResult,
  combine,
  type CallTarget,
} from "./model.js";
import { callOverloads, isOpenEnded } from "./overloads.js";

const FEATURE = "partial";

/** The callable that a `partial` object stands for, if its parameters are known. */
export function partialCallable(type: Type): Type | undefined {
  const detail = detailOf(type, "opaque");
  return detail?.feature === FEATURE ? detail.parts[0] : undefined;
}

/** The parameters after `pairs` have been bound. A keyword can still be overridden, by keyword. */
function remainingParameters(item: Signature, pairs: readonly MatchedArgument[]): Parameter[] {
  const keepsTail = paramSpecOf(item) !== undefined;
  let byKeyword = false;
  return item.parameters.flatMap((parameter): Parameter[] => {
    if (isVariadic(parameter))
      return byKeyword && parameter.category === "variadic" ? [] : [parameter];
    const argument = pairs.find((pair) => pair.parameter === parameter)?.argument;
    if (argument && (argument.kind !== "keyword" || keepsTail)) return [];
    if (argument) byKeyword ||= isPositional(parameter);
    const value = argument ? defaultOfType(argument.type()) : parameter.default;
    return [
      { ...parameter, category: byKeyword ? "keywordOnly" : parameter.category, default: value },
    ];
  });
}

/** A signature that takes `args` as `item` does, and returns the callable that is left. */
function partialSignature(
  target: CallTarget,
  item: Signature,
  args: readonly Argument[],
): Signature {
  const { pairs } = matchArguments(target, item, args);
  const bound = freeTypeVars(pairs.map(({ parameter }) => parameter.type));
  const parameters = remainingParameters(item, pairs);
  const rest: Signature = {
    typeParameters: item.typeParameters.filter((variable) => !bound.has(variable)),
    parameters,
    returns: item.returns,
    tail: parameters.filter(isVariadic).length === 2 ? item.tail : undefined,
  };
  return {
    typeParameters: item.typeParameters.filter((variable) => bound.has(variable)),
    parameters: item.parameters
      .filter((parameter) => !isParamSpecPart(parameter) && !parameter.unpacked)
      .map((parameter) =>
        isVariadic(parameter) ? parameter : { ...parameter, default: defaultOfType(UNKNOWN) },
      ),
    returns: callableType([rest]),
  };
}

/** Binds `args` in advance. The result is a callable type, unless no overload takes them. */
function applyPartially(callable: CallableType, args: readonly Argument[]): CallResult {
  const label = "the function passed to `partial`";
  const original: CallTarget = { signatures: callable.signatures, label };
  const target = {
    signatures: callable.signatures.map((item) => partialSignature(original, item, args)),
    label,
  };
  const fitting = target.signatures
    .map((item, i) => bind(matchCandidate(target, i, item, args)))
    .filter(({ errors }) => !errors.length);
  const { errors, bindings } = fitting.length
    ? { errors: [], bindings: fitting }
    : callOverloads(target, args);
  const signatures = bindings.flatMap(({ returns }) =>
    returns.kind === "callable" ? returns.signatures : [],
  );
  return {
    returns: signatures.length ? callableType(signatures) : UNKNOWN,
    bindings,
    errors: errors.map(asArgumentError),
  };
}

/** Whether the arguments reach parameters whose number is only known once the call is solved. */
function reachesOpenEnd(item: Signature, args: readonly Argument[]): boolean {
  return matchArguments({ signatures: [item], label: "" }, item, args).pairs.some(
    ({ parameter }) => parameter.unpacked || isParamSpecPart(parameter),
  );
}

/**
 * `partial(function, *args)`. `plain` is what the stub says, and is the result where no more is
 * known.
 */
export function callPartial(
  cls: ClassInfo,
  [first, ...args]: readonly Argument[],
  plain: CallResult,
  expected: Type | undefined,
): CallResult {
  if (first?.kind !== "positional" || plain.errors.length) return plain;
  const wrapped = first.type();
  const options = unionMembers(asCallable(wrapped) ?? UNKNOWN);
  const callables = options.filter((option) => option.kind === "callable");
  const isOpaque = ({ signatures }: CallableType): boolean =>
    signatures.some(
      (item) =>
        (item.tail !== undefined && item.parameters.length === 2) || reachesOpenEnd(item, args),
    );
  if (!callables.length || callables.length < options.length || callables.some(isOpaque))
    return plain;
  if (args.some((argument) => isOpenEnded(argument) || argument.options)) return plain;
  const results = callables.map((callable) => applyPartially(callable, args));
  // The keys of an unpacked TypedDict are checked, but it may have more than it declares.
  if (args.some(({ unpacked }) => unpacked)) return combine(results, plain.returns);
  const made = results.map(({ returns: rest }): Type => {
    if (rest.kind !== "callable") return instanceOf(cls, [UNKNOWN]);
    const returns = union(rest.signatures.map((item) => erase(item.returns, item.typeParameters)));
    // `partial` is invariant, so it is made as wide as whoever takes it wants.
    const wanted = unionMembers(expected ?? NEVER).find(
      (option) =>
        option.kind === "instance" &&
        option.cls === cls &&
        isSpecified(option) &&
        isAssignable(returns, option.args[0] ?? UNKNOWN),
    );
    return knownObject(
      {
        tag: "opaque",
        feature: FEATURE,
        label: "partial[{0}]",
        parts: [rest, wrapped],
        payload: undefined,
      },
      wanted ?? instanceOf(cls, [promote(returns)]),
    );
  });
  return combine(results, union(made));
}
