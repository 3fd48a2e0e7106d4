/** Whether control can get to a point, given the types of the conditions and calls on the way. */
import { swallowsExceptions } from "../../operations/context-managers.js";
import { truthiness } from "../../operations/truthiness.js";
import type { FlowNode } from "../../scopes/model.js";
import type { Expr } from "../../syntax/ast.js";
import { decoratorName } from "../../types/class-facts.js";
import { intValue } from "../../types/construct.js";
import type { Truth } from "../../types/model.js";
import { startingFrom } from "../../types/query.js";
import { typeOf } from "../expressions/expression.js";
import { type ScopeInference, queryOfKind } from "../scope-inference.js";
import { isPatternOutcomePossible } from "../narrowing/match-cases.js";
import { isTerminalCall } from "./terminal-calls.js";
import { staticTruth } from "./static-conditions.js";

const ASSUME_REACHABLE = startingFrom(true);

export const conditionTruth = (inference: ScopeInference, test: Expr): Truth =>
  staticTruth(test) ?? truthiness(typeOf(inference, test));

/** Where a flow node is in the text, which orders the queries of a cycle. */
export function offsetOf(node: FlowNode): number {
  switch (node.kind) {
    case "start":
    case "unreachable":
      return 0;
    case "definition":
    case "declaration":
      return node.definition.target.start;
    case "iteration":
    case "condition":
    case "pattern":
      return node.test.start;
    case "call":
    case "suppression":
    case "starImport":
      return node.statement.start;
    case "loop":
      return node.node.start;
    // Joins have no text. They come last, in their own order.
    case "join":
    case "finally":
      return 2 ** 30 + node.id;
  }
}

/** Tells apart nodes at one offset. An id would depend on the order in which bodies are read. */
export const labelOf = (node: FlowNode): string =>
  "positive" in node && node.positive ? `${node.kind}+` : node.kind;

/** How deeply queries are nested. Past `MAX_DEPTH`, earlier nodes are computed first. */
let depth = 0;
const MAX_DEPTH = 32;

const reachabilityQuery = queryOfKind<FlowNode, boolean>({
  compute: computeWithinDepth,
  recursion: () => ASSUME_REACHABLE,
  origin: ({ file }, node) => file.origin(offsetOf(node)),
  name: (_, node) => `reach${labelOf(node)}`,
});

export function isReachable(inference: ScopeInference, from: FlowNode): boolean {
  const node = inference.file.index.reachabilityNodes[from.id] ?? from;
  const { kind } = node;
  return kind === "start" || (kind !== "unreachable" && reachabilityQuery(inference, node));
}

/** Bounds the depth of recursion, so that a long scope cannot overflow the stack. */
function computeWithinDepth(inference: ScopeInference, node: FlowNode): boolean {
  const outer = depth;
  try {
    depth = (outer + 1) % MAX_DEPTH;
    if (!depth)
      for (const earlier of dominatorsOf(inference, node).reverse())
        isReachable(inference, earlier);
    return computeReachable(inference, node);
  } finally {
    depth = outer;
  }
}

/** The nodes that can make code unreachable and that every path to `node` passes, nearest first. */
function dominatorsOf(inference: ScopeInference, node: FlowNode): FlowNode[] {
  const found: FlowNode[] = [];
  for (let next = node; ; found.push(next)) {
    const before: FlowNode | undefined =
      next.kind === "join" ? next.fork : "antecedent" in next ? next.antecedent : undefined;
    if (!before) return found;
    next = inference.file.index.reachabilityNodes[before.id] ?? before;
  }
}

function computeReachable(inference: ScopeInference, node: FlowNode): boolean {
  switch (node.kind) {
    case "join":
      return node.antecedents.some((antecedent) => isReachable(inference, antecedent));
    case "condition":
      return (
        isReachable(inference, node.antecedent) &&
        conditionTruth(inference, node.test) !== !node.positive
      );
    case "pattern":
      return isReachable(inference, node.antecedent) && isPatternOutcomePossible(inference, node);
    case "call":
      return (
        isReachable(inference, node.antecedent) && !isTerminalCall(inference, node.statement.value)
      );
    case "iteration":
      return (
        isReachable(inference, node.antecedent) &&
        hasElements(inference, node.test) !== !node.positive
      );
    case "suppression":
      return (
        swallowsExceptions(typeOf(inference, node.item.manager), node.statement.isAsync) &&
        isReachable(inference, node.antecedent)
      );
    case "finally":
      return isReachable(inference, node.entry) && isReachable(inference, node.antecedent);
    default:
      return isReachable(inference, node);
  }
}

/** Whether a display, a string or a `range` of literals has anything in it. */
function hasElements(inference: ScopeInference, iterable: Expr): Truth {
  switch (iterable.kind) {
    case "Str":
    case "Bytes":
      return iterable.value.length > 0;
    case "List":
    case "Set":
    case "Tuple":
      return (
        iterable.elements.length > 0 &&
        (iterable.elements.some(({ kind }) => kind !== "Starred") || undefined)
      );
    case "Dict":
      return iterable.items.length > 0 && (iterable.items.some(({ key }) => key) || undefined);
    case "Call": {
      const { args, func } = iterable;
      if (
        !args.length ||
        !args.every((part) => (part.kind === "UnaryOp" ? part.operand : part).kind === "Int")
      )
        return undefined;
      const bounds = args.map((part) => intValue(typeOf(inference, part)));
      const [start, stop, step = 1n] = bounds.length > 1 ? bounds : [0n, ...bounds];
      if (
        start === undefined ||
        stop === undefined ||
        !step ||
        decoratorName(typeOf(inference, func)) !== "builtins.range"
      )
        return undefined;
      return step > 0 ? start < stop : start > stop;
    }
    default:
      return undefined;
  }
}
