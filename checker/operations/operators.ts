/**
 * This folder says what Python's operations give, from the types of their operands alone.
 *
 * - Operators: `unaryOperation`, `binaryOperation` and `inPlaceOperation`, here, and `compare`
 *   (`comparisons.ts`).
 * - Subscripts: `getItem` and `changeItem` (`subscripts.ts`).
 * - Protocols: `iterate` and `awaited` (`iteration.ts`), `entered` (`context-managers.ts`) and
 *   `truthiness` (`truthiness.ts`).
 *
 * An operation does not know its place in the source. It reports errors through a callback.
 */
import { type Argument, type CallResult, positional } from "../calls/model.js";
import { readDunder } from "../classes/attributes.js";
import { isSubtype } from "../relations/relation.js";
import type { BinaryOperator } from "../syntax/ast.js";
import { stdlibInstance, intLiteral, intType, intValue } from "../types/construct.js";
import { nominal } from "../types/fallback.js";
import { type TupleType, type Type, UNKNOWN } from "../types/model.js";
import { concatTuples, homogeneousTuple, isTypeVarTuple, tupleElement } from "../types/tuples.js";
import { union, unionMembers } from "../types/unions.js";
import { foldLiterals } from "./literal-arithmetic.js";
import { succeeded } from "./outcome.js";
import { constraintsOf, runtimeType } from "./runtime-types.js";
import { callSpecial, callSpecialWith, type SpecialResult } from "./special-methods.js";
import { hasExactClass } from "../relations/disjoint.js";
import { isSubclass } from "../types/mro.js";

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
export function unionOverAll(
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

/** The result of an operation that is `supported`, or else the best guess at what was meant. */
export interface OperationResult {
  readonly type: Type;
  readonly supported: boolean;
}

const combined = (attempts: readonly OperationResult[]): OperationResult => ({
  type: union(attempts.map(({ type }) => type)),
  supported: attempts.every(({ supported }) => supported),
});

/** `variable` if each result is a subtype of its constraint; otherwise the union of `results`. */
function perConstraint(
  variable: Type,
  constraints: readonly Type[],
  results: readonly Type[],
): Type {
  const keepsKind = results.every(
    (result, i) => constraints[i] && isSubtype(result, constraints[i]),
  );
  return keepsKind ? variable : union(results);
}

/**
 * Applies an operation to each case of operands that are type variables or `NewType`s of a union.
 * Two operands of one constrained variable always take the same constraint. `undefined` if there
 * are no cases, or one fails.
 */
export function forEachCase(
  left: Type,
  right: Type,
  apply: (left: Type, right: Type) => Type | undefined,
): Type | undefined {
  const variable = constraintsOf(left).length ? left : right;
  const constraints = constraintsOf(variable);
  if (!constraints.length) {
    const [a, b] = [runtimeType(left), runtimeType(right)];
    return a === left && b === right ? undefined : apply(a, b);
  }
  const results = constraints.map((constraint) =>
    apply(left === variable ? constraint : left, right === variable ? constraint : right),
  );
  return results.every((result) => result !== undefined)
    ? perConstraint(variable, constraints, results)
    : undefined;
}

export function unaryOperation(
  op: keyof typeof UNARY_METHODS,
  operand: Type,
  observe?: Observer,
): OperationResult {
  const constraints = constraintsOf(operand);
  if (operand.kind === "union" || constraints.length) {
    const attempts = (constraints.length ? constraints : unionMembers(operand)).map((member) =>
      unaryOperation(op, member, observe),
    );
    const known = attempts
      .filter(({ type, supported }) => supported || type !== UNKNOWN)
      .map(({ type }) => type);
    const { supported } = combined(attempts);
    return {
      supported,
      type:
        supported && constraints.length
          ? perConstraint(operand, constraints, known)
          : known.length
            ? union(known)
            : UNKNOWN,
    };
  }
  const result = callSpecial(
    operand.kind === "literal" && !operand.enumClass ? nominal(operand) : operand,
    UNARY_METHODS[op],
  );
  if (result) observe?.(result);
  const value = intValue(operand);
  if (value !== undefined)
    return { type: intLiteral(op === "-" ? -value : op === "~" ? ~value : value), supported: true };
  return { type: result?.returns ?? UNKNOWN, supported: succeeded(result) };
}

/**
 * Python tries the right operand first if its class is a subclass of that of the left. Where the
 * left may itself be of a subclass, the order is not known, and this gives `undefined`.
 */
function reflectedGoesFirst(
  left: Type,
  right: Type,
  reflected: string,
  mustOverride: boolean,
): boolean | undefined {
  const [a, b] = [nominal(left), nominal(right)];
  if (
    a.kind !== "instance" ||
    b.kind !== "instance" ||
    a.cls === b.cls ||
    !isSubclass(b.cls, a.cls)
  )
    return false;
  if (mustOverride && readDunder(a, reflected)?.owner === readDunder(b, reflected)?.owner)
    return false;
  return hasExactClass(left) || undefined;
}

/** Calls `method` on the left operand or `reflected` on the right, whichever accepts the other. */
export function callEitherSide(
  left: Type,
  method: string,
  right: Argument,
  reflected: string | undefined,
  mustOverride: boolean,
  observe?: Observer,
): Type | undefined {
  const forward = (): SpecialResult | undefined => callSpecialWith(left, method, right);
  const backward = (): SpecialResult | undefined =>
    reflected ? callSpecial(right.type(), reflected, [left]) : undefined;
  const reflectFirst = reflected
    ? reflectedGoesFirst(left, right.type(), reflected, mustOverride)
    : false;
  const results: Type[] = [];
  let isAnswered = false;
  for (const side of reflectFirst === false ? [forward, backward] : [backward, forward]) {
    const result = side();
    if (!result || result.errors.length) continue;
    observe?.(result);
    results.push(result.returns);
    isAnswered ||= result.definite;
    if (isAnswered && reflectFirst !== undefined) break;
  }
  return isAnswered ? union(results) : undefined;
}

/** Whether joining two tuples says more than their stubs do, and not too much. */
const concatenatesExactly = (left: TupleType, right: TupleType): boolean =>
  left.prefix.length + right.prefix.length <= MAX_TUPLE_LENGTH &&
  ((!left.rest && !right.rest) || isTypeVarTuple(left.rest) || isTypeVarTuple(right.rest));

export const widenedMembers = (members: readonly Type[], other: Type): readonly Type[] =>
  members.length * (other.kind === "union" ? other.members.length : 1) > MAX_PAIRS
    ? [...new Set(members.map((member) => (member.kind === "literal" ? nominal(member) : member)))]
    : members;

/** `operand` is `right` as an argument, so that `[...]` can be inferred with an expected type. */
export function binaryOperation(
  left: Type,
  op: BinaryOperator,
  right: Type,
  observe?: Observer,
  operand = positional(right),
): Type | undefined {
  if (left.kind === "union")
    return unionOverAll(widenedMembers(left.members, right), (member) =>
      binaryOperation(member, op, right, observe, operand),
    );
  if (right.kind === "union")
    return unionOverAll(widenedMembers(right.members, left), (member) =>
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
    const exponent = intValue(left) === undefined ? undefined : intValue(right);
    if (exponent !== undefined && (op === "/" || op === "**"))
      return op === "/" || exponent < 0n ? stdlibInstance("builtins.float") : intType();
  }
  if (
    op === "+" &&
    left.kind === "tuple" &&
    right.kind === "tuple" &&
    concatenatesExactly(left, right)
  )
    return concatTuples([left, right]);
  const byCases = (): Type | undefined =>
    forEachCase(left, right, (one, other) => binaryOperation(one, op, other, observe));
  const stem = METHOD_STEMS[op];
  const byMethods = (): Type | undefined =>
    callEitherSide(
      left,
      `__${stem}__`,
      operand,
      left === right ? undefined : `__r${stem}__`,
      true,
      observe,
    );
  return constraintsOf(left).length || constraintsOf(right).length
    ? (byCases() ?? byMethods())
    : (byMethods() ?? byCases());
}

/** `left op= right`. */
export function inPlaceOperation(
  left: Type,
  op: BinaryOperator,
  operand: Argument,
  observe?: Observer,
): OperationResult {
  const method = `__i${METHOD_STEMS[op]}__`;
  if (
    left.kind === "union" &&
    (readDunder(left, method) || left.members.some(({ kind }) => kind === "tuple"))
  )
    return combined(left.members.map((member) => inPlaceOperation(member, op, operand, observe)));
  const plain = (): OperationResult => {
    // A tuple that is built up step by step is not meant to have one length.
    const isGrowing = op === "+" && left.kind === "tuple" && !isTypeVarTuple(left.rest);
    const type = binaryOperation(
      isGrowing ? homogeneousTuple(tupleElement(left)) : left,
      op,
      operand.type(),
      observe,
      operand,
    );
    return { type: type ?? UNKNOWN, supported: type !== undefined };
  };
  const result = callSpecialWith(left, method, operand);
  if (!result) return plain();
  observe?.(result);
  const own = { type: result.returns, supported: !result.errors.length };
  return result.definite ? own : combined([own, plain()]);
}
