/** Whether control can get to a point, given the types of the conditions and calls on the way. */
import { swallowsExceptions } from "../../operations/iteration.js";
import { truthiness } from "../../operations/truthiness.js";
import type { FlowNode } from "../../scopes/model.js";
import type { Expr } from "../../syntax/ast.js";
import { type Signature, type Truth, type Type } from "../../types/model.js";
import { Query, startingFrom } from "../../types/query.js";
import { signaturesOf } from "../../types/signatures.js";
import { unionMembers } from "../../types/unions.js";
import { typeOf } from "../expressions/expression.js";
import { type Frame, perFrame } from "../frame.js";
import { patternCanBe } from "../narrowing/patterns.js";
import { staticTruth } from "./static-conditions.js";

const answers = perFrame(() => new Map<FlowNode, Query<boolean>>());
const OPTIMISTIC = startingFrom(true);

export const conditionTruth = (frame: Frame, test: Expr): Truth =>
  staticTruth(test) ?? truthiness(typeOf(frame, test));

/** The nearest node at or before `from` that decides something. */
function decisive(from: FlowNode): FlowNode {
  let node = from;
  while (node.kind === "definition" || node.kind === "starImport" || node.kind === "loop")
    node = node.antecedent;
  return node;
}

/** Where a flow node is in the text, which orders the queries of a cycle. */
export function offsetOf(node: FlowNode): number {
  switch (node.kind) {
    case "start":
    case "unreachable":
      return 0;
    case "definition":
      return node.definition.target.start;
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

export function isReachable(frame: Frame, from: FlowNode): boolean {
  const queries = answers(frame, 0);
  // The way back is answered oldest first, so that a long scope needs no deep recursion.
  const unanswered: Query<boolean>[] = [];
  let node = decisive(from);
  let query = queries.get(node);
  while (!query && node.kind !== "start" && node.kind !== "unreachable") {
    const asked = node;
    const created = new Query(
      frame.file.origin(offsetOf(asked)),
      `reach${asked.id}`,
      () => decide(frame, asked),
      OPTIMISTIC,
    );
    queries.set(asked, created);
    unanswered.push(created);
    node = decisive(
      asked.kind === "join" ? asked.fork : "antecedent" in asked ? asked.antecedent : asked,
    );
    query = queries.get(node);
  }
  if (!unanswered.length) return query ? query.get() : node.kind === "start";
  return unanswered.reduceRight((_, next) => next.get(), true);
}

function decide(frame: Frame, node: FlowNode): boolean {
  switch (node.kind) {
    case "join":
      return node.antecedents.some((antecedent) => isReachable(frame, antecedent));
    case "condition":
      return (
        isReachable(frame, node.antecedent) && conditionTruth(frame, node.test) !== !node.positive
      );
    case "pattern":
      return isReachable(frame, node.antecedent) && patternCanBe(frame, node);
    case "call":
      return isReachable(frame, node.antecedent) && !neverReturns(frame, node.statement.value);
    case "suppression":
      return (
        node.statement.items.some(({ manager }) =>
          swallowsExceptions(typeOf(frame, manager), node.statement.isAsync),
        ) && isReachable(frame, node.antecedent)
      );
    case "finally":
      return isReachable(frame, node.entry) && isReachable(frame, node.antecedent);
    default:
      return isReachable(frame, node);
  }
}

function declaredSignatures(callee: Type): readonly Signature[] | undefined {
  return callee.kind === "function"
    ? signaturesOf(callee)
    : callee.kind === "boundMethod"
      ? signaturesOf(callee.fn)
      : callee.kind === "callable"
        ? callee.signatures
        : undefined;
}

/** The arguments are inferred only where they can matter, which is rare. */
function neverReturns(frame: Frame, statement: Expr): boolean {
  const call = statement.kind === "Await" ? statement.value : statement;
  if (call.kind !== "Call") return false;
  const mayEnd = ({ returns }: Signature): boolean => {
    const result =
      statement.kind === "Await" && returns.kind === "instance" ? returns.args.at(-1) : returns;
    return result?.kind === "never";
  };
  const callees = unionMembers(typeOf(frame, call.func));
  if (!callees.length || !callees.every((callee) => declaredSignatures(callee)?.some(mayEnd)))
    return false;
  return typeOf(frame, statement).kind === "never";
}
