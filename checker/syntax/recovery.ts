/**
 * Recovery from a syntax error. The unit is the logical line: it gets one diagnostic and becomes an
 * `Invalid` node that still binds the names it seems to bind, so no later line is blamed for it.
 */
import type { Identifier, Invalid } from "./ast.js";
import { ABANDON, type Cursor } from "./cursor.js";
import type { TokenKind } from "./tokens.js";

const BEFORE_BINDING: ReadonlySet<TokenKind | undefined> = new Set(["as", "def", "class"]);
const BEFORE_PARAMETER: ReadonlySet<TokenKind | undefined> = new Set([
  "(",
  "invalid",
  ",",
  "*",
  "**",
]);
/** In a line that starts with one of these, any name may be a binding. */
const BINDING_LINES: ReadonlySet<TokenKind | undefined> = new Set([
  "import",
  "from",
  "global",
  "nonlocal",
]);

/** Runs `parse`. If it fails, reports that, skips to the line's end and calls `fallback`. */
export function recovering<T>(
  p: Cursor,
  parse: (p: Cursor) => T,
  fallback: (invalid: Invalid) => T,
): T {
  const { index, start } = p;
  const faults = p.faults.length;
  try {
    return parse(p);
  } catch (error) {
    if (error instanceof RangeError)
      p.failure = { start, end: start + 1, message: "This statement is nested too deeply" };
    else if (error !== ABANDON) throw error;
    p.faults.length = faults;
    p.faults.push(p.failure);
    while (!p.at("newline") && !p.at("end")) p.advance();
    return fallback({
      kind: "Invalid",
      start,
      end: Math.max(start, p.previousEnd),
      binds: likelyBindings(p, index),
    });
  }
}

function likelyBindings(p: Cursor, from: number): Identifier[] {
  const { kinds, starts, ends, texts } = p.tokens;
  const all = BINDING_LINES.has(kinds[from]) || texts[from] === "case";
  // Targets stand before the last `=` outside brackets, an annotation's `:` or a loop's `in`.
  let targetsEnd = kinds[from + 1] === ":" ? from + 1 : from;
  for (let i = from, depth = 0; i < p.index; i++) {
    const kind = kinds[i];
    if (kind === "(" || kind === "[" || kind === "{" || kind === "invalid") depth++;
    else if (kind === ")" || kind === "]" || kind === "}") depth--;
    else if (depth === 0 && (kind === "=" || (kind === "in" && kinds[from] === "for")))
      targetsEnd = i;
  }
  const isParameter = (i: number): boolean =>
    kinds[from] === "def" && BEFORE_PARAMETER.has(kinds[i - 1]) && kinds[i + 1] !== "]";
  const names = new Map<string, Identifier>();
  for (let i = from; i < p.index; i++) {
    if (kinds[i] !== "name" || kinds[i - 1] === ".") continue;
    const isTarget =
      i < targetsEnd &&
      kinds[i + 1] !== "." &&
      kinds[i + 1] !== "(" &&
      (kinds[i + 1] !== "[" || texts[from] === "type");
    if (
      !all &&
      !isTarget &&
      !isParameter(i) &&
      !BEFORE_BINDING.has(kinds[i - 1]) &&
      kinds[i + 1] !== ":="
    )
      continue;
    const id = texts[i] ?? "";
    if (!names.has(id)) names.set(id, { start: starts[i] ?? 0, end: ends[i] ?? 0, id });
  }
  return [...names.values()];
}
