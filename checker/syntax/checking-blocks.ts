/** Code under `if TYPE_CHECKING`, which checkers read and Python never runs. */
import type { Block, Expr, Span } from "./ast.js";
import { blocksOf, dottedName } from "./walk.js";

const isTypeChecking = (test: Expr): boolean => /(^|\.)TYPE_CHECKING$/.test(dottedName(test) ?? "");

/** Whether `node` is under `if TYPE_CHECKING` somewhere in `block`. */
export function isOnlyForCheckers(block: Block, node: Span): boolean {
  const contains = ({ start, end }: Span): boolean => start <= node.start && node.end <= end;
  const statement = block.find((candidate) => candidate !== node && contains(candidate));
  if (!statement) return false;
  if (statement.kind === "If") {
    for (const { test, body } of statement.branches) {
      if (contains(test)) return false;
      if (body.some(contains)) return isTypeChecking(test) || isOnlyForCheckers(body, node);
      if (test.kind === "UnaryOp" && test.op === "not" && isTypeChecking(test.operand)) return true;
    }
  }
  return blocksOf(statement).some((inner) => isOnlyForCheckers(inner, node));
}
