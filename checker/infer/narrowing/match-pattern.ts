/** Trying one pattern against a type. */
import type * as ast from "../../syntax/ast.js";
import { NEVER, type Type } from "../../types/model.js";
import { mapUnion, union, unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import { matchClass } from "./class-patterns.js";
import { matchMapping, matchSequence } from "./container-patterns.js";
import { narrowByEquality, narrowByIdentity } from "./values.js";

export interface PatternMatch {
  /** The part of the subject that can match, and the part that can fail to. */
  readonly matched: Type;
  readonly rest: Type;
  readonly captures: ReadonlyMap<string, Type>;
}

/**
 * The parts of a value that a pattern tests, by attribute, key or position, with their patterns.
 */
export type Parts = ReadonlyMap<string, { readonly type: Type; readonly pattern: ast.Pattern }>;

// eslint-disable-next-line no-restricted-syntax -- it is no cache: it stays empty
const NO_CAPTURES: ReadonlyMap<string, Type> = new Map();

export const noMatch = (subject: Type): PatternMatch => ({
  matched: NEVER,
  rest: subject,
  captures: NO_CAPTURES,
});
export const canMatch = ({ matched }: PatternMatch): boolean => matched.kind !== "never";
export const mustMatch = ({ rest }: PatternMatch): boolean => rest.kind === "never";

/** The captures of `matches` together. A name that several capture gets the union of its types. */
export function capturesOf(matches: readonly PatternMatch[]): Map<string, Type> {
  const captures = new Map<string, Type>();
  for (const match of matches.filter(canMatch))
    for (const [name, type] of match.captures)
      captures.set(name, union([captures.get(name) ?? NEVER, type]));
  return captures;
}

/** Matches each union member separately, so that one subpattern narrows what the others see. */
export function matchMembers(subject: Type, attempt: (member: Type) => PatternMatch): PatternMatch {
  const matches = new Map(unionMembers(subject).map((member) => [member, attempt(member)]));
  return {
    matched: mapUnion(subject, (member) => matches.get(member)?.matched ?? NEVER),
    rest: mapUnion(subject, (member) => matches.get(member)?.rest ?? member),
    captures: capturesOf([...matches.values()]),
  };
}

export function matchPattern(
  inference: ScopeInference,
  pattern: ast.Pattern,
  subject: Type,
): PatternMatch {
  switch (pattern.kind) {
    case "MatchStar":
    case "MatchAs": {
      const inner =
        pattern.kind === "MatchAs" && pattern.pattern
          ? matchPattern(inference, pattern.pattern, subject)
          : { matched: subject, rest: NEVER, captures: NO_CAPTURES };
      return pattern.name
        ? { ...inner, captures: new Map(inner.captures).set(pattern.name.id, inner.matched) }
        : inner;
    }
    case "MatchOr": {
      let rest = subject;
      const matches = pattern.patterns.map((option) => {
        const match = matchPattern(inference, option, rest);
        ({ rest } = match);
        return match;
      });
      return {
        matched: union(matches.map(({ matched }) => matched)),
        rest,
        captures: capturesOf(matches),
      };
    }
    case "MatchSingleton":
    case "MatchValue": {
      const narrow = pattern.kind === "MatchValue" ? narrowByEquality : narrowByIdentity;
      const value = typeOf(inference, pattern.value);
      return {
        matched: narrow(subject, value, true),
        rest: narrow(subject, value, false),
        captures: NO_CAPTURES,
      };
    }
    case "MatchClass":
      return matchClass(inference, pattern, subject);
    case "MatchSequence":
      return matchMembers(subject, (member) => matchSequence(inference, pattern, member));
    case "MatchMapping":
      return matchMembers(subject, (member) => matchMapping(inference, pattern, member));
  }
}
