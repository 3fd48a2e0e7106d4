/** What the shape of a statement says about its reach. */
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName } from "../../syntax/walk.js";

export const extentOf = (statement: ast.Stmt): ast.Span => ({
  start: Math.min(
    statement.start,
    ("decorators" in statement ? statement.decorators[0]?.start : undefined) ?? Infinity,
  ),
  end: statement.end,
});
export const bodyOf = (node: ast.FunctionDef): ast.Span => ({
  start: node.body[0] ? extentOf(node.body[0]).start : node.end,
  end: node.end,
});
export const contains = (outer: ast.Span, inner: ast.Span): boolean =>
  outer.start <= inner.start && inner.start < outer.end;

export function isPlaceholder(statement: ast.Stmt): boolean {
  if (statement.kind === "Expr")
    return statement.value.kind === "Str" || statement.value.kind === "Ellipsis";
  if (statement.kind === "Return")
    return (
      !statement.value ||
      statement.value.kind === "None" ||
      (statement.value.kind === "Name" && statement.value.id === "NotImplemented")
    );
  return statement.kind === "Pass" || statement.kind === "Raise";
}

export function mayEndFlow(statement: ast.Stmt): boolean {
  if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return false;
  if (statement.kind === "Expr")
    return (
      !["Str", "Ellipsis"].includes(statement.value.kind) &&
      !(statement.value.kind === "Call" && dottedName(statement.value.func)?.startsWith("__all__."))
    );
  if (statement.kind === "ImportFrom") return statement.module?.id === "__future__";
  return (
    ["Assert", "Raise", "While", "Match", "Invalid"].includes(statement.kind) ||
    blocksOf(statement).some((block) => block.some(mayEndFlow))
  );
}

export const isMainGuard = ({ branches: [only, other], orelse }: ast.If): boolean =>
  !other &&
  !orelse.length &&
  only?.test.kind === "Compare" &&
  dottedName(only.test.left) === "__name__";
