/** The syntax around a finding. */
import type { ScopeInference } from "../../infer/scope-inference.js";
import type * as ast from "../../syntax/ast.js";
import { blocksOf, expressionsOf, forEachChild } from "../../syntax/walk.js";

export interface EnclosingSyntax {
  readonly span: ast.Span;
  /** The scope in which the innermost expression is evaluated. */
  readonly inference: ScopeInference;
  /** The statements that enclose the finding, the innermost first. */
  readonly statements: readonly ast.Stmt[];
  /** Likewise the expressions. There are none in an annotation, a pattern or an import. */
  readonly expressions: readonly ast.Expr[];
}

/** A definition encloses its decorators too, although its span starts after them. */
export const encloses = (
  outer: ast.Span & { decorators?: readonly ast.Span[] },
  inner: ast.Span,
): boolean => (outer.decorators?.[0] ?? outer).start <= inner.start && inner.end <= outer.end;

/** A value may be flagged together with its parentheses, or with its keyword. */
const touches = (expr: ast.Span, span: ast.Span): boolean =>
  encloses(expr, span) || (encloses(span, expr) && expr.end === span.end);

export function enclosingSyntaxOf(top: ScopeInference, span: ast.Span): EnclosingSyntax {
  const statements: ast.Stmt[] = [];
  let inference = top;
  for (let blocks = [top.file.index.syntax.body] as readonly ast.Block[]; ;) {
    const inner = blocks.flatMap((block) => block.find((item) => encloses(item, span)) ?? [])[0];
    if (!inner) break;
    const [outer] = statements;
    if (outer?.kind === "FunctionDef" || outer?.kind === "ClassDef")
      inference = inference.inside(outer);
    statements.unshift(inner);
    blocks = blocksOf(inner);
  }
  const expressions: ast.Expr[] = [];
  let candidates = statements[0] ? expressionsOf(statements[0]) : [];
  for (;;) {
    const inner = candidates.find((expr) => expr && touches(expr, span));
    if (!inner) return { span, inference, statements, expressions: expressions.reverse() };
    const outer = expressions.at(-1);
    if (outer && opensScopeFor(outer, inner)) inference = inference.inside(outer);
    expressions.push(inner);
    const children: ast.Expr[] = [];
    if (inner.start <= span.start && (inner.start < span.start || inner.end > span.end))
      forEachChild(inner, (child) => children.push(child));
    candidates = children;
  }
}

export function opensScopeFor(outer: ast.Expr, inner: ast.Expr): boolean {
  if (outer.kind === "Lambda") return inner === outer.body;
  return "clauses" in outer && inner !== outer.clauses[0]?.iter;
}
