/** Choosing among overloads, by the steps of the typing specification. */
import { isAssignable, isEquivalent } from "../relations/relation.js";
import { display } from "../types/display.js";
import { literalExpansion } from "../types/intersections.js";
import { materialize } from "../types/materialize.js";
import { Contains, type Type, UNKNOWN } from "../types/model.js";
import { erase, expandAlias } from "../types/substitute.js";
import { tupleType } from "../types/tuples.js";
import { union } from "../types/unions.js";
import { bind, type Candidate, candidate } from "./binding.js";
import {
  type Argument,
  type Binding,
  type CallResult,
  combine,
  resultOf,
  type Target,
} from "./model.js";

/** Expansion multiplies argument lists. Past this many, the call is not decided. */
const MAX_EXPANSIONS = 256;

export function callOverloads(
  target: Target,
  args: readonly Argument[],
  expected?: Type,
): CallResult {
  const all = candidatesFor(target, args);
  const fitting = all.length === 1 ? all : all.filter(({ matching }) => !matching.errors.length);
  const [only] = fitting;
  if (only && fitting.length === 1) return resultOf(bind(only, expected));
  return (
    choose(fitting, args, expected) ??
    (only && expand(target, args, expected)) ??
    noMatch(target, args)
  );
}

const candidatesFor = (target: Target, args: readonly Argument[]): Candidate[] =>
  target.signatures.map((signature, i) => candidate(target, i, signature, args));

function noMatch(target: Target, args: readonly Argument[]): CallResult {
  const shown = (): string =>
    args
      .filter(({ node }) => node)
      .map((argument) => (argument.name ? `${argument.name}=` : "") + display(argument.type()))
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

const isOpenEnded = (argument: Argument): boolean => {
  const type = argument.kind === "star" ? argument.type() : undefined;
  return argument.kind === "doubleStar" || (type?.kind === "tuple" && type.rest !== undefined);
};

function choose(
  candidates: readonly Candidate[],
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult | undefined {
  const openEnded = args.filter(isOpenEnded);
  const matches: [Candidate, Binding][] = [];
  for (const item of candidates) {
    const binding = item.matching.errors.length ? undefined : bind(item, expected);
    if (!binding || binding.errors.length) continue;
    matches.push([item, binding]);
    if (!openEnded.length && !isGradual(item, binding)) break;
  }
  // An argument of unknown length prefers an overload that takes any number.
  const variadic = matches.filter(([{ matching }]) =>
    matching.pairs.some(
      ({ argument, parameter }) =>
        openEnded.includes(argument) &&
        (parameter.category === "variadic" || parameter.category === "keywords"),
    ),
  );
  const remaining = variadic.length ? variadic : matches;
  const [first] = remaining;
  if (!first) return undefined;
  const decisive = remaining.findIndex(([item, binding]) =>
    coversMaterializations(
      item,
      binding,
      remaining.map(([other]) => other),
    ),
  );
  const possible = decisive < 0 ? remaining : remaining.slice(0, decisive + 1);
  const agreed = possible.every(([, { returns }]) => isEquivalent(returns, first[1].returns));
  return agreed
    ? resultOf(first[1])
    : { ...resultOf(first[1]), returns: UNKNOWN, bindings: possible.map(([, binding]) => binding) };
}

const typeOfPair = (
  { argument, element }: Candidate["matching"]["pairs"][number],
  binding: Binding,
): Type => element ?? argument.type(binding.expected.get(argument));

const isGradual = (item: Candidate, binding: Binding): boolean =>
  item.matching.pairs.some((pair) => typeOfPair(pair, binding).contains & Contains.Dynamic);

/** Whether the overload accepts whatever its gradual arguments may really be, so that none after it can be meant. */
function coversMaterializations(
  item: Candidate,
  binding: Binding,
  all: readonly Candidate[],
): boolean {
  const accepted = ({ signature }: Candidate, type: Type): Type =>
    erase(type, signature.typeParameters);
  return item.matching.pairs.every((pair) => {
    const type = typeOfPair(pair, binding);
    if (!(type.contains & Contains.Dynamic)) return true;
    const wanted = accepted(item, pair.parameter.type);
    const decides = all.some((other) =>
      other.matching.pairs.some(
        ({ argument, parameter }) =>
          argument === pair.argument && !isEquivalent(accepted(other, parameter.type), wanted),
      ),
    );
    const bound =
      pair.parameter.type.kind === "typevar" ? pair.parameter.type.info.bound() : undefined;
    return (
      (!decides && !bound) ||
      isAssignable(materialize(type, "top"), materialize(bound ?? wanted, "top"))
    );
  });
}

/** The types that `type` is the union of, where the specification lets a call try each. */
function alternatives(type: Type): readonly Type[] | undefined {
  const expanded = expandAlias(type);
  if (expanded.kind === "union")
    return expanded.members.flatMap((member) =>
      member.kind === "tuple" ? [member] : (literalExpansion(member) ?? [member]),
    );
  if (expanded.kind !== "tuple" || expanded.rest) return literalExpansion(expanded);
  let rows: Type[][] = [[]];
  for (const element of expanded.prefix) {
    const options = alternatives(element) ?? [element];
    if (rows.length * options.length > MAX_EXPANSIONS) return undefined;
    rows = rows.flatMap((row) => options.map((option) => [...row, option]));
  }
  return rows.length > 1 ? rows.map((row) => tupleType(row)) : undefined;
}

/** Expands one argument after another, from the left, until every list matches an overload. */
function expand(
  target: Target,
  args: readonly Argument[],
  expected: Type | undefined,
): CallResult | undefined {
  let unmatched = [args];
  const results: CallResult[] = [];
  for (const [i, argument] of args.entries()) {
    const options = argument.context === "lambda" ? undefined : alternatives(argument.type());
    if (!options) continue;
    if (unmatched.length * options.length > MAX_EXPANSIONS) return combine(results, UNKNOWN);
    unmatched = unmatched
      .flatMap((list) =>
        options.map((option) =>
          list.with(i, { ...argument, context: undefined, type: () => option }),
        ),
      )
      .filter((list) => {
        const result = choose(candidatesFor(target, list), list, expected);
        if (result) results.push(result);
        return !result;
      });
    if (!unmatched.length) return combine(results, union(results.map(({ returns }) => returns)));
  }
  return undefined;
}
