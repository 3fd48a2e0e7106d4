/** Operator expressions. */
import { patchOf } from "../../classes/typed-dicts/patches.js";
import { compare } from "../../operations/comparisons.js";
import { binaryOperation, inPlaceOperation, unaryOperation } from "../../operations/operators.js";
import { complainAt } from "../../operations/outcome.js";
import { negateTruth, truthiness } from "../../operations/truthiness.js";
import type * as ast from "../../syntax/ast.js";
import { boolFromTruth, boolType, intValue, isInstanceOf } from "../../types/construct.js";
import { quoted } from "../../types/display.js";
import { nominal } from "../../types/fallback.js";
import { type Type, UNKNOWN } from "../../types/model.js";
import { unionObject } from "../annotations/union-objects.js";
import type { InferenceContext } from "../context.js";
import { typedDictsIn } from "../typed-dicts/displays.js";
import { deferredArgument } from "./arguments.js";
import { shortCircuit } from "./branches.js";
import { deprecationObserver } from "./deprecations.js";
import { inferExpression, tryExpression } from "./expression.js";

function unsupported(
  cx: InferenceContext,
  node: ast.Span,
  op: string,
  left: Type,
  right: Type,
): Type {
  cx.report(
    node,
    "unsupported-operator",
    `Operator \`${op}\` is not supported between ${quoted(left, right)} and ${quoted(right, left)}`,
  );
  return UNKNOWN;
}

export function inferUnary(cx: InferenceContext, node: ast.UnaryOp): Type {
  const operand = inferExpression(cx, node.operand);
  if (operand.kind === "never") return operand;
  if (node.op === "not")
    return boolFromTruth(negateTruth(truthiness(operand, complainAt(cx.report, node))));
  const { type, supported } = unaryOperation(node.op, operand, deprecationObserver(cx, node));
  if (!supported)
    cx.report(
      node,
      "unsupported-operator",
      `Operator \`${node.op}\` is not supported for ${quoted(operand)}`,
    );
  return type;
}

function checkDivision(
  cx: InferenceContext,
  node: ast.Span,
  left: Type,
  op: ast.BinaryOperator,
  right: Type,
): void {
  if ((op !== "/" && op !== "//" && op !== "%") || intValue(right) !== 0n) return;
  if (
    ["builtins.int", "builtins.float", "builtins.bool"].some((name) =>
      isInstanceOf(nominal(left), name),
    )
  )
    cx.report(node, "division-by-zero", "This divides by zero");
}

/** `{...} | typed_dict` is of that TypedDict if the display holds only items of it. */
function mergedIntoTypedDict(
  cx: InferenceContext,
  { left }: ast.BinOp,
  right: Type,
): Type | undefined {
  if (left.kind !== "Dict" || !typedDictsIn(right).includes(right)) return undefined;
  return tryExpression(cx, left, patchOf(right, "copy")).findings.length ? undefined : right;
}

export function inferBinary(
  cx: InferenceContext,
  root: ast.BinOp,
  expected: Type | undefined,
): Type {
  // A long chain leans left, and is walked without recursion.
  const chain: ast.BinOp[] = [];
  let first: ast.Expr = root;
  for (; first.kind === "BinOp"; first = first.left) chain.push(first);
  // In `[None] * n` and `[1] + rest`, the expected type applies to the operands too. Not so for `|`
  // and a TypedDict, where an operand has only some of the items.
  const operandHint =
    expected &&
    chain.every(
      ({ op }) => op === "*" || op === "+" || (op === "|" && !typedDictsIn(expected).length),
    )
      ? expected
      : undefined;
  return chain.reduceRight(
    (left, node) => {
      const operand = deferredArgument(cx, node.right);
      const wanted = node.op === "*" ? undefined : operandHint;
      const right = operand.type(wanted);
      operand.reportFindings(wanted);
      checkDivision(cx, node, left, node.op, right);
      return (
        (node.op === "|"
          ? (unionObject(cx, node, left, right) ?? mergedIntoTypedDict(cx, node, right))
          : undefined) ??
        binaryOperation(
          left,
          node.op,
          right,
          deprecationObserver(cx, node),
          wanted ? undefined : operand,
        ) ??
        unsupported(cx, node, node.op, left, right)
      );
    },
    inferExpression(cx, first, operandHint),
  );
}

export function inferAugmented(cx: InferenceContext, node: ast.AugAssign): Type {
  const left = inferExpression(cx, node.target);
  const operand = deferredArgument(cx, node.value);
  operand.reportFindings(undefined);
  checkDivision(cx, node, left, node.op, operand.type());
  const { type, supported } = inPlaceOperation(
    left,
    node.op,
    operand,
    deprecationObserver(cx, node),
  );
  if (!supported) unsupported(cx, node, `${node.op}=`, left, operand.type());
  // A guess at the result must not cause a second error where it is stored.
  return supported || node.target.kind === "Name" ? type : UNKNOWN;
}

export function inferComparison(cx: InferenceContext, node: ast.Compare): Type {
  let left = inferExpression(cx, node.left);
  return shortCircuit(
    cx,
    "and",
    node.comparisons.map(({ op, right: expr }) => {
      const [a, b] = [left, inferExpression(cx, expr)];
      left = b;
      const result = compare(a, op, b, complainAt(cx.report, node), deprecationObserver(cx, node));
      if (!result) unsupported(cx, node, op, a, b);
      return [node, result ?? (op === "in" || op === "not in" ? boolType() : UNKNOWN)] as const;
    }),
  );
}
