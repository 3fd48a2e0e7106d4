/** A coroutine that is dropped never runs, and one that is tested is always true. */
import { functionSource } from "../../infer/definitions/functions.js";
import { typeOf } from "../../infer/expressions/expression.js";
import { calleeOf, plainFunction } from "../../infer/results/results.js";
import type * as ast from "../../syntax/ast.js";
import type { Code, Evaluated } from "./code.js";

function isTested({ node, parent, statement }: Evaluated): boolean {
  const outer = parent?.node;
  if (!parent || !outer)
    return statement.kind === "Assert"
      ? statement.test === node
      : statement.kind === "If" || statement.kind === "While";
  switch (outer.kind) {
    case "UnaryOp":
      return outer.op === "not";
    case "BoolOp":
      return outer.values.at(-1) !== node || isTested(parent);
    case "IfExp":
      return outer.test === node;
    default:
      return (
        "clauses" in outer && outer.clauses.some(({ conditions }) => conditions.includes(node))
      );
  }
}

/** Whether the value is stored in a local that nothing reads. */
function isStoredInVain({ frame, statements, expressions }: Code, use: Evaluated): boolean {
  const { statement } = use;
  const [target, more] = statement.kind === "Assign" ? statement.targets : [];
  if (target?.kind !== "Name" || more || frame.scope.kind !== "function") return false;
  return (
    !frame.scope.places.get(target.id)?.redirect &&
    !expressions.some(
      ({ node }) => node.kind === "Name" && node.id === target.id && node !== target,
    ) &&
    !statements.some(({ kind }) => kind === "FunctionDef" || kind === "ClassDef")
  );
}

/** What goes wrong if the value is a coroutine. */
function consequenceOf(code: Code, use: Evaluated): string | undefined {
  const outer = use.parent?.node;
  if (isTested(use)) return "the test is always true";
  if (outer?.kind === "Compare") return "the coroutine is compared, not its result";
  if (outer?.kind === "FString") return "the coroutine is formatted, not its result";
  const isDropped = !outer && (use.statement.kind === "Expr" || isStoredInVain(code, use));
  return isDropped ? "it never runs" : undefined;
}

/** The `async def` that is called. A stub may declare one for what returns a running future. */
function calledCoroutine({ frame }: Evaluated, call: ast.Call): ast.FunctionDef | undefined {
  const callee = calleeOf(frame, call, typeOf(frame, call.func));
  const isOfAsyncio = callee.kind === "function" && callee.info.qualified.startsWith("asyncio.");
  const info = isOfAsyncio ? callee.info : plainFunction(callee);
  const source = info && functionSource(info);
  if (!source?.node.isAsync || source.frame.inside(source.node).scope.isGenerator) return undefined;
  return source.frame.file.isStub && !info?.qualified.startsWith("asyncio.")
    ? undefined
    : source.node;
}

export function checkCoroutines(code: Code): void {
  for (const use of code.expressions) {
    const { node } = use;
    if (node.kind !== "Call") continue;
    const isAssigned = !use.parent && use.statement.kind === "Assign";
    // Finding out whether a local is read costs more than looking at the callee.
    if (!isAssigned && !consequenceOf(code, use)) continue;
    const name = calledCoroutine(use, node)?.name.id;
    const consequence = name && consequenceOf(code, use);
    if (consequence)
      code.report(
        node,
        "missing-await",
        `\`${name}\` is called without \`await\`, so ${consequence}`,
        {
          about: { name },
        },
      );
  }
}
