/** Class patterns: `case Point(x, y=0)`. */
import { readAttribute } from "../../classes/attributes.js";
import { hasExactClass } from "../../relations/disjoint.js";
import type * as ast from "../../syntax/ast.js";
import { subpatterns } from "../../syntax/walk.js";
import { stringValue } from "../../types/construct.js";
import { nominal } from "../../types/fallback.js";
import { subclassOf } from "../../types/meta.js";
import { NEVER, type Type, UNKNOWN } from "../../types/model.js";
import { classOf, inheritsFrom, inheritsUnknown } from "../../types/mro.js";
import { union } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import {
  instancesOutside,
  instancesWithin,
  type TestedClass,
  testedClasses,
} from "./class-tests.js";
import {
  canMatch,
  capturesOf,
  type PatternMatch,
  matchMembers,
  matchPattern,
  mustMatch,
  noMatch,
  type Parts,
} from "./match-pattern.js";

/** The classes whose one positional subpattern is matched against the whole subject. */
const SELF_MATCHING = [
  "bool",
  "bytearray",
  "bytes",
  "dict",
  "float",
  "frozenset",
  "int",
  "list",
  "set",
  "str",
  "tuple",
];

/** What the positional subpatterns of a class stand for. */
export type Positions =
  | { readonly kind: "self" | "unknown" }
  /** A name is absent where it is not a literal. */
  | {
      readonly kind: "attributes";
      readonly names: readonly (string | undefined)[];
      readonly types?: readonly Type[];
    }
  /** `__match_args__` is something other than a tuple of a known length. */
  | { readonly kind: "other"; readonly type: Type };

export function positionsOf(instances: Type): Positions {
  const plain = nominal(instances);
  if (instances.kind === "callable") return { kind: "attributes", names: [] };
  if (plain.kind !== "instance" && plain.kind !== "tuple") return { kind: "unknown" };
  const { cls } = classOf(plain);
  const member = readAttribute(subclassOf(plain), "__match_args__");
  if (!member) {
    if (SELF_MATCHING.some((name) => inheritsFrom(cls, `builtins.${name}`)))
      return { kind: "self" };
    return inheritsUnknown(cls) ? { kind: "unknown" } : { kind: "attributes", names: [] };
  }
  if (!member.definite) return { kind: "unknown" };
  // A tuple that is assigned without an annotation is widened when it is read through the class.
  const written = member.declared
    ? undefined
    : member.owner?.body
        .entries()
        .findLast(({ name }) => name === "__match_args__")
        ?.value();
  const type = written?.kind === "tuple" ? written : member.type;
  return type.kind === "tuple" && !type.rest
    ? { kind: "attributes", names: type.prefix.map(stringValue), types: type.prefix }
    : { kind: "other", type };
}

function matchAttribute(
  inference: ScopeInference,
  pattern: ast.Pattern,
  owner: Type,
  name: string | undefined,
): PatternMatch {
  const member = name === undefined ? undefined : readAttribute(owner, name);
  if (!member && name !== undefined && hasExactClass(owner)) return noMatch(UNKNOWN);
  const match = matchPattern(inference, pattern, member?.type ?? UNKNOWN);
  return member?.definite ? match : { ...match, rest: UNKNOWN };
}

function matchInstance(
  inference: ScopeInference,
  pattern: ast.MatchClass,
  member: Type,
  { instances, exact }: TestedClass,
): PatternMatch {
  const candidate = instancesWithin(member, instances);
  if (candidate.kind === "never") return noMatch(member);
  const positions = pattern.patterns.length ? positionsOf(instances) : undefined;
  const inside = matchMembers(candidate, (part) => {
    let matched = part;
    const matches = [
      ...pattern.patterns.map((inner, i) => {
        if (positions?.kind !== "self" || i > 0)
          return matchAttribute(
            inference,
            inner,
            part,
            positions?.kind === "attributes" ? positions.names[i] : undefined,
          );
        const whole = matchPattern(inference, inner, part);
        ({ matched } = whole);
        return whole;
      }),
      ...pattern.keywords.map((keyword) =>
        matchAttribute(inference, keyword.pattern, part, keyword.name.id),
      ),
    ];
    if (!matches.every(canMatch)) return noMatch(part);
    const [only, more] = matches;
    const rest = matches.every(mustMatch)
      ? NEVER
      : positions?.kind === "self" && only && !more
        ? only.rest
        : part;
    return { matched, rest, captures: capturesOf(matches) };
  });
  const rest =
    !exact || inside.rest === candidate
      ? member
      : union([instancesOutside(member, instances), inside.rest]);
  return { ...inside, rest };
}

export function matchClass(
  inference: ScopeInference,
  pattern: ast.MatchClass,
  subject: Type,
): PatternMatch {
  const tested = testedClasses(typeOf(inference, pattern.cls));
  if (!tested) {
    const inner = [...pattern.patterns, ...pattern.keywords.map((keyword) => keyword.pattern)];
    return {
      matched: subject,
      rest: subject,
      captures: capturesOf(inner.map((part) => matchPattern(inference, part, UNKNOWN))),
    };
  }
  return matchMembers(subject, (member) => {
    const matches = tested.map((cls) => matchInstance(inference, pattern, member, cls));
    const [only, more] = matches;
    return only && !more
      ? only
      : {
          matched: union(matches.map(({ matched }) => matched)),
          rest: member,
          captures: capturesOf(matches),
        };
  });
}

/** The attribute that each subpattern is tried against, where its name is known. */
export function attributeNames(pattern: ast.MatchClass, instances: Type): (string | undefined)[] {
  const positions = pattern.patterns.length ? positionsOf(instances) : undefined;
  return [
    ...pattern.patterns.map((_, i) =>
      positions?.kind === "attributes" ? positions.names[i] : undefined,
    ),
    ...pattern.keywords.map(({ name }) => name.id),
  ];
}

/** The attributes that the pattern tests, if every value of `type` is an instance that has them. */
export function attributeParts(
  inference: ScopeInference,
  pattern: ast.MatchClass,
  type: Type,
): Parts | undefined {
  const [tested, more] = testedClasses(typeOf(inference, pattern.cls)) ?? [];
  if (!tested?.exact || more || instancesOutside(type, tested.instances).kind !== "never")
    return undefined;
  const names = attributeNames(pattern, tested.instances);
  const parts = new Map(
    subpatterns(pattern).flatMap((inner, i) => {
      const name = names[i];
      const member = name === undefined ? undefined : readAttribute(type, name);
      return member?.definite ? [[`.${name}`, { type: member.type, pattern: inner }]] : [];
    }),
  );
  return parts.size === names.length ? parts : undefined;
}
