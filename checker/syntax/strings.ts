/** String, bytes, f-string and t-string literals, with implicit concatenation. */
import type { Expr, Interpolation, Span } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { unescapeLiteral } from "./escapes.js";
import { parseYieldOrList } from "./parse-expressions.js";

/** The prefix of the literal at `start` in lower case, and the length of its quote. */
export function literalOpening(text: string, start: number): { prefix: string; quote: number } {
  let at = start;
  while (text[at] !== '"' && text[at] !== "'") at++;
  const triple = text[at + 1] === text[at] && text[at + 2] === text[at];
  return { prefix: at === start ? "" : text.slice(start, at).toLowerCase(), quote: triple ? 3 : 1 };
}

/** The commonest literal: one piece, with no prefix, escape or carriage return. */
function parsePlainString(p: Cursor): Expr | undefined {
  const { start, end, text } = p;
  const next = p.peek();
  if (p.kind !== "string" || next === "string" || next === "fstringStart") return undefined;
  const { prefix, quote } = literalOpening(text, start);
  const value = text.slice(start + quote, end - quote);
  if (prefix || value.includes("\\") || value.includes("\r")) return undefined;
  p.advance();
  return { kind: "Str", start, end, value, exact: true, parts: 1 };
}

export const parseStrings = (p: Cursor): Expr => parsePlainString(p) ?? parseJoinedStrings(p);

function parseJoinedStrings(p: Cursor): Expr {
  const { start } = p;
  const parts: (string | Interpolation)[] = [];
  let count = 0,
    bytes = 0,
    templates = 0,
    interpolated = false,
    exact = true;
  const addText = (span: Span, body: string, prefix: string): void => {
    const text = unescapeLiteral(body, prefix.includes("r"), prefix.includes("b"));
    if (text.fault) p.report(span, text.fault);
    exact &&= text.exact;
    parts.push(text.value);
  };
  for (; p.at("string") || p.at("fstringStart"); count++) {
    const { prefix, quote } = literalOpening(p.text, p.start);
    if (prefix.includes("b")) bytes++;
    if (prefix.includes("t")) templates++;
    if (p.at("string"))
      addText(p, p.text.slice(p.start + prefix.length + quote, p.end - quote), prefix);
    else {
      interpolated = true;
      p.advance();
      while (!p.at("fstringEnd")) {
        if (p.at("{")) {
          parts.push(parseField(p));
          continue;
        }
        addText(p, p.source.replace(/([{}])\1/g, "$1"), prefix);
        p.expect("fstringText");
      }
    }
    p.advance();
  }
  const end = p.previousEnd;
  if (bytes && bytes < count) p.fail({ start, end }, "Bytes and text literals cannot be joined");
  if (templates && templates < count)
    p.fail({ start, end }, "A t-string can be joined only with other t-strings");
  if (templates) p.requires({ start, end }, "A t-string", 14);
  if (interpolated) return { kind: templates ? "TString" : "FString", start, end, parts };
  const value = parts.filter((part) => typeof part === "string").join("");
  return bytes
    ? { kind: "Bytes", start, end, value }
    : { kind: "Str", start, end, value, exact, parts: count };
}

function parseField(p: Cursor): Interpolation {
  const { start } = p;
  p.expect("{");
  const value = parseYieldOrList(p);
  const plainEnd = p.index;
  p.eat("=");
  if (p.eat("!")) {
    const conversion = p.identifier();
    if (!/^[rsa]$/.test(conversion.id))
      p.report(conversion, "A conversion is one of `!r`, `!s` and `!a`");
  }
  const spec: Interpolation[] = [];
  if (p.eat(":")) {
    while (p.at("{") || p.at("fstringText")) if (!p.eat("fstringText")) spec.push(parseField(p));
  }
  const formatted = p.index > plainEnd;
  p.expect("}");
  return { start, end: p.previousEnd, value, formatted, spec };
}
