/** For a failed operation: the values that it failed on, and whether it fails on all of them. */
import { readAttribute, readDunder } from "../../classes/attributes.js";
import type { Failure, Finding } from "../../diagnostics/diagnostic.js";
import { typeOf } from "../../infer/expressions/expression.js";
import { compare } from "../../operations/comparisons.js";
import { binaryOperation } from "../../operations/operators.js";
import { failureAmong } from "../../relations/failure.js";
import type * as ast from "../../syntax/ast.js";
import { isNone } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { unionMembers } from "../../types/unions.js";
import type { EnclosingSyntax } from "./enclosing-syntax.js";

export interface Operands {
  readonly values: readonly ast.Expr[];
  readonly failure: Failure;
}

/** Beyond this many pairs of union members, an operator is taken to fail for some only. */
const MAX_PAIRS = 64;

function operandsOfOperator(
  { inference }: EnclosingSyntax,
  values: readonly [ast.Expr, ast.Expr],
  works: (left: Type, right: Type) => unknown,
): Operands {
  const [lefts = [], rights = []] = values.map((value) => unionMembers(typeOf(inference, value)));
  if (lefts.length * rights.length > MAX_PAIRS) return { values, failure: "sometimes" };
  const pairs = lefts.flatMap((left) => rights.map((right) => [left, right] as const));
  const failing = pairs.filter(([left, right]) => !works(left, right));
  if (failing.length === pairs.length) return { values, failure: "always" };
  // Two values that are each `str | bytes` are usually both the one or both the other.
  const hasPartner = (member: Type, side: 0 | 1): boolean =>
    pairs.some((pair) => pair[side] === member && !failing.includes(pair));
  const goTogether =
    lefts.every((left) => hasPartner(left, 0)) && rights.every((right) => hasPartner(right, 1));
  if (failing.length && goTogether && !failing.flat().some(isNone))
    return { values, failure: "never" };
  const ifNone = failing.length > 0 && failing.every((pair) => pair.some(isNone));
  const unions = values.filter((value) => typeOf(inference, value).kind === "union");
  return { values: unions.length ? unions : values, failure: ifNone ? "ifNone" : "sometimes" };
}

function operandsOfOperation(enclosing: EnclosingSyntax): Operands | undefined {
  const [node] = enclosing.expressions;
  const [statement] = enclosing.statements;
  if (node?.kind === "UnaryOp") return { values: [node.operand], failure: "sometimes" };
  if (node?.kind === "Compare") {
    const [{ op, right } = { op: undefined }, second] = node.comparisons;
    return op && right && !second
      ? operandsOfOperator(enclosing, [node.left, right], (a, b) => compare(a, op, b))
      : {
          values: [node.left, ...node.comparisons.map((part) => part.right)],
          failure: "sometimes",
        };
  }
  if (node?.kind === "BinOp")
    return operandsOfOperator(enclosing, [node.left, node.right], (a, b) =>
      binaryOperation(a, node.op, b),
    );
  return statement?.kind === "AugAssign"
    ? operandsOfOperator(enclosing, [statement.target, statement.value], (a, b) =>
        binaryOperation(a, statement.op, b),
      )
    : undefined;
}

/** The innermost call, unless the flagged expression is itself one. */
export function callAt(
  { expressions, span }: EnclosingSyntax,
  isWhole: boolean,
): ast.Call | undefined {
  return expressions.find(
    (expr): expr is ast.Call => expr.kind === "Call" && (isWhole || expr.start < span.start),
  );
}

/** The value that is flagged, or assigned to the flagged target. */
function valueAt({
  expressions: [node],
  statements: [statement],
}: EnclosingSyntax): ast.Expr | undefined {
  if (statement?.kind === "Assign" && (!node || node.end <= statement.value.start))
    return statement.value;
  if (statement?.kind === "AugAssign") return statement.value;
  return node ?? (statement && "value" in statement ? statement.value : undefined);
}

export function operandsOf(
  { rule, details }: Finding,
  enclosing: EnclosingSyntax,
): Operands | undefined {
  const { inference, expressions } = enclosing;
  const [node] = expressions;
  const lacking = (value: ast.Expr | undefined, ...methods: string[]): Operands | undefined =>
    value && {
      values: [value],
      failure: failureAmong(typeOf(inference, value), (member) =>
        methods.every((method) => !readDunder(member, method)),
      ),
    };
  const inner = node && "value" in node && typeof node.value === "object" ? node.value : undefined;
  switch (rule) {
    case "unresolved-attribute":
      return node?.kind === "Attribute"
        ? {
            values: [node.value],
            failure: failureAmong(
              typeOf(inference, node.value),
              (member) => !readAttribute(member, node.attr.id),
            ),
          }
        : undefined;
    case "call-non-callable": {
      if (node?.kind !== "Call") return undefined;
      const failure = failureAmong(typeOf(inference, node.func), (member) =>
        member.kind === "class"
          ? details?.declaration !== undefined
          : !readDunder(member, "__call__"),
      );
      return { values: [node.func], failure };
    }
    case "not-subscriptable":
      return lacking(inner, "__getitem__");
    case "not-iterable":
      return lacking(
        node?.kind === "Starred" ? inner : valueAt(enclosing),
        ...["__iter__", "__aiter__", "__getitem__"],
      );
    case "invalid-context-manager":
      return lacking(node, "__enter__", "__aenter__");
    case "invalid-await":
      return lacking(inner, "__await__");
    case "unsupported-operator":
      return operandsOfOperation(enclosing);
    case "index-out-of-bounds":
    case "invalid-key":
      return inner && { values: [inner], failure: "sometimes" };
    case "no-matching-overload": {
      const call = callAt(enclosing, true);
      const values = call
        ? [call.func, ...call.args, ...call.keywords.map(({ value }) => value)]
        : [];
      const isOptional = values.some((value) => {
        const type = typeOf(inference, value);
        return type.kind === "union" && type.members.some(isNone);
      });
      return { values, failure: isOptional ? "ifNone" : "sometimes" };
    }
    case "invalid-argument-type":
    case "invalid-assignment":
    case "invalid-return-type":
    case "invalid-yield": {
      const value = rule === "invalid-argument-type" ? node : valueAt(enclosing);
      return value && { values: [value], failure: details?.failure?.() ?? "sometimes" };
    }
    default:
      return undefined;
  }
}
