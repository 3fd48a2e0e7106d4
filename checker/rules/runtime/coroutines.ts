/** Finds a missing `await`: a discarded coroutine never runs, and a tested one is always true. */
import { functionSource } from "../../infer/definitions/sources.js";
import { typeOf } from "../../infer/expressions/expression.js";
import { calleeOf, plainFunction } from "../../infer/inferred-returns/returns.js";
import type * as ast from "../../syntax/ast.js";
import type { ExecutedCode, EvaluatedExpr } from "./executed-code.js";

const NEVER_RUNS = "it never runs";

function isTested({ node, parent, statement }: EvaluatedExpr): boolean {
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

/** What goes wrong if the value is a coroutine. */
function consequenceOf(use: EvaluatedExpr): string | undefined {
  const outer = use.parent?.node;
  if (isTested(use)) return "the test is always true";
  if (outer?.kind === "Compare") return "the coroutine is compared, not its result";
  if (outer?.kind === "FString") return "the coroutine is formatted, not its result";
  return !outer && use.statement.kind === "Expr" ? NEVER_RUNS : undefined;
}

/** The names with a use that may await their value or pass it on. */
function awaitableNames({ expressions }: ExecutedCode): Set<string> {
  const names = new Set<string>();
  for (const use of expressions) {
    const { node, parent, statement } = use;
    if (node.kind !== "Name" || names.has(node.id)) continue;
    const isTarget = !parent && statement.kind === "Assign" && statement.value !== node;
    if (!isTarget && !consequenceOf(use)) names.add(node.id);
  }
  return names;
}

/** The local that takes the value, if only this function's own code can read it. */
function localTarget(
  { inference, statements }: ExecutedCode,
  { parent, statement }: EvaluatedExpr,
): string | undefined {
  const [target, more] = !parent && statement.kind === "Assign" ? statement.targets : [];
  if (target?.kind !== "Name" || more || inference.scope.kind !== "function") return undefined;
  const isShared =
    inference.scope.places.get(target.id)?.redirect ??
    statements.some(({ kind }) => kind === "FunctionDef" || kind === "ClassDef");
  return isShared ? undefined : target.id;
}

/** The `async def` that is called. A stub may declare one for what returns a running future. */
function calledCoroutine(
  { inference }: EvaluatedExpr,
  call: ast.Call,
): ast.FunctionDef | undefined {
  const callee = calleeOf(inference, call, typeOf(inference, call.func));
  const isOfAsyncio = callee.kind === "function" && callee.info.qualified.startsWith("asyncio.");
  const info = isOfAsyncio ? callee.info : plainFunction(callee);
  const source = info && functionSource(info);
  if (!source?.node.isAsync || source.inference.inside(source.node).scope.isGenerator)
    return undefined;
  return source.inference.file.isStub && !info?.qualified.startsWith("asyncio.")
    ? undefined
    : source.node;
}

export function checkCoroutines(code: ExecutedCode): void {
  let awaitable: Set<string> | undefined;
  for (const use of code.calls) {
    const { node } = use;
    const local = localTarget(code, use);
    const isLost = local !== undefined && !(awaitable ??= awaitableNames(code)).has(local);
    const consequence = isLost ? NEVER_RUNS : consequenceOf(use);
    const name = consequence && calledCoroutine(use, node)?.name.id;
    if (name)
      code.report(
        node,
        "missing-await",
        `\`${name}\` is called without \`await\`, so ${consequence}`,
        { about: { name } },
      );
  }
}
