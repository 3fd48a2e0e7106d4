/** Choosing among overloads, by the steps of the typing specification. */
import { isAssignable, isEquivalent, isSubtype } from "../relations/relation.js";
import { describeType } from "../types/display.js";
import { upperBound } from "../types/fallback.js";
import { literalExpansion } from "../types/intersections.js";
import { materialize } from "../types/materialize.js";
import { Contains, type Type, UNKNOWN } from "../types/model.js";
import { bounded } from "../types/query.js";
import { isVariadic } from "../types/signatures.js";
import { erase, expandAlias } from "../types/substitute.js";
import { tupleType } from "../types/tuples.js";
import { union } from "../types/unions.js";
import { bind, matchCandidate, type Candidate, hasMismatchedLiteral } from "./binding.js";
import { callPerConstraint } from "./constrained.js";
import type { MatchedArgument } from "./matching.js";
import {
  type Argument,
  type Binding,
  type CallResult,
  combine,
  resultOf,
  type CallTarget,
} from "./model.js";

/** Expansion multiplies argument lists. Past this many, the call is not decided. */
const MAX_EXPANSIONS = 256;

export function callOverloads(
  target: CallTarget,
  args: readonly Argument[],
  expected?: Type,
): CallResult {
  const spread = args.findIndex(({ options }) => options);
  if (spread >= 0) return callWithEach(target, args, spread, expected);
  const [single, second] = target.signatures;
  if (single && !second) return resultOf(bind(matchCandidate(target, 0, single, args), expected));
  const fitting = candidatesFor(target, args);
  const [only] = fitting;
  if (!only) return noMatch(target, args);
  if (fitting.length > 1)
    return (
      choose(fitting, args, expected) ??
      bounded<CallResult | undefined>(
        undefined,
        () => callPerConstraint(args, (narrower) => callOverloads(target, narrower)),
        16,
      ) ??
      expand(target, args, expected) ??
      noMatch(target, args)
    );
  // The one overload that takes this many arguments explains best what is wrong with them.
  const result = resultOf(bind(only, expected));
  return result.errors.length ? { ...result, returns: UNKNOWN } : result;
}

const candidatesFor = (target: CallTarget, args: readonly Argument[]): Candidate[] =>
  target.signatures
    .map((signature, i) => matchCandidate(target, i, signature, args))
    .filter(({ matching }) => !matching.errors.length);

/** `*args` that is one of several tuples makes one of several calls. */
function callWithEach(
  target: CallTarget,
  args: readonly Argument[],
  index: number,
  expected: Type | undefined,
): CallResult {
  const argument = args[index];
  const results = (argument?.options ?? []).map((option) =>
    callOverloads(
      target,
      args.map((other) =>
        other === argument
          ? { ...other, options: undefined, type: () => option }
          : other.options
            ? { ...other, options: undefined }
            : other,
      ),
      expected,
    ),
  );
  const { errors, bindings, returns } = combine(
    results,
    union(results.map((result) => result.returns)),
  );
  if (errors.length && target.signatures.length > 1) return noMatch(target, args);
  return {
    returns,
    bindings,
    errors: errors.filter(
      (error, i) =>
        errors.findIndex(
          ({ rule, argument }) => rule === error.rule && argument?.node === error.argument?.node,
        ) === i,
    ),
  };
}

function noMatch(target: CallTarget, args: readonly Argument[]): CallResult {
  const shown = (): string =>
    args
      .filter(({ node }) => node)
      .map(
        (argument) =>
          (argument.name
            ? `${argument.name}=`
            : argument.kind === "star"
              ? "*"
              : argument.kind === "doubleStar"
                ? "**"
                : "") + describeType(argument.type()),
      )
      .join(", ");
  return {
    returns: UNKNOWN,
    bindings: [],
    errors: [
      {
        rule: "no-matching-overload",
        site: target.site,
        message: () =>
          `No overload of ${target.label} accepts the arguments \`(${shown().slice(0, 300)})\``,
      },
    ],
  };
}

export const isOpenEnded = (argument: Argument): boolean => {
  const type = argument.kind === "star" ? argument.type() : undefined;
  return argument.kind === "doubleStar" || (type?.kind === "tuple" && type.rest !== undefined);
};

type Match = readonly [Candidate, Binding];

function choose(
  candidates: readonly Candidate[],
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult | undefined {
  const openEnded = args.filter(isOpenEnded);
  const matches: Match[] = [];
  let lastResort: Binding | undefined;
  for (const item of candidates) {
    const binding = bind(item, expected);
    if (binding.errors.length) continue;
    if (hasMismatchedLiteral(binding)) {
      lastResort ??= binding;
      continue;
    }
    matches.push([item, binding]);
    if (!openEnded.length && coversMaterializations([item, binding], candidates, [])) break;
  }
  // An argument of unknown length prefers an overload that takes any number.
  const variadic = matches.filter(([{ matching }]) =>
    matching.pairs.some(
      ({ argument, parameter }) => openEnded.includes(argument) && isVariadic(parameter),
    ),
  );
  const remaining = variadic.length ? variadic : matches;
  const first = remaining[0]?.[1];
  if (!first) return lastResort && resultOf(lastResort);
  if (remaining.length === 1) return resultOf(first);
  const competing = remaining.map(([item]) => item);
  const decisive = remaining.findIndex((match, i) =>
    coversMaterializations(match, competing, competing.slice(0, i)),
  );
  const possible = (decisive < 0 ? remaining : remaining.slice(0, decisive + 1)).map(
    ([, binding]) => binding,
  );
  return possible.every(({ returns }) => isEquivalent(returns, first.returns))
    ? resultOf(first)
    : { returns: UNKNOWN, errors: [], bindings: possible.toReversed() };
}

/**
 * Whether this overload and the `earlier` ones accept whatever the gradual arguments may really be,
 * so that none after it can be meant. An argument that all `competing` overloads take as
 * the same type decides nothing.
 */
function coversMaterializations(
  [item, binding]: Match,
  competing: readonly Candidate[],
  earlier: readonly Candidate[],
): boolean {
  return item.matching.pairs.every((pair) => {
    const { argument, parameter, element } = pair;
    if (parameter.type.kind === "dynamic") return true;
    const type = element ?? argument.type(binding.expected.get(argument));
    if (!(type.contains & Contains.Dynamic)) return true;
    const pairsOf = ({ matching }: Candidate): MatchedArgument[] =>
      matching.pairs.filter((other) => other.argument === argument);
    const nth = pairsOf(item).indexOf(pair);
    const takenBy = (competitor: Candidate): Type => {
      const pairs = pairsOf(competitor);
      const { type: declared } = (pairs[nth] ?? pairs.at(-1) ?? pair).parameter;
      const { typeParameters } = competitor.signature;
      return erase(
        declared.kind === "typevar" && typeParameters.includes(declared) && !declared.part
          ? upperBound(declared)
          : declared,
        typeParameters,
      );
    };
    const wanted = takenBy(item);
    if (competing.every((competitor) => isEquivalent(takenBy(competitor), wanted))) return true;
    // Plain `type`, which `type[Any]` materializes to, is assignable to every class.
    const isWithin = type.kind === "subclassOf" ? isSubtype : isAssignable;
    return isWithin(
      materialize(type, "top"),
      union([...earlier, item].map((competitor) => materialize(takenBy(competitor), "top"))),
    );
  });
}

/** The types that `type` is the union of, where the specification lets a call try each. */
function alternatives(type: Type): readonly Type[] | undefined {
  const expanded = expandAlias(type);
  if (expanded.kind === "union") return expanded.members;
  if (expanded.kind === "typevar" && !expanded.part) return alternatives(upperBound(expanded));
  if (expanded.kind !== "tuple" || expanded.rest) {
    const literals = literalExpansion(expanded);
    return literals?.includes(expanded) ? undefined : literals;
  }
  for (const [i, element] of expanded.prefix.entries()) {
    // An alias can be a tuple that holds itself.
    const options = bounded(undefined, () => alternatives(element), 8);
    if (options) return options.map((option) => tupleType(expanded.prefix.with(i, option)));
  }
  return undefined;
}

/**
 * Splits one argument after another, from the left, until every list matches an overload. It goes
 * depth first, so that a list that can never match is found after few steps.
 */
function expand(
  target: CallTarget,
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult | undefined {
  const results: CallResult[] = [];
  let budget = MAX_EXPANSIONS;
  const split = (list: readonly Argument[]): boolean => {
    for (const [i, argument] of list.entries()) {
      const options = argument.context === "lambda" ? undefined : alternatives(argument.type());
      if (!options) continue;
      return options.every((option) => {
        if (budget-- <= 0) return true;
        const narrower = list.with(i, { ...argument, context: undefined, type: () => option });
        const result = choose(candidatesFor(target, narrower), narrower, expected);
        if (result) results.push(result);
        return result !== undefined || split(narrower);
      });
    }
    return false;
  };
  return split(args)
    ? combine(results, budget < 0 ? UNKNOWN : union(results.map(({ returns }) => returns)))
    : undefined;
}
