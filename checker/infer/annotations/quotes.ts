/** Type expressions written as strings. */
import type * as ast from "../../syntax/ast.js";
import { parseModule } from "../../syntax/parser.js";
import { dottedName, forEachChild } from "../../syntax/walk.js";
import { silenced } from "../context.js";
import type { TypeContext } from "./context.js";

const QUOTING_FAULTS = {
  concatenated: [
    "implicit-concatenated-string-type-annotation",
    "A quoted type must be one string literal",
  ],
  raw: ["raw-string-type-annotation", "A quoted type cannot be a raw string"],
  escaped: [
    "escape-character-in-forward-annotation",
    "A quoted type can contain escapes only for the strings of a `Literal`",
  ],
} as const;

export const isLiteralSubscript = (expr: ast.Expr): boolean =>
  expr.kind === "Subscript" && /(^|\.)Literal$/.test(dottedName(expr.value) ?? "");

function quotesOnlyLiterals(expr: ast.Expr): boolean {
  let only = expr.kind !== "Str";
  if (!isLiteralSubscript(expr))
    forEachChild(expr, (child) => (only &&= quotesOnlyLiterals(child)));
  return only;
}

/**
 * `"Literal['\\n']"` cannot be written without escapes. Its value is parsed at the string's own
 * offset and is shorter than its text, so that every position falls inside the string.
 */
function parseEscaped(node: ast.Str): ast.Expr | undefined {
  if (!node.exact || !/['"]/.test(node.value)) return undefined;
  const { body, faults } = parseModule(`(${" ".repeat(node.start)}${node.value}\n)`);
  const [only] = body;
  return only?.kind === "Expr" &&
    body.length === 1 &&
    !faults.length &&
    quotesOnlyLiterals(only.value)
    ? only.value
    : undefined;
}

/** The expression inside a quoted annotation, or `undefined` after reporting why there is none. */
export function unquote(cx: TypeContext, node: ast.Str): ast.Expr | undefined {
  const inner = cx.inference.file.index.syntax.quoted(node);
  if (inner.kind === "parsed") return inner.expr;
  const unescaped = inner.kind === "escaped" ? parseEscaped(node) : undefined;
  if (unescaped) return unescaped;
  if (inner.kind === "invalid")
    cx.report(
      node,
      "invalid-syntax-in-forward-annotation",
      `This quoted type does not parse: ${inner.fault.message}`,
    );
  else cx.report(node, QUOTING_FAULTS[inner.kind][0], QUOTING_FAULTS[inner.kind][1]);
  return undefined;
}

export const insideQuotes = (cx: TypeContext): TypeContext => ({
  ...cx,
  deferred: true,
  quoted: true,
  evaluated: false,
});

/** Calls `evaluate` on `expr`, or on what it quotes. */
export function unquoted<T>(
  cx: TypeContext,
  expr: ast.Expr,
  evaluate: (cx: TypeContext, expr: ast.Expr) => T,
): T {
  const inner = expr.kind === "Str" ? unquote(silenced(cx), expr) : undefined;
  return inner ? evaluate(insideQuotes(cx), inner) : evaluate(cx, expr);
}
