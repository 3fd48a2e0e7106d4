/** Comparison operators: rich comparisons with reflection, identity, membership and tuples. */
import { positional } from "../calls/model.js";
import { readDunder } from "../classes/attributes.js";
import { isDisjoint } from "../relations/disjoint.js";
import type { CompareOperator } from "../syntax/ast.js";
import { boolFromTruth, boolLiteral, boolType, intValue, stringValue } from "../types/construct.js";
import type { LiteralType, Truth, TupleType, Type } from "../types/model.js";
import { asTuple } from "../types/mro.js";
import { bounded } from "../types/query.js";
import { tupleElement } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import { alternativesOf, areAlike, equalValues, hasBuiltInEquality } from "./equality.js";
import { elementOf } from "./iteration.js";
import {
  callEitherSide,
  unionOverAll,
  forEachCase,
  type Observer,
  widenedMembers,
} from "./operators.js";
import { type Complain, IGNORE } from "./outcome.js";
import { isOneObject, runtimeType, singleObject } from "./runtime-types.js";
import { callSpecial } from "./special-methods.js";
import { negateTruth, truthiness } from "./truthiness.js";
import { schemaOf } from "./typed-dicts/items.js";

export type RichOperator = Exclude<CompareOperator, "is" | "is not" | "in" | "not in">;

const METHODS: Readonly<Record<RichOperator, readonly [string, string]>> = {
  "==": ["__eq__", "__eq__"],
  "!=": ["__ne__", "__ne__"],
  "<": ["__lt__", "__gt__"],
  "<=": ["__le__", "__ge__"],
  ">": ["__gt__", "__lt__"],
  ">=": ["__ge__", "__le__"],
};

function areIdentical(left: Type, right: Type): Truth {
  if (left.kind === "never" || right.kind === "never") return undefined;
  if (
    left.kind === "union" &&
    right.kind === "literal" &&
    left.members.some((member) => areAlike(member, right) && member.value === right.value)
  )
    return undefined;
  if (isDisjoint(runtimeType(left), runtimeType(right))) return false;
  const object = singleObject(left);
  return (object && object === singleObject(right)) || (left === right && isOneObject(left))
    ? true
    : undefined;
}

/** The type of `left op right`, or `undefined` if it is not supported. */
export function compare(
  left: Type,
  op: CompareOperator,
  right: Type,
  report: Complain = IGNORE,
  observe?: Observer,
): Type | undefined {
  if (op === "is" || op === "is not") {
    const same = areIdentical(left, right);
    return boolFromTruth(op === "is" ? same : negateTruth(same));
  }
  if (op === "in" || op === "not in")
    return unionOverAll(unionMembers(right).length ? unionMembers(right) : [right], (container) => {
      const found = contains(container, left, report, observe);
      return found && boolFromTruth(op === "in" ? found.truth : negateTruth(found.truth));
    });
  const [a, b] = [comparedTuple(left, op), comparedTuple(right, op)];
  if (a && b) return bounded(boolType(), () => compareTuples(a, op, b, report), 4);
  if (
    (op === "==" || op === "!=") &&
    hasBuiltInEquality(left, op) &&
    hasBuiltInEquality(right, op)
  ) {
    const equal = equalValues(left, right, op);
    return boolFromTruth(op === "==" ? equal : negateTruth(equal));
  }
  if (left.kind === "union")
    return unionOverAll(widenedMembers(left.members, right), (member) =>
      compare(member, op, right, report, observe),
    );
  if (right.kind === "union")
    return unionOverAll(widenedMembers(right.members, left), (member) =>
      compare(left, op, member, report, observe),
    );
  const truth =
    left.kind === "literal" && right.kind === "literal"
      ? compareLiterals(left, op, right)
      : undefined;
  if (truth !== undefined) return boolLiteral(truth);
  const [method, reflected] = METHODS[op];
  return (
    callEitherSide(left, method, positional(right), reflected, false, observe) ??
    (op === "==" || op === "!="
      ? boolType()
      : forEachCase(left, right, (one, other) => compare(one, op, other, report, observe)))
  );
}

/** The elements of a tuple, or of a subclass that keeps the comparison of tuples. */
function comparedTuple(type: Type, op: RichOperator): TupleType | undefined {
  const tuple = asTuple(type);
  return tuple &&
    (type.kind === "tuple" ||
      readDunder(type, METHODS[op][0])?.owner?.qualified === "builtins.tuple")
    ? tuple
    : undefined;
}

export function ordered<T>(a: T, op: RichOperator, b: T): boolean {
  switch (op) {
    case "==":
      return a === b;
    case "!=":
      return a !== b;
    case "<":
      return a < b;
    case "<=":
      return a <= b;
    case ">":
      return a > b;
    case ">=":
      return a >= b;
  }
}

function compareLiterals(left: LiteralType, op: RichOperator, right: LiteralType): Truth {
  if (left.enumClass || right.enumClass) return undefined;
  const [a, b] = [intValue(left), intValue(right)];
  if (a !== undefined && b !== undefined) return ordered(a, op, b);
  return left.family === right.family ? ordered(left.value, op, right.value) : undefined;
}

/** Tuples compare at their first elements that differ, and otherwise by length. */
function compareTuples(
  left: TupleType,
  op: RichOperator,
  right: TupleType,
  report: Complain,
): Type | undefined {
  const isEquality = op === "==" || op === "!=";
  if (left.rest || right.rest)
    return isEquality ? boolType() : orderVariableTuples(left, op, right);
  const results: Type[] = [];
  for (const [i, a] of left.prefix.entries()) {
    const b = right.prefix[i];
    if (!b) break;
    const answer = truthiness(compare(a, "==", b) ?? boolType(), report);
    // Python does not ask an element whether it equals itself.
    const same = answer === true || areIdentical(a, b);
    if (same) continue;
    const result = isEquality ? boolLiteral(op === "!=") : compare(a, op, b, report);
    if (!result) return undefined;
    results.push(result);
    if (answer === false && (same === false || hasBuiltInEquality(a, "=="))) return union(results);
  }
  return union([...results, boolLiteral(ordered(left.prefix.length, op, right.prefix.length))]);
}

function orderVariableTuples(
  left: TupleType,
  op: RichOperator,
  right: TupleType,
): Type | undefined {
  const pairs = left.prefix.flatMap((element, i) =>
    right.prefix[i] ? [compare(element, op, right.prefix[i])] : [],
  );
  const [a, b] = [left, right].map((tuple) =>
    tupleElement({ ...tuple, prefix: tuple.prefix.slice(pairs.length) }),
  );
  const results = [
    ...pairs,
    a && b && a.kind !== "never" && b.kind !== "never" ? compare(a, op, b) : boolType(),
  ];
  return results.every((result) => result !== undefined)
    ? union([...results, boolType()])
    : undefined;
}

/** Whether a TypedDict always has `key`, or never does. */
export function hasKey(mapping: Type, key: string): Truth {
  const schema = schemaOf(mapping);
  const item = schema && (schema.items.get(key) ?? schema.extra);
  return item?.required ? true : item?.type.kind === "never" ? false : undefined;
}

/** The truth that all of `items` have. */
function commonTruth<T>(items: readonly T[], truthOf: (item: T) => Truth): Truth {
  const [first] = items;
  const truth = first === undefined ? undefined : truthOf(first);
  return truth !== undefined && items.every((item) => truthOf(item) === truth) ? truth : undefined;
}

function isAmong(item: Type, elements: readonly Type[]): Truth {
  if (!elements.length) return false;
  const keys = new Set(
    elements.flatMap((element) => {
      const [only, more] = alternativesOf(element, "in");
      return more ? [] : (only?.key ?? []);
    }),
  );
  return commonTruth(alternativesOf(item, "in"), ({ type, key }) => {
    if (key !== undefined && keys.has(key)) return true;
    const truths = elements.map((element) => equalValues(type, element, "in"));
    return truths.includes(true) ? true : truths.includes(undefined) ? undefined : false;
  });
}

function contains(
  container: Type,
  item: Type,
  report: Complain,
  observe: Observer | undefined,
): { truth: Truth } | undefined {
  const items = unionMembers(item);
  if (container.kind === "literal" && typeof container.value === "string" && !container.enumClass) {
    const { family, value: text } = container;
    if (
      items.every((part): part is LiteralType => part.kind === "literal" && part.family === family)
    )
      return { truth: commonTruth(items, ({ value }) => text.includes(String(value))) };
  }
  if (container.kind === "tuple" && !container.rest)
    return { truth: isAmong(item, container.prefix) };
  if (schemaOf(container))
    return {
      truth: commonTruth(items, (part) => {
        const key = stringValue(part);
        return key === undefined ? undefined : hasKey(container, key);
      }),
    };
  const result = callSpecial(container, "__contains__", [item]);
  if (result) observe?.(result);
  if (result?.errors.length) return undefined;
  if (result?.definite) return { truth: truthiness(result.returns, report) };
  const problems: string[] = [];
  elementOf(container, (rule) => problems.push(rule));
  return problems.length ? undefined : { truth: undefined };
}
