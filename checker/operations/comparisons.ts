/** Comparison operators: rich comparisons with reflection, identity, membership and tuples. */
import { callDunder } from "../calls/call.js";
import { positional } from "../calls/model.js";
import { isDisjoint } from "../relations/disjoint.js";
import type { CompareOperator } from "../syntax/ast.js";
import {
  boolFromTruth,
  boolLiteral,
  boolType,
  intValue,
  isInstanceOf,
  isNone,
  withoutDeclaredness,
} from "../types/construct.js";
import { literalExpansion } from "../types/intersections.js";
import type { LiteralType, Truth, TupleType, Type } from "../types/model.js";
import { asTuple } from "../types/mro.js";
import { tupleElement } from "../types/tuples.js";
import { union } from "../types/unions.js";
import { readDunder } from "../classes/attributes.js";
import { elementOf } from "./iteration.js";
import { callEitherSide, forAll, type Observer, reflectedGoesFirst } from "./operators.js";
import { type Complain, IGNORE } from "./outcome.js";
import { negateTruth, truthiness } from "./truthiness.js";

type RichOperator = Exclude<CompareOperator, "is" | "is not" | "in" | "not in">;

const METHODS: Readonly<Record<RichOperator, readonly [string, string]>> = {
  "==": ["__eq__", "__eq__"],
  "!=": ["__ne__", "__ne__"],
  "<": ["__lt__", "__gt__"],
  "<=": ["__le__", "__ge__"],
  ">": ["__gt__", "__lt__"],
  ">=": ["__ge__", "__le__"],
};

/** Whether the type has exactly one object. */
export function isSingleton(type: Type): boolean {
  switch (type.kind) {
    case "literal":
      return type.family === "bool" || type.family === "enum";
    case "instance":
      return (
        isNone(type) ||
        ["types.EllipsisType", "types.NotImplementedType", "typing._NoDefaultType"].some((name) =>
          isInstanceOf(type, name),
        ) ||
        (!isInstanceOf(type, "builtins.bool") && literalExpansion(type)?.length === 1)
      );
    case "class":
      return !type.args;
    case "function":
    case "module":
      return true;
    case "known":
      return type.detail.tag === "special";
    default:
      return false;
  }
}

/** The type of `left op right`, or `undefined` if it is not supported. */
export function compare(
  left: Type,
  op: CompareOperator,
  right: Type,
  complain: Complain = IGNORE,
  observe?: Observer,
): Type | undefined {
  if (op === "is" || op === "is not") {
    const same = isDisjoint(left, right)
      ? false
      : withoutDeclaredness(left) === withoutDeclaredness(right) && isSingleton(left)
        ? true
        : undefined;
    return boolFromTruth(op === "is" ? same : negateTruth(same));
  }
  if (left.kind === "union")
    return forAll(left.members, (member) => compare(member, op, right, complain, observe));
  if (right.kind === "union")
    return forAll(right.members, (member) => compare(left, op, member, complain, observe));
  if (op === "in" || op === "not in") {
    const found = contains(right, left, complain, observe);
    return found && boolFromTruth(op === "in" ? found.truth : negateTruth(found.truth));
  }
  if (left.kind === "literal" && right.kind === "literal") {
    const truth = compareLiterals(left, op, right);
    if (truth !== undefined) return boolLiteral(truth);
  }
  if ((op === "==" || op === "!=") && (excludesValue(left, right) || excludesValue(right, left)))
    return boolLiteral(op === "!=");
  if (
    (op === "==" || op === "!=") &&
    isSingleton(left) &&
    isSingleton(right) &&
    [left, right].every(comparesByIdentity)
  )
    return boolLiteral(
      (withoutDeclaredness(left) === withoutDeclaredness(right)) === (op === "=="),
    );
  const [method, reflected] = METHODS[op];
  const [a, b] = [left, right].map((type) =>
    type.kind === "tuple" ||
    (asTuple(type) && readDunder(type, method)?.owner?.qualified === "builtins.tuple")
      ? asTuple(type)
      : undefined,
  );
  if (a && b) return compareTuples(a, op, b, complain);
  const result = callEitherSide(
    left,
    method,
    positional(right),
    reflected,
    reflectedGoesFirst(left, right, reflected, false),
    observe,
  );
  return result ?? (op === "==" || op === "!=" ? boolType() : undefined);
}

export const comparesByIdentity = (type: Type): boolean =>
  ["builtins.object", "types.NoneType", "enum.Enum"].includes(
    readDunder(type, "__eq__")?.owner?.qualified ?? "",
  );

/** `str & ~Literal["a"]` is not equal to `"a"`. */
const excludesValue = (type: Type, value: Type): boolean =>
  type.kind === "intersection" &&
  value.kind === "literal" &&
  type.positive.every(({ kind }) => kind === "literalString") &&
  type.positive.length > 0 &&
  type.negative.includes(withoutDeclaredness(value));

function ordered<T>(a: T, op: RichOperator, b: T): boolean {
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
  const a = intValue(left),
    b = intValue(right);
  if (a !== undefined && b !== undefined) return ordered(a, op, b);
  if (left.family === right.family) return ordered(left.value, op, right.value);
  return op === "==" ? false : op === "!=" ? true : undefined;
}

/** Tuples compare at their first elements that differ, and otherwise by length. */
function compareTuples(
  left: TupleType,
  op: RichOperator,
  right: TupleType,
  complain: Complain,
): Type | undefined {
  const isEquality = op === "==" || op === "!=";
  if (left.rest || right.rest) {
    if (isEquality) return boolType();
    const pairs = left.prefix.flatMap((element, i) =>
      right.prefix[i] ? [compare(element, op, right.prefix[i])] : [],
    );
    const shared = pairs.length;
    const [a, b] = [left, right].map((tuple) =>
      tupleElement({ ...tuple, prefix: tuple.prefix.slice(shared) }),
    );
    const results = [
      ...pairs,
      a && b && a.kind !== "never" && b.kind !== "never" ? compare(a, op, b) : boolType(),
    ];
    return results.every((result) => result !== undefined)
      ? union([...results, boolType()])
      : undefined;
  }
  const results: Type[] = [];
  for (const [i, a] of left.prefix.entries()) {
    const b = right.prefix[i];
    if (!b) break;
    const equal = truthiness(compare(a, "==", b) ?? boolType(), complain);
    if (equal) continue;
    const result = isEquality ? boolLiteral(op === "!=") : compare(a, op, b, complain);
    if (!result) return undefined;
    results.push(result);
    if (equal === false) return union(results);
  }
  return union([...results, boolLiteral(ordered(left.prefix.length, op, right.prefix.length))]);
}

function contains(
  container: Type,
  item: Type,
  complain: Complain,
  observe: Observer | undefined,
): { truth: Truth } | undefined {
  if (
    container.kind === "literal" &&
    item.kind === "literal" &&
    typeof container.value === "string" &&
    container.family === item.family &&
    !item.enumClass
  )
    return { truth: container.value.includes(String(item.value)) };
  if (container.kind === "tuple" && !container.rest) {
    const truths = container.prefix.map((element) =>
      truthiness(compare(item, "==", element) ?? boolType()),
    );
    return { truth: truths.includes(true) ? true : truths.includes(undefined) ? undefined : false };
  }
  const result = callDunder(container, "__contains__", [positional(item)]);
  if (result) observe?.(result);
  if (result?.errors.length) return undefined;
  if (result?.definite) return { truth: truthiness(result.returns, complain) };
  const problems: string[] = [];
  elementOf(container, (rule) => problems.push(rule));
  return problems.length ? undefined : { truth: undefined };
}
