/** Unary and binary operators, with reflection. Each gives `undefined` if it is not supported. */
import { callDunder } from "../calls/call.js";
import { type Argument, type CallResult, positional } from "../calls/model.js";
import { readDunder } from "../classes/attributes.js";
import { isSubtype } from "../relations/relation.js";
import type { BinaryOperator } from "../syntax/ast.js";
import { instanceOfKnown, intLiteral, intValue } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import type { Type } from "../types/model.js";
import { concatTuples } from "../types/tuples.js";
import { union } from "../types/unions.js";
import { foldLiterals } from "./literal-arithmetic.js";
import { succeeded } from "./outcome.js";

const METHOD_STEMS: Readonly<Record<BinaryOperator, string>> = {
  "+": "add",
  "-": "sub",
  "*": "mul",
  "@": "matmul",
  "/": "truediv",
  "//": "floordiv",
  "%": "mod",
  "**": "pow",
  "<<": "lshift",
  ">>": "rshift",
  "|": "or",
  "^": "xor",
  "&": "and",
};
const UNARY_METHODS = { "-": "__neg__", "+": "__pos__", "~": "__invert__" } as const;

/** Past this many pairs of literals, the operation is done on their classes. */
const MAX_PAIRS = 256;
const MAX_TUPLE_LENGTH = 64;

/** Told of each call that an operator made, so that deprecations can be reported. */
export type Observer = (result: CallResult) => void;

/** The union of `apply` over `types`, or `undefined` if it fails for any. */
export function forAll(
  types: readonly Type[],
  apply: (type: Type) => Type | undefined,
): Type | undefined {
  const results: Type[] = [];
  for (const type of types) {
    const result = apply(type);
    if (!result) return undefined;
    results.push(result);
  }
  return union(results);
}

export function unaryOperation(
  op: keyof typeof UNARY_METHODS,
  operand: Type,
  observe?: Observer,
): Type | undefined {
  if (operand.kind === "union")
    return forAll(operand.members, (member) => unaryOperation(op, member, observe));
  const value = intValue(operand);
  if (value !== undefined) return intLiteral(op === "-" ? -value : op === "~" ? ~value : value);
  const result = callDunder(operand, UNARY_METHODS[op], []);
  if (result) observe?.(result);
  return succeeded(result) ? result?.returns : undefined;
}

/** Python tries the right operand first if its class is a subclass that overrides the method. */
export function reflectedGoesFirst(
  left: Type,
  right: Type,
  reflected: string,
  mustOverride: boolean,
): boolean {
  const [a, b] = [nominal(left), nominal(right)];
  if (a.kind !== "instance" || b.kind !== "instance" || a.cls === b.cls || !isSubtype(b, a))
    return false;
  return !mustOverride || readDunder(a, reflected)?.owner !== readDunder(b, reflected)?.owner;
}

/** Calls `method` on the left operand or `reflected` on the right, whichever accepts the other. */
export function callEitherSide(
  left: Type,
  method: string,
  right: Argument,
  reflected: string | undefined,
  reflectFirst: boolean,
  observe?: Observer,
): Type | undefined {
  const forward = (): ReturnType<typeof callDunder> => callDunder(left, method, [right]);
  const backward = (): ReturnType<typeof callDunder> =>
    reflected ? callDunder(right.type(), reflected, [positional(left)]) : undefined;
  const partial: Type[] = [];
  for (const side of reflectFirst ? [backward, forward] : [forward, backward]) {
    const result = side();
    if (!result || result.errors.length) continue;
    observe?.(result);
    partial.push(result.returns);
    if (result.definite) return union(partial);
  }
  return undefined;
}

const widenedMembers = (members: readonly Type[], other: Type): readonly Type[] =>
  members.length * (other.kind === "union" ? other.members.length : 1) > MAX_PAIRS
    ? [...new Set(members.map((member) => (member.kind === "literal" ? nominal(member) : member)))]
    : members;

/** `operand` is the right operand as an argument, which lets a display fit what is expected of it. */
export function binaryOperation(
  left: Type,
  op: BinaryOperator,
  right: Type,
  observe?: Observer,
  operand = positional(right),
): Type | undefined {
  if (left.kind === "union")
    return forAll(widenedMembers(left.members, right), (member) =>
      binaryOperation(member, op, right, observe, operand),
    );
  if (right.kind === "union")
    return forAll(widenedMembers(right.members, left), (member) =>
      binaryOperation(left, op, member, observe),
    );
  if (left.kind === "dynamic" || right.kind === "dynamic")
    return left.kind === "dynamic" && (left.name === "Any" || right.kind !== "dynamic")
      ? left
      : right;
  if (left.kind === "never" || right.kind === "never") return left.kind === "never" ? left : right;
  if (left.kind === "literal" && right.kind === "literal") {
    const folded = foldLiterals(left, op, right);
    if (folded) return folded;
    if (op === "**" && (intValue(right) ?? 0n) < 0n && intValue(left) !== undefined)
      return instanceOfKnown("builtins.float");
  }
  if (
    op === "+" &&
    left.kind === "tuple" &&
    right.kind === "tuple" &&
    left.prefix.length + right.prefix.length <= MAX_TUPLE_LENGTH
  )
    return concatTuples([left, right]);
  if (left.kind === "typevar" && left.info.constraints().length) {
    // Both operands are the same one of the constraints, and if so is the result, it is the variable.
    const constraints = left.info.constraints();
    const results = constraints.map((constraint) =>
      binaryOperation(constraint, op, right === left ? constraint : right, observe),
    );
    if (results.every((result) => result !== undefined))
      return results.every((result, i) => constraints[i] && isSubtype(result, constraints[i]))
        ? left
        : union(results);
  }
  const stem = METHOD_STEMS[op];
  const reflected = left === right ? undefined : `__r${stem}__`;
  return callEitherSide(
    left,
    `__${stem}__`,
    operand,
    reflected,
    reflected !== undefined && reflectedGoesFirst(left, right, reflected, true),
    observe,
  );
}

/** `left op= right`. */
export function inPlaceOperation(
  left: Type,
  op: BinaryOperator,
  operand: Argument,
  observe?: Observer,
): Type | undefined {
  if (left.kind === "union")
    return forAll(left.members, (member) => inPlaceOperation(member, op, operand, observe));
  const result = callDunder(left, `__i${METHOD_STEMS[op]}__`, [operand]);
  const plain = (): Type | undefined => binaryOperation(left, op, operand.type(), observe, operand);
  if (!result) return plain();
  observe?.(result);
  if (result.errors.length) return undefined;
  return result.definite ? result.returns : union([result.returns, plain() ?? result.returns]);
}
