/** Calls that may never return, although no annotation says so. */
import type * as ast from "../../syntax/ast.js";
import { functionSource } from "../definitions/sources.js";
import { typeOf } from "../expressions/expression.js";
import { isReachable } from "../flow/reachability.js";
import type { ScopeInference } from "../scope-inference.js";

const MAX_DEPTH = 3;

/**
 * Typical names of functions that never return. `error` counts, for `parser.error(...)` of
 * `argparse`, unless it is called on a logger.
 */
const ENDING_NAMES =
  /exit|quit|abort|fail|fatal|die|raise|throw|panic|bail|usage|skip|stop|err|never|exec|reach/i;

function isNamedLikeEnding(func: ast.Expr): boolean {
  if (func.kind === "Name") return ENDING_NAMES.test(func.id);
  if (func.kind !== "Attribute") return false;
  const owner = func.value.kind === "Attribute" ? func.value.attr : func.value;
  return ENDING_NAMES.test(func.attr.id) && !("id" in owner && /log/i.test(owner.id));
}

/** Whether the last statement of a block may raise or never return. */
function blockMayEnd(inference: ScopeInference, block: ast.Block, depth: number): boolean {
  const last = block.at(-1);
  switch (last?.kind) {
    case "Raise":
      return true;
    case "Expr":
      return mayEndFlow(inference, last.value, depth + 1);
    case "If":
      return [...last.branches.map(({ body }) => body), last.orelse].some((inner) =>
        blockMayEnd(inference, inner, depth),
      );
    default:
      return !isReachable(inference, inference.scope.end) && last?.kind !== "Return";
  }
}

/** Whether `expr` calls a function that ends by raising, or an unknown one with such a name. */
export function mayEndFlow(inference: ScopeInference, expr: ast.Expr, depth = 0): boolean {
  const call = expr.kind === "Await" ? expr.value : expr;
  if (call.kind !== "Call") return false;
  const callee = typeOf(inference, call.func);
  const fn = callee.kind === "boundMethod" ? callee.fn : callee;
  const source = fn.kind === "function" ? functionSource(fn.info) : undefined;
  if (!source || source.inference.file.isStub || depth >= MAX_DEPTH)
    return isNamedLikeEnding(call.func);
  return blockMayEnd(source.inference.inside(source.node), source.node.body, depth);
}
