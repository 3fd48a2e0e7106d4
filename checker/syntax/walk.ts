/** Generic traversal of the tree, for passes that care about a few kinds of node. */
import type { Block, Expr, Identifier, Interpolation, Pattern, Stmt } from "./ast.js";

function visitFields(
  parts: readonly (string | Interpolation)[],
  visit: (child: Expr) => void,
): void {
  for (const part of parts) {
    if (typeof part === "string") continue;
    visit(part.value);
    visitFields(part.spec, visit);
  }
}

/** Visits the direct subexpressions of `expr`, in the order in which Python evaluates them. */
export function forEachChild(expr: Expr, visit: (child: Expr) => void): void {
  switch (expr.kind) {
    case "Attribute":
    case "Starred":
    case "Await":
    case "YieldFrom":
    case "Yield":
      if (expr.value) visit(expr.value);
      return;
    case "Subscript":
      visit(expr.value);
      visit(expr.index);
      return;
    case "FString":
    case "TString":
      visitFields(expr.parts, visit);
      return;
    case "Tuple":
    case "List":
    case "Set":
      for (const element of expr.elements) visit(element);
      return;
    case "Dict":
      for (const { key, value } of expr.items) {
        if (key) visit(key);
        visit(value);
      }
      return;
    case "ListComp":
    case "SetComp":
    case "DictComp":
    case "GeneratorExp":
      for (const { iter, target, conditions } of expr.clauses)
        for (const child of [iter, target, ...conditions]) visit(child);
      if (expr.key) visit(expr.key);
      visit(expr.element);
      return;
    case "BinOp":
      visit(expr.left);
      visit(expr.right);
      return;
    case "UnaryOp":
      visit(expr.operand);
      return;
    case "BoolOp":
      for (const value of expr.values) visit(value);
      return;
    case "Compare":
      visit(expr.left);
      for (const { right } of expr.comparisons) visit(right);
      return;
    case "Call":
      visit(expr.func);
      for (const argument of expr.args) visit(argument);
      for (const keyword of expr.keywords) visit(keyword.value);
      return;
    case "IfExp":
      visit(expr.test);
      visit(expr.body);
      visit(expr.orelse);
      return;
    case "Lambda":
      for (const parameter of expr.parameters) if (parameter.default) visit(parameter.default);
      visit(expr.body);
      return;
    case "NamedExpr":
      visit(expr.value);
      visit(expr.target);
      return;
    case "Slice":
      for (const part of [expr.lower, expr.upper, expr.step]) if (part) visit(part);
      return;
    case "Name":
    case "Int":
    case "Float":
    case "Imaginary":
    case "Bool":
    case "None":
    case "Ellipsis":
    case "Str":
    case "Bytes":
    case "Invalid":
      return;
  }
}

/** Visits `expr` and everything in it. */
export function walkExpression(expr: Expr, visit: (node: Expr) => void): void {
  visit(expr);
  forEachChild(expr, (child) => {
    walkExpression(child, visit);
  });
}

/** The blocks directly inside `statement`, the bodies of definitions included. */
export function blocksOf(statement: Stmt): readonly Block[] {
  switch (statement.kind) {
    case "FunctionDef":
    case "ClassDef":
    case "With":
      return [statement.body];
    case "If":
      return [...statement.branches.map((branch) => branch.body), statement.orelse];
    case "While":
    case "For":
      return [statement.body, statement.orelse];
    case "Try":
      return [
        statement.body,
        ...statement.handlers.map((handler) => handler.body),
        statement.orelse,
        statement.finalbody,
      ];
    case "Match":
      return statement.cases.map((matchCase) => matchCase.body);
    default:
      return [];
  }
}

export function subpatterns(pattern: Pattern): readonly Pattern[] {
  switch (pattern.kind) {
    case "MatchSequence":
    case "MatchOr":
      return pattern.patterns;
    case "MatchMapping":
      return pattern.items.map((item) => item.pattern);
    case "MatchClass":
      return [...pattern.patterns, ...pattern.keywords.map((keyword) => keyword.pattern)];
    case "MatchAs":
      return pattern.pattern ? [pattern.pattern] : [];
    case "MatchValue":
    case "MatchSingleton":
    case "MatchStar":
      return [];
  }
}

/** The expressions that `pattern` itself evaluates. */
export function patternExpressions(pattern: Pattern): readonly Expr[] {
  if (pattern.kind === "MatchValue") return [pattern.value];
  if (pattern.kind === "MatchClass") return [pattern.cls];
  return pattern.kind === "MatchMapping" ? pattern.items.map((item) => item.key) : [];
}

/** The name that `pattern` itself binds. */
export function capturedName(pattern: Pattern): Identifier | undefined {
  if (pattern.kind === "MatchAs" || pattern.kind === "MatchStar") return pattern.name;
  return pattern.kind === "MatchMapping" ? pattern.rest : undefined;
}

export function isIrrefutable(pattern: Pattern): boolean {
  if (pattern.kind === "MatchAs") return !pattern.pattern || isIrrefutable(pattern.pattern);
  return pattern.kind === "MatchOr" && pattern.patterns.some(isIrrefutable);
}

/** `a.b.c` for a chain of attributes on a name. */
export function dottedName(expr: Expr): string | undefined {
  if (expr.kind === "Name") return expr.id;
  if (expr.kind !== "Attribute") return undefined;
  const owner = dottedName(expr.value);
  return owner === undefined ? undefined : `${owner}.${expr.attr.id}`;
}

/** The items between the brackets of a subscript. */
export const indexItems = (index: Expr): readonly Expr[] =>
  index.kind === "Tuple" ? index.elements : [index];

/** What `statement` evaluates in its own scope, apart from annotations and patterns. */
export function expressionsOf(statement: Stmt): readonly (Expr | undefined)[] {
  switch (statement.kind) {
    case "FunctionDef":
      return [
        ...statement.decorators,
        ...statement.parameters.map((parameter) => parameter.default),
      ];
    case "ClassDef":
      return [
        ...statement.decorators,
        ...statement.bases,
        ...statement.keywords.map(({ value }) => value),
      ];
    case "Assign":
      return [statement.value, ...statement.targets];
    case "AnnAssign":
    case "AugAssign":
      return [statement.value, statement.target];
    case "Expr":
    case "Return":
      return [statement.value];
    case "Delete":
      return statement.targets;
    case "Raise":
      return [statement.exception, statement.cause];
    case "Assert":
      return [statement.test, statement.message];
    case "If":
      return statement.branches.map(({ test }) => test);
    case "While":
      return [statement.test];
    case "For":
      return [statement.iter, statement.target];
    case "With":
      return statement.items.flatMap(({ manager, target }) => [manager, target]);
    case "Try":
      return statement.handlers.map(({ type }) => type);
    case "Match":
      return [statement.subject, ...statement.cases.map(({ guard }) => guard)];
    case "TypeAlias":
    case "Import":
    case "ImportFrom":
    case "Global":
    case "Nonlocal":
    case "Pass":
    case "Break":
    case "Continue":
      return [];
  }
}
