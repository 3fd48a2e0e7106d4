/** Sequence and mapping patterns, each tried against one member of a union. */
import { anyInstanceOf } from "../../calls/stdlib-results.js";
import { argumentsAs, iterate } from "../../operations/iteration.js";
import { exclude, runtimeType } from "../../operations/runtime-types.js";
import { splitAround } from "../../operations/tuple-slices.js";
import { schemaOf } from "../../operations/typed-dicts/items.js";
import { isAssignable, isSubtype } from "../../relations/relation.js";
import type * as ast from "../../syntax/ast.js";
import {
  stdlibInstance,
  isObject,
  objectType,
  strType,
  stringValue,
} from "../../types/construct.js";
import { intersect } from "../../types/intersections.js";
import { NEVER, type TupleType, type Type, UNKNOWN } from "../../types/model.js";
import {
  homogeneousTuple,
  minimumLength,
  resizeTuple,
  tupleElement,
  tupleType,
} from "../../types/tuples.js";
import { union, unionMembers } from "../../types/unions.js";
import { semantics, type TypedDictSchema } from "../../types/type-store.js";
import { typeOf } from "../expressions/expression.js";
import type { ScopeInference } from "../scope-inference.js";
import { instancesWithin } from "./class-tests.js";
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

/** A tuple that fails to match becomes a union, with one member for each element that can fail. */
const MAX_FAILING_ELEMENTS = 8;

function everyInstanceOf(qualified: string): Type {
  const cls = semantics().stdlibClass(qualified);
  return cls ? anyInstanceOf(cls) : UNKNOWN;
}

/** A type variable or a `NewType` is matched as its bound or base, but is not replaced by it. */
function matchByRuntimeType(
  member: Type,
  attempt: (part: Type) => PatternMatch,
): PatternMatch | undefined {
  const runtime = runtimeType(member);
  if (runtime === member) return undefined;
  const match = matchMembers(runtime, attempt);
  return {
    ...match,
    matched: canMatch(match) ? member : NEVER,
    rest: mustMatch(match) ? NEVER : member,
  };
}

/** The elements of the part of `member` that is a sequence. */
function sequenceElements(member: Type, sequence: Type): TupleType {
  if (isObject(member) || member.kind === "dynamic") return homogeneousTuple(member);
  return isAssignable(member, everyInstanceOf("typing.Sequence"))
    ? iterate(member)
    : homogeneousTuple(argumentsAs(sequence, "typing.Sequence")?.[0] ?? UNKNOWN);
}

/** The type that each subpattern is tried against, or `undefined` if the length is never right. */
function alignedElements(
  elements: TupleType,
  length: number,
  star: number,
): readonly Type[] | undefined {
  if (star < 0) return resizeTuple(elements, length);
  const split = splitAround(elements, star, length - star - 1);
  const middle = split && tupleElement(split.middle);
  return (
    split &&
    middle && [
      ...split.before,
      stdlibInstance("builtins.list", [middle.kind === "never" ? UNKNOWN : middle]),
      ...split.after,
    ]
  );
}

/** The sequences that no sequence pattern matches. */
const textTypes = (): Type =>
  union(["str", "bytes", "bytearray"].map((name) => stdlibInstance(`builtins.${name}`)));

/** The elements of `type`, if sequence patterns apply to each of its values. */
export const certainElements = (type: Type): TupleType | undefined =>
  isSubtype(type, everyInstanceOf("typing.Sequence")) &&
  !isSubtype(type, textTypes()) &&
  !isAssignable(strType(), type)
    ? iterate(type)
    : undefined;

export function elementParts(
  { patterns }: ast.MatchSequence,
  type: Type,
  length: number,
): Parts | undefined {
  const star = patterns.findIndex(({ kind }) => kind === "MatchStar");
  if (star < 0 ? length !== patterns.length : length < patterns.length - 1) return undefined;
  const elements = resizeTuple(iterate(type), length);
  return new Map(
    patterns.flatMap((pattern, i) => {
      const at = star < 0 || i < star ? i : i + length - patterns.length;
      return i === star ? [] : [[`[${at}]`, { type: elements?.[at] ?? UNKNOWN, pattern }]];
    }),
  );
}

export function matchSequence(
  inference: ScopeInference,
  pattern: ast.MatchSequence,
  member: Type,
): PatternMatch {
  const byRuntimeType = matchByRuntimeType(member, (part) =>
    matchSequence(inference, pattern, part),
  );
  if (byRuntimeType) return byRuntimeType;
  const anySequence = everyInstanceOf("typing.Sequence");
  const text = textTypes();
  const isSequence = isSubtype(member, anySequence);
  const candidate =
    isSubtype(member, text) || schemaOf(member)
      ? NEVER
      : isObject(member)
        ? anySequence
        : instancesWithin(member, anySequence);
  if (candidate.kind === "never") return noMatch(member);
  const { patterns } = pattern;
  const star = patterns.findIndex(({ kind }) => kind === "MatchStar");
  const elements = sequenceElements(member, candidate);
  const aligned = alignedElements(elements, patterns.length, star);
  const matches = patterns.map((inner, i) => matchPattern(inference, inner, aligned?.[i] ?? NEVER));
  if (!aligned || !matches.every(canMatch)) return noMatch(member);
  const captures = capturesOf(matches);
  const hasLength = star < 0 ? !elements.rest : minimumLength(elements) >= patterns.length - 1;
  const isCertain = hasLength && matches.every(mustMatch);
  if (member.kind !== "tuple" || (member.rest && star >= 0)) {
    // No sequence pattern matches a string, which a `Sequence[str]` may be.
    const rest =
      !isCertain || (isSequence && isAssignable(strType(), member))
        ? member
        : isSequence
          ? NEVER
          : union([exclude(member, anySequence), intersect([member, text])]);
    return { matched: isSequence ? candidate : exclude(candidate, text), rest, captures };
  }
  const slots = star < 0 ? aligned : member.prefix;
  const slotOf = (i: number): number =>
    star < 0 || i < star ? i : i + slots.length - patterns.length;
  const narrowed = [...slots];
  const failures: Type[] = [];
  for (const [i, match] of matches.entries()) {
    if (i === star) continue;
    narrowed[slotOf(i)] = match.matched;
    if (!mustMatch(match)) failures.push(tupleType(slots.with(slotOf(i), match.rest)));
  }
  return {
    matched: tupleType(narrowed),
    rest: hasLength && failures.length <= MAX_FAILING_ELEMENTS ? union(failures) : member,
    captures,
  };
}

/**
 * What a mapping holds under a key, and whether the key is always there. `Never` if it never is.
 */
interface Entry {
  readonly type: Type;
  readonly required: boolean;
}

function typedDictEntry(schema: TypedDictSchema, key: Type): Entry {
  const name = stringValue(key);
  const extra = schema.extra?.type ?? objectType();
  if (name !== undefined) return schema.items.get(name) ?? { type: extra, required: false };
  const values = isAssignable(key, strType())
    ? [...schema.items.values()].map(({ type }) => type)
    : undefined;
  return { type: values ? union([...values, extra]) : NEVER, required: false };
}

export function matchMapping(
  inference: ScopeInference,
  pattern: ast.MatchMapping,
  member: Type,
): PatternMatch {
  const byRuntimeType = matchByRuntimeType(member, (part) =>
    matchMapping(inference, pattern, part),
  );
  if (byRuntimeType) return byRuntimeType;
  const anyMapping = everyInstanceOf("typing.Mapping");
  const schema = schemaOf(member);
  const known = schema ? [strType(), objectType()] : argumentsAs(member, "typing.Mapping");
  const candidate = known ? member : intersect([member, anyMapping]);
  if (!unionMembers(candidate).length) return noMatch(member);
  // If only a subclass could be a mapping, the types of the keys and values are unknown.
  const unknown = isObject(member) || member.kind === "dynamic" ? member : UNKNOWN;
  const [keys = unknown, values = unknown] = known ?? [];
  const matches = pattern.items.map(({ key, pattern: inner }) => {
    const entry = schema
      ? typedDictEntry(schema, typeOf(inference, key))
      : { type: values, required: false };
    const match = matchPattern(inference, inner, entry.type);
    return entry.required ? match : { ...match, rest: UNKNOWN };
  });
  if (!matches.every(canMatch)) return noMatch(member);
  const captures = capturesOf(matches);
  if (pattern.rest) captures.set(pattern.rest.id, stdlibInstance("builtins.dict", [keys, values]));
  return {
    matched: candidate,
    rest: !matches.every(mustMatch) ? member : known ? NEVER : exclude(member, anyMapping),
    captures,
  };
}

/** Only the required items of a TypedDict are sure to be there. */
export function itemParts(
  inference: ScopeInference,
  { items }: ast.MatchMapping,
  type: Type,
): Parts | undefined {
  const schema = schemaOf(type);
  const parts = new Map(
    items.flatMap(({ key, pattern }) => {
      const name = stringValue(typeOf(inference, key));
      const item = name === undefined ? undefined : schema?.items.get(name);
      return item?.required ? [[`["${name}"]`, { type: item.type, pattern }]] : [];
    }),
  );
  return schema && parts.size === items.length ? parts : undefined;
}
