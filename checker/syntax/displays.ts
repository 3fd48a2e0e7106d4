/** What stands between brackets: groups, tuples, lists, sets, dicts and comprehensions. */
import type { Comprehension, DictItem, Expr, ForClause } from "./ast.js";
import type { Cursor } from "./cursor.js";
import {
  parseBinary,
  parseDisjunction,
  parseExpression,
  parseList,
  parseStarredOrNamed,
  parseTarget,
  parseYieldOrList,
} from "./parse-expressions.js";
import { checkTarget } from "./targets.js";

const CLOSERS = { GeneratorExp: ")", ListComp: "]", SetComp: "}", DictComp: "}" } as const;

const atComprehension = (p: Cursor): boolean => p.at("for") || p.at("async");

function parseRemaining(p: Cursor, first: Expr | undefined, closer: ")" | "]" | "}"): Expr[] {
  const elements = first ? [first] : [];
  while (first && p.eat(",") && !p.at(closer)) elements.push(parseStarredOrNamed(p));
  p.expect(closer);
  return elements;
}

export function parseParentheses(p: Cursor): Expr {
  const { start } = p;
  p.advance();
  const yields = p.at("yield");
  const first = p.at(")") ? undefined : yields ? parseYieldOrList(p) : parseStarredOrNamed(p);
  if (first && !yields && atComprehension(p))
    return parseComprehension(p, "GeneratorExp", start, undefined, first);
  if (first && (yields || !p.at(","))) {
    if (first.kind === "Starred")
      p.report(first, "A starred expression cannot stand alone in parentheses");
    p.expect(")");
    return first;
  }
  const elements = parseRemaining(p, first, ")");
  return { kind: "Tuple", start, end: p.previousEnd, elements, parenthesized: true };
}

export function parseBrackets(p: Cursor): Expr {
  const { start } = p;
  p.advance();
  const first = p.at("]") ? undefined : parseStarredOrNamed(p);
  if (first && atComprehension(p))
    return parseComprehension(p, "ListComp", start, undefined, first);
  const elements = parseRemaining(p, first, "]");
  return { kind: "List", start, end: p.previousEnd, elements };
}

export function parseBraces(p: Cursor): Expr {
  const { start } = p;
  p.advance();
  const first = p.at("}") || p.at("**") ? undefined : parseStarredOrNamed(p);
  if (first && (first.kind === "Starred" || !p.at(":"))) {
    if (atComprehension(p)) return parseComprehension(p, "SetComp", start, undefined, first);
    const elements = parseRemaining(p, first, "}");
    return { kind: "Set", start, end: p.previousEnd, elements };
  }
  const items: DictItem[] = [];
  if (!p.at("}")) {
    const item = parseDictItem(p, first);
    if (atComprehension(p)) return parseComprehension(p, "DictComp", start, item.key, item.value);
    items.push(item);
    while (p.eat(",") && !p.at("}")) items.push(parseDictItem(p, undefined));
  }
  p.expect("}");
  return { kind: "Dict", start, end: p.previousEnd, items };
}

function parseDictItem(p: Cursor, parsedKey: Expr | undefined): DictItem {
  if (!parsedKey && p.eat("**")) return { key: undefined, value: parseBinary(p) };
  const key = parsedKey ?? parseExpression(p);
  p.expect(":");
  return { key, value: parseExpression(p) };
}

/** Parses the clauses that follow `element`, and the closing bracket. */
export function parseComprehension(
  p: Cursor,
  kind: Comprehension["kind"],
  start: number,
  key: Expr | undefined,
  element: Expr,
): Comprehension {
  if (element.kind === "Starred" || (kind === "DictComp" && !key))
    p.requires(element, "Unpacking in a comprehension", 15);
  const clauses: ForClause[] = [];
  while (atComprehension(p)) {
    const clauseStart = p.start;
    const isAsync = p.eat("async");
    p.expect("for");
    const target = checkTarget(p, parseList(p, parseTarget), "assign to");
    p.expect("in");
    const iter = parseDisjunction(p);
    const conditions: Expr[] = [];
    while (p.eat("if")) conditions.push(parseDisjunction(p));
    clauses.push({ start: clauseStart, end: p.previousEnd, target, iter, conditions, isAsync });
  }
  p.expect(CLOSERS[kind]);
  return { kind, start, end: p.previousEnd, key, element, clauses };
}
