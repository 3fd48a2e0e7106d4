/** What the shape of a statement says about its reach. */
import type * as ast from "../../syntax/ast.js";
import { blocksOf, dottedName, walkExpression } from "../../syntax/walk.js";
import type { Omission } from "./transcript.js";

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

/** The names to which a statement of a class body gives a value, to be left out of its words. */
export function defaultedNames(statement: ast.Stmt): Omission[] {
  const targets =
    statement.kind === "Assign"
      ? statement.targets
      : statement.kind === "AnnAssign" && statement.value
        ? [statement.target]
        : [];
  return targets.flatMap((target) =>
    target.kind === "Name" ? [{ start: target.start, end: target.end, standIn: target.id }] : [],
  );
}

/** The strings in a statement that sets `__all__`. It does not rest on what they name. */
export function exportedNames(statement: ast.Stmt): Omission[] {
  const names: Omission[] = [];
  if ("value" in statement && statement.value)
    walkExpression(statement.value, (expr) => {
      if (expr.kind === "Str")
        names.push({ start: expr.start, end: expr.end, standIn: JSON.stringify(expr.value) });
    });
  return names;
}
