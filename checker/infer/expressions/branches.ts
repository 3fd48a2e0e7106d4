/** Expressions whose value is that of one of their operands: `and`, `or` and `a if test else b`. */
import { complainAt } from "../../operations/outcome.js";
import { truthiness } from "../../operations/truthiness.js";
import type * as ast from "../../syntax/ast.js";
import { boolLiteral } from "../../types/construct.js";
import type { Type } from "../../types/model.js";
import { union } from "../../types/unions.js";
import { capture, type InferenceContext, reportCaptured } from "../context.js";
import { narrowByTruth } from "../narrowing/conditions.js";
import { inferExpression, inferTest } from "./expression.js";

const isDisplay = ({ kind }: ast.Expr): boolean =>
  kind === "List" || kind === "Dict" || kind === "Set";

/** In `items or []`, the display is inferred with the type of the other operands, if that fits. */
function inferWithPeerHint(
  cx: InferenceContext,
  expr: ast.Expr,
  expected: Type | undefined,
  peers: readonly Type[],
): Type {
  const isGuided =
    expected !== undefined && expected.kind !== "dynamic" && expected.kind !== "typevar";
  if (isGuided || !isDisplay(expr) || !peers.length) return inferExpression(cx, expr, expected);
  const hint = union(peers.flatMap(positiveParts));
  const hinted = capture(cx, (quiet) => inferExpression(quiet, expr, hint));
  return hinted.findings.length
    ? inferExpression(cx, expr, expected)
    : reportCaptured(cx.report, hinted);
}

function positiveParts(type: Type): readonly Type[] {
  if (type.kind === "union") return type.members.flatMap(positiveParts);
  return type.kind === "intersection" ? type.positive : [type];
}

/** The value of `a and b and ...`: each operand that can end the chain, as it is when it does. */
export function shortCircuit(
  cx: InferenceContext,
  op: "and" | "or",
  operands: readonly (readonly [ast.Span, Type])[],
): Type {
  const ends = op === "or";
  const results: Type[] = [];
  for (const [i, [node, type]] of operands.entries()) {
    const isLast = i === operands.length - 1;
    const truth = isLast ? ends : truthiness(type, complainAt(cx.report, node));
    if (truth !== !ends) results.push(truth === ends ? type : narrowByTruth(type, ends));
    if (truth === ends) break;
  }
  return union(results);
}

/** In `a and b or c`, the `a` is never the result: where it ends the `and`, it is false. */
function inferConjunction(
  cx: InferenceContext,
  { values }: ast.BoolOp,
  expected: Type | undefined,
): Type {
  const operands = values.map((value) => [value, inferExpression(cx, value, expected)] as const);
  const whole = shortCircuit(cx, "and", operands);
  const last = operands.at(-1)?.[1] ?? whole;
  const truth = truthiness(whole);
  return truth === undefined ? union([last, boolLiteral(false)]) : whole;
}

export function inferBoolean(
  cx: InferenceContext,
  { op, values }: ast.BoolOp,
  expected: Type | undefined,
): Type {
  const peers: Type[] = [];
  return shortCircuit(
    cx,
    op,
    values.map((value, i) => {
      const type =
        op === "or" && i < values.length - 1 && value.kind === "BoolOp" && value.op === "and"
          ? inferConjunction(cx, value, expected)
          : inferWithPeerHint(cx, value, expected, peers);
      peers.push(type);
      return [value, type] as const;
    }),
  );
}

export function inferConditional(
  cx: InferenceContext,
  node: ast.IfExp,
  expected: Type | undefined,
): Type {
  const truth = inferTest(cx, node.test);
  const isSwapped = isDisplay(node.body) && !isDisplay(node.orelse);
  const first = inferExpression(cx, isSwapped ? node.orelse : node.body, expected);
  const second = inferWithPeerHint(cx, isSwapped ? node.body : node.orelse, expected, [first]);
  const [body, orelse] = isSwapped ? [second, first] : [first, second];
  return truth === undefined ? union([body, orelse]) : truth ? body : orelse;
}
