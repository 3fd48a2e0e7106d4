/** Blocks and compound statements. A header that does not parse keeps its block. */
import type { Block, Branch, ExceptHandler, Invalid, MatchCase, Stmt, WithItem } from "./ast.js";
import { Cursor, type FileParseState } from "./cursor.js";
import {
  parseExpression,
  parseList,
  parseNamed,
  parseStarredOrNamed,
  parseTarget,
} from "./parse-expressions.js";
import { parseCasePattern } from "./parse-patterns.js";
import { recovering } from "./recovery.js";
import { parseSimpleLine, unstarred } from "./simple-statements.js";
import { checkTarget } from "./targets.js";
import { type Tokenized } from "./tokenizer.js";
import { parseDefinition, pendingBody } from "./definitions.js";

/** Parses statements into `block`, through the end of the enclosing block. */
function parseStatements(p: Cursor, block: Stmt[] = []): Stmt[] {
  // Blocks opened by a stray indent, whose statements join this one.
  let strayIndents = 0;
  while (!p.at("end")) {
    if (p.eat("dedent")) {
      if (strayIndents-- === 0) break;
    } else if (p.at("body")) block.push(...pendingBody(p).parse());
    else if (p.at("indent")) {
      if (!followsFault(p, block.at(-1)?.start))
        p.report({ start: p.start, end: p.start + 1 }, "Unexpected indentation");
      p.advance();
      strayIndents++;
    } else {
      const compound = parseCompound(p);
      if (compound) block.push(compound);
      else parseSimpleLine(p, block);
    }
  }
  return block;
}

/** Parses a whole file, or one of its bodies from the indent on. */
export function parsePart(
  text: string,
  tokenized: Tokenized,
  file: FileParseState,
  isBody: boolean,
): Block {
  const p = new Cursor(text, tokenized, file);
  const block: Stmt[] = [];
  if (isBody) p.eat("indent");
  while (!p.at("end")) parseStatements(p, block);
  const { comments, faults, versioned } = tokenized;
  if (comments.length || faults.length || versioned.length)
    file.parts.push({ comments, faults, versioned });
  return block;
}

const followsFault = (p: Cursor, since: number | undefined): boolean =>
  since !== undefined && (p.faults.at(-1)?.start ?? -1) >= since;

function parseCompound(p: Cursor): Stmt | undefined {
  const next = p.peek();
  const isAsync = p.at("async") && (next === "def" || next === "for" || next === "with");
  switch (isAsync ? next : p.kind) {
    case "def":
    case "class":
    case "@":
      return parseDefinition(p);
    case "if":
      return parseIf(p);
    case "while":
      return parseWhile(p);
    case "for":
      return parseFor(p);
    case "with":
      return parseWith(p);
    case "try":
      return parseTry(p);
    default:
      return p.atWord("match") ? parseMatch(p) : undefined;
  }
}

/** Parses a clause from its keyword: the header, the colon and the block. */
export function clause<T>(
  p: Cursor,
  header: () => T,
  fallback: (invalid: Invalid) => T,
): [T, Block] {
  const { start } = p;
  const parsed = recovering(
    p,
    () => {
      p.advance();
      const result = header();
      p.expect(":");
      return result;
    },
    fallback,
  );
  const block: Stmt[] = [];
  if (!p.eat("newline")) parseSimpleLine(p, block);
  else if (p.eat("indent")) parseStatements(p, block);
  else if (!p.at("body") && !followsFault(p, start))
    p.report(
      { start: p.previousEnd - 1, end: p.previousEnd },
      "Expected an indented block after this line",
    );
  return [parsed, block];
}

function bareClause(p: Cursor, keyword: "else" | "try" | "finally"): Block {
  return p.at(keyword)
    ? clause(
        p,
        () => undefined,
        () => undefined,
      )[1]
    : [];
}

function parseBranch(p: Cursor): Branch {
  const [test, body] = clause(
    p,
    () => parseNamed(p),
    (invalid) => invalid,
  );
  return { test, body };
}

function parseIf(p: Cursor): Stmt {
  const { start } = p;
  const branches = [parseBranch(p)];
  while (p.at("elif")) branches.push(parseBranch(p));
  const orelse = bareClause(p, "else");
  return { kind: "If", start, end: p.previousEnd, flow: -1, branches, orelse };
}

function parseWhile(p: Cursor): Stmt {
  const { start } = p;
  const { test, body } = parseBranch(p);
  const orelse = bareClause(p, "else");
  return { kind: "While", start, end: p.previousEnd, flow: -1, test, body, orelse };
}

function parseFor(p: Cursor): Stmt {
  const { start } = p;
  const isAsync = p.eat("async");
  const [{ target, iter }, body] = clause(
    p,
    () => {
      const target = checkTarget(p, parseList(p, parseTarget), "assign to");
      p.expect("in");
      return { target, iter: unstarred(p, parseList(p)) };
    },
    (invalid) => ({ target: { ...invalid, binds: [] }, iter: invalid }),
  );
  const orelse = bareClause(p, "else");
  return { kind: "For", start, end: p.previousEnd, flow: -1, target, iter, body, orelse, isAsync };
}

function parseWithItems(p: Cursor, parenthesized: boolean): WithItem[] {
  const items: WithItem[] = [];
  if (parenthesized) p.expect("(");
  do {
    const manager = parseExpression(p);
    items.push({
      manager,
      target: p.eat("as") ? checkTarget(p, parseTarget(p), "assign to") : undefined,
    });
  } while (p.eat(",") && !(parenthesized && p.at(")")));
  if (parenthesized) {
    p.expect(")");
    if (!p.at(":")) p.expected("`:`");
    const named = items.find((item) => item.target)?.manager;
    if (named) p.requires(named, "A parenthesized `with` item", 9);
  }
  return items;
}

function parseWith(p: Cursor): Stmt {
  const { start } = p;
  const isAsync = p.eat("async");
  const [items, body] = clause(
    p,
    () =>
      (p.at("(") ? p.attempt(() => parseWithItems(p, true)) : undefined) ??
      parseWithItems(p, false),
    (manager) => [{ manager, target: undefined }],
  );
  return { kind: "With", start, end: p.previousEnd, flow: -1, items, body, isAsync };
}

function parseHandler(p: Cursor): ExceptHandler {
  const { start } = p;
  const isStar = p.peek() === "*";
  const [header, body] = clause<Pick<ExceptHandler, "type" | "name">>(
    p,
    () => {
      if (p.eat("*")) p.requires({ start, end: p.previousEnd }, "`except*`", 11);
      const type = p.at(":") && !isStar ? undefined : parseList(p, parseExpression);
      const name = type && p.eat("as") ? p.identifier() : undefined;
      if (type?.kind === "Tuple" && !type.parenthesized) {
        if (name) p.report(type, "Several exception types need parentheses before `as`");
        else p.requires(type, "A list of exception types without parentheses", 14);
      }
      return { type, name };
    },
    (type) => ({ type, name: undefined }),
  );
  return { start, end: p.previousEnd, ...header, body, isStar };
}

function parseTry(p: Cursor): Stmt {
  const keyword = { start: p.start, end: p.end };
  const body = bareClause(p, "try");
  const handlers: ExceptHandler[] = [];
  while (p.at("except")) {
    const span = { start: p.start, end: p.end };
    const previous = handlers.at(-1);
    if (previous && !previous.type) p.report(span, "No handler can follow a bare `except`");
    if (previous && previous.isStar !== (p.peek() === "*"))
      p.report(span, "`except` and `except*` cannot be mixed");
    handlers.push(parseHandler(p));
  }
  const orelse = handlers.length ? bareClause(p, "else") : [];
  if (!handlers.length && !p.at("finally") && !followsFault(p, keyword.start))
    p.report(keyword, "`try` needs an `except` or a `finally` clause");
  const finalbody = bareClause(p, "finally");
  return {
    kind: "Try",
    start: keyword.start,
    end: p.previousEnd,
    flow: -1,
    body,
    handlers,
    orelse,
    finalbody,
  };
}

/** `match` is a soft keyword: it opens a statement only if a block of `case` clauses follows. */
function parseMatch(p: Cursor): Stmt | undefined {
  const { kinds, texts } = p.tokens;
  const lineEnd = kinds.indexOf("newline", p.index);
  if (kinds[lineEnd + 1] !== "indent" || texts[lineEnd + 2] !== "case") return undefined;
  const { start } = p;
  p.requires(p, "A `match` statement", 10);
  const subject = recovering(
    p,
    () => {
      p.advance();
      const value = unstarred(p, parseList(p, parseStarredOrNamed));
      p.expect(":");
      if (!p.at("newline")) p.expected("the end of the line");
      return value;
    },
    (invalid) => invalid,
  );
  p.advance();
  p.advance();
  const cases: MatchCase[] = [];
  while (p.atWord("case")) cases.push(parseCase(p));
  if (!p.eat("dedent")) {
    p.report(p, "Expected a `case` clause");
    parseStatements(p);
  }
  return { kind: "Match", start, end: p.previousEnd, flow: -1, subject, cases };
}

function parseCase(p: Cursor): MatchCase {
  const { start } = p;
  const [header, body] = clause<Pick<MatchCase, "pattern" | "guard">>(
    p,
    () => ({ pattern: parseCasePattern(p), guard: p.eat("if") ? parseNamed(p) : undefined }),
    (guard) => ({
      pattern: { kind: "MatchAs", start, end: guard.end, pattern: undefined, name: undefined },
      guard,
    }),
  );
  return { start, end: p.previousEnd, ...header, body };
}
