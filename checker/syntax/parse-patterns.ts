/** The patterns of a `match` statement. */
import type { Expr, Identifier, MatchClass, MatchMapping, Pattern } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { parseAtom, parseName } from "./parse-expressions.js";

/** The pattern of a `case`, where a sequence needs no brackets. */
export function parseCasePattern(p: Cursor): Pattern {
  const { start } = p;
  const first = parseElement(p);
  if (!p.at(",") && first.kind !== "MatchStar") return first;
  const patterns = [first];
  p.expect(",");
  while (!p.at(":") && !p.at("if")) {
    patterns.push(parseElement(p));
    if (!p.eat(",")) break;
  }
  return sequence(p, start, patterns);
}

function sequence(p: Cursor, start: number, patterns: Pattern[]): Pattern {
  const second = patterns.filter((pattern) => pattern.kind === "MatchStar")[1];
  if (second) p.report(second, "A sequence pattern can have only one starred name");
  return { kind: "MatchSequence", start, end: p.previousEnd, patterns };
}

function parseCapture(p: Cursor): Identifier | undefined {
  const name = p.identifier();
  return name.id === "_" ? undefined : name;
}

function parseElement(p: Cursor): Pattern {
  const { start } = p;
  if (!p.eat("*")) return parsePattern(p);
  const name = parseCapture(p);
  return { kind: "MatchStar", start, end: p.previousEnd, name };
}

function parsePattern(p: Cursor): Pattern {
  const { start } = p;
  let pattern = parseClosed(p);
  if (p.at("|")) {
    const patterns = [pattern];
    while (p.eat("|")) patterns.push(parseClosed(p));
    pattern = { kind: "MatchOr", start, end: p.previousEnd, patterns };
  }
  if (!p.eat("as")) return pattern;
  if (p.atWord("_")) p.fail(p, "`_` cannot be the target of `as`");
  const name = p.identifier();
  return { kind: "MatchAs", start, end: name.end, pattern, name };
}

function parseClosed(p: Cursor): Pattern {
  const { start } = p;
  if (p.at("(") || p.at("[")) return parseSequence(p);
  if (p.at("{")) return parseMapping(p);
  if (p.at("name") && p.peek() !== "." && p.peek() !== "(") {
    const name = parseCapture(p);
    return { kind: "MatchAs", start, end: p.previousEnd, pattern: undefined, name };
  }
  const value = parseValue(p);
  if (value.kind === "Bool" || value.kind === "None")
    return { kind: "MatchSingleton", start, end: value.end, value };
  if (p.at("(") && (value.kind === "Name" || value.kind === "Attribute"))
    return parseClass(p, value);
  return { kind: "MatchValue", start, end: value.end, value };
}

function parseNumber(p: Cursor): Expr {
  const { start } = p;
  const negative = p.eat("-");
  if (!p.at("number")) p.expected("a pattern");
  const operand = parseAtom(p);
  return negative ? { kind: "UnaryOp", start, end: operand.end, op: "-", operand } : operand;
}

/** A literal or a dotted name. */
function parseValue(p: Cursor): Expr {
  const { start, kind } = p;
  if (kind === "string" || kind === "None" || kind === "True" || kind === "False")
    return parseAtom(p);
  if (kind === "name") {
    let value: Expr = parseName(p);
    while (p.eat(".")) {
      const attr = p.identifier();
      value = { kind: "Attribute", start, end: attr.end, flow: -1, value, attr };
    }
    return value;
  }
  const left = parseNumber(p);
  const op = p.eat("+") ? "+" : p.eat("-") ? "-" : undefined;
  if (!op) return left;
  const right = parseNumber(p);
  if (right.kind !== "Imaginary")
    p.fail(right, "The second part of a complex literal must be imaginary");
  return { kind: "BinOp", start, end: right.end, left, op, right };
}

function parseSequence(p: Cursor): Pattern {
  const { start } = p;
  const closer = p.at("(") ? ")" : "]";
  p.advance();
  const patterns: Pattern[] = [];
  while (!p.at(closer)) {
    const pattern = parseElement(p);
    if (closer === ")" && !patterns.length && pattern.kind !== "MatchStar" && p.eat(")"))
      return pattern;
    patterns.push(pattern);
    if (!p.eat(",")) break;
  }
  p.expect(closer);
  return sequence(p, start, patterns);
}

function parseMapping(p: Cursor): MatchMapping {
  const { start } = p;
  p.advance();
  const items: MatchMapping["items"][number][] = [];
  let rest: Identifier | undefined;
  while (!p.at("}") && !rest) {
    if (p.eat("**")) {
      if (p.atWord("_")) p.fail(p, "`**_` is not allowed: other keys are ignored already");
      rest = p.identifier();
    } else {
      const key = parseValue(p);
      if (key.kind === "Name")
        p.fail(key, "The key of a mapping pattern is a literal or a dotted name");
      p.expect(":");
      items.push({ key, pattern: parsePattern(p) });
    }
    if (!p.eat(",")) break;
  }
  p.expect("}");
  return { kind: "MatchMapping", start, end: p.previousEnd, items, rest };
}

function parseClass(p: Cursor, cls: Expr): MatchClass {
  p.advance();
  const patterns: Pattern[] = [];
  const keywords: MatchClass["keywords"][number][] = [];
  while (!p.at(")")) {
    if (p.at("name") && p.peek() === "=") {
      const name = p.identifier();
      p.advance();
      keywords.push({ name, pattern: parsePattern(p) });
    } else {
      if (keywords.length) p.fail(p, "A positional pattern cannot follow keyword patterns");
      patterns.push(parsePattern(p));
    }
    if (!p.eat(",")) break;
  }
  p.expect(")");
  return { kind: "MatchClass", start: cls.start, end: p.previousEnd, cls, patterns, keywords };
}
