/** The `global` and `nonlocal` statements that Python refuses to compile. */
import type * as ast from "../../syntax/ast.js";
import { blocksOf, expressionsOf, forEachChild } from "../../syntax/walk.js";
import type { SyntaxContext } from "./syntax-context.js";
import { nonlocalOwner } from "../../scopes/places.js";

/** Whether the scope of `block` itself reads `name` before `offset`. */
function readsBefore(block: ast.Block, name: string, offset: number): boolean {
  let found = false;
  const visit = (expr: ast.Expr): void => {
    if (expr.kind === "Name") found ||= expr.id === name && expr.start < offset;
    else if ("clauses" in expr) visit(expr.clauses[0]?.iter ?? expr.element);
    else if (expr.kind !== "Lambda") forEachChild(expr, visit);
  };
  return block.some((statement) => {
    if (statement.start >= offset) return false;
    for (const expr of expressionsOf(statement)) if (expr) visit(expr);
    return (
      found ||
      (statement.kind !== "FunctionDef" &&
        statement.kind !== "ClassDef" &&
        blocksOf(statement).some((inner) => readsBefore(inner, name, offset)))
    );
  });
}

function problemWith(
  { scope }: SyntaxContext,
  keyword: "global" | "nonlocal",
  { id, start }: ast.Identifier,
): string | undefined {
  if (scope.kind !== "function" && scope.kind !== "class")
    return keyword === "nonlocal" ? "`nonlocal` is not allowed at module level" : undefined;
  const place = scope.places.get(id);
  const earlier = place?.definitions.find(
    ({ target, source }) =>
      target.start < start && source.kind !== "import" && source.kind !== "importFrom",
  );
  if (earlier?.source.kind === "parameter")
    return `\`${id}\` is a parameter, and cannot be \`${keyword}\``;
  if (place?.redirect !== keyword) return `\`${id}\` cannot be both \`global\` and \`nonlocal\``;
  if (earlier || readsBefore(scope.node.body, id, start))
    return `\`${id}\` is used before it is declared \`${keyword}\``;
  return keyword === "nonlocal" && id !== "__class__" && !nonlocalOwner(scope, id)
    ? `No enclosing function has a variable \`${id}\``
    : undefined;
}

export function checkScopeDeclaration(
  at: SyntaxContext,
  { kind, names }: ast.ScopeDeclaration,
): void {
  for (const name of names) {
    const problem = problemWith(at, kind === "Global" ? "global" : "nonlocal", name);
    if (problem) at.reportError(name, problem);
  }
}
