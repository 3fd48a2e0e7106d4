/** Statements that fit on one logical line. */
import type { Alias, BinaryOperator, Expr, Identifier, Stmt } from "./ast.js";
import type { Cursor } from "./cursor.js";
import {
  atExpression,
  parseExpression,
  parseList,
  parseTarget,
  parseYieldOrList,
} from "./parse-expressions.js";
import { parseTypeParameters } from "./parameters.js";
import { recovering } from "./recovery.js";
import { checkTarget, isReference } from "./targets.js";

const AUGMENTED: ReadonlyMap<string, BinaryOperator> = new Map(
  (["+", "-", "*", "@", "/", "//", "%", "**", "<<", ">>", "|", "^", "&"] as const).map((op) => [
    `${op}=`,
    op,
  ]),
);

/** Parses the statements of one line into `block`. */
export function parseSimpleLine(p: Cursor, block: Stmt[]): void {
  do {
    const { kind } = p;
    const statement = recovering(p, parseTerminated, (value): Stmt => {
      const at = { start: value.start, end: value.end, flow: -1 };
      if (kind === "raise") return { kind: "Raise", ...at, exception: value, cause: undefined };
      return { kind: kind === "return" ? "Return" : "Expr", ...at, value };
    });
    block.push(statement);
  } while (p.eat(";") && !p.at("newline"));
  p.eat("newline");
}

function parseTerminated(p: Cursor): Stmt {
  const statement = parseSimple(p);
  if (!p.at(";") && !p.at("newline")) p.expected("the end of the statement");
  return statement;
}

function commaSeparated<T>(p: Cursor, item: (p: Cursor) => T): T[] {
  const items = [item(p)];
  while (p.eat(",")) items.push(item(p));
  return items;
}

function parseSimple(p: Cursor): Stmt {
  const { start, end, kind } = p;
  switch (kind) {
    case "pass":
    case "break":
    case "continue":
      p.advance();
      return {
        kind: kind === "pass" ? "Pass" : kind === "break" ? "Break" : "Continue",
        start,
        end,
        flow: -1,
      };
    case "return": {
      p.advance();
      const value = atExpression(p) ? unstarred(p, parseList(p)) : undefined;
      return { kind: "Return", start, end: p.previousEnd, flow: -1, value };
    }
    case "raise": {
      p.advance();
      const exception = atExpression(p) ? parseExpression(p) : undefined;
      const cause = exception && p.eat("from") ? parseExpression(p) : undefined;
      return { kind: "Raise", start, end: p.previousEnd, flow: -1, exception, cause };
    }
    case "assert": {
      p.advance();
      const test = parseExpression(p);
      const message = p.eat(",") ? parseExpression(p) : undefined;
      return { kind: "Assert", start, end: p.previousEnd, flow: -1, test, message };
    }
    case "del": {
      p.advance();
      const list = checkTarget(p, parseList(p, parseTarget), "delete");
      return {
        kind: "Delete",
        start,
        end: p.previousEnd,
        flow: -1,
        targets: list.kind === "Tuple" && !list.parenthesized ? list.elements : [list],
      };
    }
    case "global":
    case "nonlocal": {
      p.advance();
      const names = commaSeparated(p, () => p.identifier());
      return {
        kind: kind === "global" ? "Global" : "Nonlocal",
        start,
        end: p.previousEnd,
        flow: -1,
        names,
      };
    }
    case "import": {
      p.advance();
      const names = commaSeparated(p, () => parseAlias(p, parseDottedName(p)));
      return { kind: "Import", start, end: p.previousEnd, flow: -1, names };
    }
    case "from":
      return parseImportFrom(p);
    default:
      if (p.atWord("type") && p.peek() === "name") return parseTypeAlias(p);
      if (p.atWord("lazy") && (p.peek() === "import" || p.peek() === "from")) {
        p.requires(p, "A lazy import", 15);
        p.advance();
        return { ...parseSimple(p), start };
      }
      return parseAssignment(p);
  }
}

export function unstarred(p: Cursor, value: Expr): Expr {
  if (value.kind === "Starred") p.report(value, "A starred expression cannot stand alone here");
  return value;
}

function parseAssignment(p: Cursor): Stmt {
  const { start } = p;
  let value = parseYieldOrList(p);
  if (p.at("=")) {
    const targets: Expr[] = [];
    while (p.eat("=")) {
      targets.push(checkTarget(p, value, "assign to"));
      value = parseYieldOrList(p);
    }
    return {
      kind: "Assign",
      start,
      end: p.previousEnd,
      flow: -1,
      targets,
      value: unstarred(p, value),
    };
  }
  const op = AUGMENTED.get(p.kind);
  if (!op && !p.at(":"))
    return { kind: "Expr", start, end: p.previousEnd, flow: -1, value: unstarred(p, value) };
  const target = value;
  if (!isReference(target))
    p.fail(
      target,
      `Only a name, an attribute or a subscript can be ${op ? "updated in place" : "annotated"}`,
    );
  p.advance();
  if (op) {
    value = unstarred(p, parseYieldOrList(p));
    return { kind: "AugAssign", start, end: p.previousEnd, flow: -1, target, op, value };
  }
  const annotation = parseExpression(p);
  const initial = p.eat("=") ? unstarred(p, parseYieldOrList(p)) : undefined;
  return {
    kind: "AnnAssign",
    start,
    end: p.previousEnd,
    flow: -1,
    target,
    annotation,
    value: initial,
  };
}

function parseTypeAlias(p: Cursor): Stmt {
  const { start } = p;
  const keyword = { start, end: p.end };
  p.advance();
  const name = p.identifier();
  const typeParameters = parseTypeParameters(p);
  if (!typeParameters.length) p.requires(keyword, "A `type` statement", 12);
  p.expect("=");
  const value = parseExpression(p);
  return { kind: "TypeAlias", start, end: p.previousEnd, flow: -1, name, typeParameters, value };
}

function parseDottedName(p: Cursor): Identifier {
  const { start } = p;
  let { id } = p.identifier();
  while (p.eat(".")) id += `.${p.identifier().id}`;
  return { start, end: p.previousEnd, id };
}

function parseAlias(p: Cursor, name: Identifier): Alias {
  const asName = p.eat("as") ? p.identifier() : undefined;
  return { start: name.start, end: p.previousEnd, name, asName };
}

function parseImportFrom(p: Cursor): Stmt {
  const { start } = p;
  p.advance();
  let level = 0;
  for (; p.at(".") || p.at("..."); p.advance()) level += p.kind.length;
  const module = level && p.at("import") ? undefined : parseDottedName(p);
  p.expect("import");
  let names: Alias[] = [];
  if (p.at("*")) {
    names = [
      {
        start: p.start,
        end: p.end,
        name: { start: p.start, end: p.end, id: "*" },
        asName: undefined,
      },
    ];
    p.advance();
  } else if (p.eat("(")) {
    do names.push(parseAlias(p, p.identifier()));
    while (p.eat(",") && !p.at(")"));
    p.expect(")");
  } else names = commaSeparated(p, () => parseAlias(p, p.identifier()));
  return { kind: "ImportFrom", start, end: p.previousEnd, flow: -1, level, module, names };
}
