/** Expressions, by precedence climbing. */
import type { BinaryOperator, CompareOperator, Comparison, Expr, Keyword, Name } from "./ast.js";
import type { Cursor } from "./cursor.js";
import { parseBraces, parseBrackets, parseComprehension, parseParentheses } from "./displays.js";
import { parseParameters } from "./parameters.js";
import { parseStrings } from "./strings.js";
import type { TokenKind } from "./tokens.js";

const POWER = 7;

function precedence(kind: TokenKind): number {
  switch (kind) {
    case "|":
      return 1;
    case "^":
      return 2;
    case "&":
      return 3;
    case "<<":
    case ">>":
      return 4;
    case "+":
    case "-":
      return 5;
    case "*":
    case "/":
    case "//":
    case "%":
    case "@":
      return 6;
    case "**":
      return POWER;
    default:
      return 0;
  }
}

const EXPRESSION_STARTS: ReadonlySet<TokenKind> = new Set([
  "name",
  "number",
  "string",
  "fstringStart",
  "(",
  "[",
  "{",
  "-",
  "+",
  "~",
  "*",
  "...",
  "not",
  "lambda",
  "await",
  "None",
  "True",
  "False",
  "invalid",
]);

export const atExpression = (p: Cursor): boolean => EXPRESSION_STARTS.has(p.kind);

/** One item, or several as a tuple without parentheses. */
export function parseList(p: Cursor, item: (p: Cursor) => Expr = parseStarred): Expr {
  const { start } = p;
  const first = item(p);
  if (!p.at(",")) return first;
  const elements = [first];
  while (p.eat(",") && (atExpression(p) || (item === parseSlice && p.at(":"))))
    elements.push(item(p));
  return { kind: "Tuple", start, end: p.previousEnd, elements, parenthesized: false };
}

export function parseYieldOrList(p: Cursor): Expr {
  const { start } = p;
  if (!p.eat("yield")) return parseList(p);
  if (p.eat("from")) {
    const value = parseExpression(p);
    return { kind: "YieldFrom", start, end: p.previousEnd, value };
  }
  const value = atExpression(p) ? parseList(p) : undefined;
  return { kind: "Yield", start, end: p.previousEnd, value };
}

function starredOr(p: Cursor, operand: (p: Cursor) => Expr, plain: (p: Cursor) => Expr): Expr {
  const { start } = p;
  if (!p.eat("*")) return plain(p);
  const value = operand(p);
  return { kind: "Starred", start, end: p.previousEnd, value };
}

export const parseStarred = (p: Cursor): Expr => starredOr(p, parseBinary, parseExpression);
export const parseStarredOrNamed = (p: Cursor): Expr => starredOr(p, parseBinary, parseNamed);
/** A target of `for`, `del` or `as`, which must stop before `in`. */
export const parseTarget = (p: Cursor): Expr => starredOr(p, parseBinary, parseBinary);

export function parseNamed(p: Cursor): Expr {
  if (!p.at("name") || p.peek() !== ":=") return parseExpression(p);
  const target = parseName(p);
  p.advance();
  const value = parseExpression(p);
  return { kind: "NamedExpr", start: target.start, end: p.previousEnd, target, value };
}

const endsExpression = (kind: TokenKind): boolean =>
  kind === "," ||
  kind === ")" ||
  kind === "newline" ||
  kind === "]" ||
  kind === ":" ||
  kind === "=";

export function parseExpression(p: Cursor): Expr {
  const { start, kind } = p;
  // Most expressions are one token, and need not descend through every level of precedence.
  if (
    (kind === "name" || kind === "string" || kind === "None" || kind === "...") &&
    endsExpression(p.peek())
  )
    return parseAtom(p);
  if (p.eat("lambda")) {
    const parameters = parseParameters(p, ":");
    const body = parseExpression(p);
    return { kind: "Lambda", start, end: p.previousEnd, parameters, body };
  }
  const body = parseDisjunction(p);
  if (!p.eat("if")) return body;
  const test = parseDisjunction(p);
  p.expect("else");
  const orelse = parseExpression(p);
  return { kind: "IfExp", start, end: p.previousEnd, test, body, orelse };
}

export const parseDisjunction = (p: Cursor): Expr => parseBoolean(p, "or", parseConjunction);
const parseConjunction = (p: Cursor): Expr => parseBoolean(p, "and", parseInversion);

function parseBoolean(p: Cursor, op: "and" | "or", operand: (p: Cursor) => Expr): Expr {
  const { start } = p;
  const first = operand(p);
  if (!p.at(op)) return first;
  const values = [first];
  while (p.eat(op)) values.push(operand(p));
  return { kind: "BoolOp", start, end: p.previousEnd, op, values };
}

function parseInversion(p: Cursor): Expr {
  const { start } = p;
  if (p.eat("not")) {
    const operand = parseInversion(p);
    return { kind: "UnaryOp", start, end: p.previousEnd, op: "not", operand };
  }
  const left = parseBinary(p);
  let op = eatComparison(p);
  if (!op) return left;
  const comparisons: Comparison[] = [];
  for (; op; op = eatComparison(p)) comparisons.push({ op, right: parseBinary(p) });
  return { kind: "Compare", start, end: p.previousEnd, left, comparisons };
}

function eatComparison(p: Cursor): CompareOperator | undefined {
  const { kind } = p;
  switch (kind) {
    case "==":
    case "!=":
    case "<":
    case "<=":
    case ">":
    case ">=":
    case "in":
      p.advance();
      return kind;
    case "is":
      p.advance();
      return p.eat("not") ? "is not" : "is";
    case "not":
      p.advance();
      p.expect("in");
      return "not in";
    default:
      return undefined;
  }
}

export function parseBinary(p: Cursor, floor = 1): Expr {
  const { start } = p;
  let left = parseUnary(p);
  for (let level = precedence(p.kind); level >= floor; level = precedence(p.kind)) {
    const op = p.kind as BinaryOperator;
    p.advance();
    const right = parseBinary(p, level === POWER ? POWER : level + 1);
    left = { kind: "BinOp", start, end: p.previousEnd, left, op, right };
  }
  return left;
}

function parseUnary(p: Cursor): Expr {
  const { start, kind } = p;
  if (kind === "-" || kind === "+" || kind === "~") {
    p.advance();
    const operand = parseBinary(p, POWER);
    return { kind: "UnaryOp", start, end: p.previousEnd, op: kind, operand };
  }
  if (!p.eat("await")) return parsePrimary(p);
  const value = parsePrimary(p);
  return { kind: "Await", start, end: p.previousEnd, value };
}

function parsePrimary(p: Cursor): Expr {
  const { start } = p;
  let value = parseAtom(p);
  for (;;) {
    if (p.eat(".")) {
      const attr = p.identifier();
      value = { kind: "Attribute", start, end: attr.end, flow: -1, value, attr };
    } else if (p.at("(")) {
      const { args, keywords } = parseArguments(p);
      value = { kind: "Call", start, end: p.previousEnd, func: value, args, keywords };
    } else if (p.eat("[")) {
      const index = parseIndex(p);
      p.expect("]");
      value = { kind: "Subscript", start, end: p.previousEnd, flow: -1, value, index };
    } else return value;
  }
}

function parseIndex(p: Cursor): Expr {
  let index = parseList(p, parseSlice);
  if (index.kind === "Starred")
    index = {
      kind: "Tuple",
      start: index.start,
      end: index.end,
      elements: [index],
      parenthesized: false,
    };
  const star =
    index.kind === "Tuple" &&
    !index.parenthesized &&
    index.elements.find((element) => element.kind === "Starred");
  if (star) p.requires(star, "A starred expression in a subscript", 11);
  return index;
}

function parseSlice(p: Cursor): Expr {
  const { start } = p;
  const lower = p.at(":") ? undefined : starredOr(p, parseExpression, parseNamed);
  if (lower && (lower.kind === "Starred" || !p.at(":"))) return lower;
  p.advance();
  const upper = atExpression(p) ? parseExpression(p) : undefined;
  const step = p.eat(":") && atExpression(p) ? parseExpression(p) : undefined;
  return { kind: "Slice", start, end: p.previousEnd, lower, upper, step };
}

export function parseArguments(p: Cursor): { args: Expr[]; keywords: Keyword[] } {
  const open = p.start;
  p.expect("(");
  const args: Expr[] = [];
  const keywords: Keyword[] = [];
  while (!p.at(")")) {
    const { start } = p;
    if (p.at("**") || (p.at("name") && p.peek() === "=")) {
      const name = p.at("name") ? p.identifier() : undefined;
      p.advance();
      if (name && keywords.some((other) => other.name?.id === name.id))
        p.report(name, `Keyword argument \`${name.id}\` is repeated`);
      const value = parseExpression(p);
      keywords.push({ start, end: p.previousEnd, name, value });
    } else {
      const value = starredOr(p, parseExpression, parseNamed);
      if (p.at("for") || p.at("async")) {
        const generator = parseComprehension(p, "GeneratorExp", open, undefined, value);
        if (args.length || keywords.length)
          p.report(
            generator,
            "A generator expression needs its own parentheses unless it is the only argument",
          );
        args.push(generator);
        return { args, keywords };
      }
      if (keywords.some((other) => !other.name || value.kind !== "Starred"))
        p.report(value, "A positional argument cannot follow keyword arguments");
      args.push(value);
    }
    if (!p.eat(",")) break;
  }
  p.expect(")");
  return { args, keywords };
}

export function parseName(p: Cursor): Name {
  const { start, end, word: id } = p;
  if (!p.eat("name")) p.expected("a name");
  return { kind: "Name", start, end, flow: -1, id };
}

export function parseAtom(p: Cursor): Expr {
  const { start, end, kind } = p;
  switch (kind) {
    case "name":
      return parseName(p);
    case "string":
    case "fstringStart":
      return parseStrings(p);
    case "number":
      return parseNumber(p);
    case "(":
      return parseParentheses(p);
    case "[":
      return parseBrackets(p);
    case "{":
      return parseBraces(p);
    case "True":
    case "False":
      p.advance();
      return { kind: "Bool", start, end, value: kind === "True" };
    case "None":
    case "...":
      p.advance();
      return { kind: kind === "None" ? "None" : "Ellipsis", start, end };
    default:
      return p.expected("an expression");
  }
}

function parseNumber(p: Cursor): Expr {
  const { start, end, source } = p;
  p.advance();
  if (/^0[xX]|^[^.eEjJ]*$/.test(source))
    return { kind: "Int", start, end, value: BigInt(source.replaceAll("_", "")) };
  return { kind: /[jJ]$/.test(source) ? "Imaginary" : "Float", start, end };
}
