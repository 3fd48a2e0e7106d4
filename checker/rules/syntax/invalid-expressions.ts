/** Expressions that parse, but are not allowed where they stand. */
import type { Scope } from "../../scopes/model.js";
import { scopeOf } from "../../scopes/places.js";
import type * as ast from "../../syntax/ast.js";
import { forEachChild, walkExpression } from "../../syntax/walk.js";
import { type Compilation, reportDuplicates, type SyntaxContext } from "./syntax-context.js";

/** Whether `await` can be used. A generator expression becomes asynchronous by using it. */
export function isAsyncScope(scope: Scope): boolean {
  if (scope.kind === "comprehension")
    return (
      scope.node.kind === "GeneratorExp" ||
      (scope.parent !== undefined && isAsyncScope(scope.parent))
    );
  return scope.kind === "function" && scope.node.isAsync;
}

export function checkParameterNames(at: Compilation, parameters: readonly ast.Parameter[]): void {
  reportDuplicates(
    at,
    parameters,
    ({ name }) => name.id,
    (name) => `Parameter \`${name}\` is listed twice`,
  );
}

export function checkExpression(at: SyntaxContext, root: ast.Expr): void {
  const { scope, reportError } = at;
  const visit = (expr: ast.Expr): void => {
    switch (expr.kind) {
      case "Name":
      case "Str":
      case "Int":
        return;
      case "Await":
        if (!isAsyncScope(scope)) reportError(expr, "`await` is allowed only in an `async def`");
        break;
      case "Yield":
      case "YieldFrom":
        if (scope.kind !== "function" && scope.kind !== "lambda")
          reportError(
            expr,
            scope.kind === "comprehension"
              ? "`yield` is not allowed in a comprehension"
              : "`yield` is allowed only in a function",
          );
        else if (expr.kind === "YieldFrom" && isAsyncScope(scope))
          reportError(expr, "`yield from` is not allowed in an `async def`");
        else if (expr.value?.kind === "Starred")
          reportError(expr.value, "A starred expression cannot stand alone here");
        break;
      case "BinOp": {
        // A long chain leans left, and is walked without recursion.
        let left: ast.Expr = expr;
        for (; left.kind === "BinOp"; left = left.left) visit(left.right);
        visit(left);
        return;
      }
      case "NamedExpr":
        checkWalrus(at, expr);
        break;
      case "Lambda":
        checkParameterNames(at, expr.parameters);
        for (const parameter of expr.parameters) if (parameter.default) visit(parameter.default);
        checkExpression({ ...at, scope: scopeOf(at.index, expr) }, expr.body);
        return;
      case "ListComp":
      case "SetComp":
      case "DictComp":
      case "GeneratorExp":
        checkComprehension(at, expr);
        return;
      default:
        break;
    }
    forEachChild(expr, visit);
  };
  visit(root);
}

function iterates({ clauses }: ast.Comprehension, name: string): boolean {
  const binds = (target: ast.Expr): boolean =>
    target.kind === "Tuple" || target.kind === "List"
      ? target.elements.some(binds)
      : target.kind === "Starred"
        ? binds(target.value)
        : target.kind === "Name" && target.id === name;
  return clauses.some(({ target }) => binds(target));
}

function checkWalrus({ scope: from, reportError }: SyntaxContext, { target }: ast.NamedExpr): void {
  let scope: Scope | undefined = from;
  for (; scope?.kind === "comprehension"; scope = scope.parent) {
    if (iterates(scope.node, target.id)) {
      reportError(target, `\`:=\` cannot rebind \`${target.id}\`, the variable of a comprehension`);
      return;
    }
  }
  if (scope !== from && scope?.kind === "class")
    reportError(target, "`:=` is not allowed in a comprehension in a class body");
}

function checkComprehension(at: SyntaxContext, node: ast.Comprehension): void {
  const { scope, reportError } = at;
  const inner = { ...at, scope: scopeOf(at.index, node) };
  const clause =
    node.kind === "GeneratorExp" ? undefined : node.clauses.find(({ isAsync }) => isAsync);
  if (clause && !isAsyncScope(scope))
    reportError(clause, "An asynchronous comprehension is allowed only in an `async def`");
  else if (
    clause &&
    at.version < 11 &&
    scope.kind === "comprehension" &&
    scope.node.kind !== "GeneratorExp" &&
    !scope.node.clauses.some(({ isAsync }) => isAsync)
  )
    reportError(
      clause,
      "An asynchronous comprehension inside a synchronous one needs Python 3.11, " +
        `and the project targets 3.${at.version}`,
    );
  for (const { iter } of node.clauses)
    walkExpression(iter, (expr) => {
      if (expr.kind === "NamedExpr")
        reportError(expr, "`:=` is not allowed in the iterable of a comprehension");
    });
  forEachChild(node, (child) => {
    checkExpression(child === node.clauses[0]?.iter ? at : inner, child);
  });
}
