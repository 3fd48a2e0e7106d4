/** The places in a file that only type checkers read, and the code that each describes. */
import type * as ast from "../../checker/syntax/ast.js";
import { parseModule } from "../../checker/syntax/parser.js";
import { blocksOf, dottedName } from "../../checker/syntax/walk.js";
import { isHeader, type Outline, outlineOf, type Statement } from "./outline.js";

/** Where an annotation stands or could stand, with its `:` or `->`; or the bases of a class. */
export interface Slot extends ast.Span {
  /** The code that it describes. */
  readonly described: string;
  /** For a parameter: what the body does with it, other than to pass it on. */
  readonly uses?: readonly string[];
  /** A decorator or base class may read the annotations of a class at run time. */
  readonly mayBeField?: boolean;
}

export interface TypingSlots {
  /** By a name that is the same in each revision. */
  readonly slots: Map<string, Slot>;
  /** By symbol: overloads and decorators such as `@final`, which hardly matter at run time. */
  readonly extras: Map<string, ast.Span[]>;
}

const TYPING_DECORATOR = /(^|\.)(dataclass_transform|final|override|type_check_only)$/;
const OPERATOR = /^([-+*/%@&|^<>]|\/\/|\*\*|<<|>>|<=|>=)=?$/;

/** Blanks and comments. A comment is matched whole, or a row of `#` would take exponential time. */
const GAP = String.raw`(?:\s|\\|#[^\r\n]*(?![^\r\n]))*`;
const CLOSING = new RegExp(String.raw`(?:${GAP}\))*`, "y");
const END_OF_PARAMETERS = new RegExp(String.raw`(?:${GAP}[^\s#)\\])*?(?:${GAP}\))+`, "y");

function endOf(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return from + (pattern.exec(text)?.[0].length ?? 0);
}

/** The annotation after `start`, with any parentheses around it. */
function spanAfter(text: string, start: number, annotation: ast.Expr | undefined): ast.Span {
  if (!annotation) return { start, end: start };
  const opened = text.slice(start, annotation.start).replace(/#.*/g, "").split("(").length - 1;
  const closing = new RegExp(String.raw`(?:${GAP}\)){${opened}}`, "y");
  return { start, end: endOf(closing, text, annotation.end) };
}

export const compact = (text: string, span: ast.Span | undefined): string =>
  span ? text.slice(span.start, span.end).replace(/\s+/g, "").replaceAll("'", '"') : "";

const bodyOf = (outline: Outline, symbol: string): Statement[] =>
  (outline.symbols.get(symbol)?.statements ?? []).filter(
    (statement) => !isHeader(statement) && statement.tokens[0]?.kind !== "@",
  );

/** The statements that mention one of `words`, less the annotations of variables. */
const mentioning = (body: readonly Statement[], words: readonly string[]): string =>
  body
    .filter(({ tokens }) => tokens.some(({ text }) => words.includes(text)))
    .map(({ code }) => code.replace(/^([\w .]+?) : .*? = /, "$1 = "))
    .join("\n");

const usesOf = (body: readonly Statement[], name: string): string[] =>
  body.flatMap(({ tokens }) =>
    tokens.flatMap(({ text }, i) => {
      const [before = "", after = "", member] = [-1, 1, 2].map((step) => tokens[i + step]?.text);
      if (text !== name || before === ".") return [];
      if (after === ".") return `.${member}`;
      const operators = [before, after].filter((word) => OPERATOR.test(word));
      return [
        ...operators,
        ...(/^[[(]$/.test(after) ? [after] : []),
        ...(before === "in" ? [before] : []),
      ];
    }),
  );

const nameOf = (expr: ast.Expr): string =>
  dottedName(expr.kind === "Call" ? expr.func : expr.kind === "Subscript" ? expr.value : expr) ??
  "?";

export function typingSlotsOf(text: string): TypingSlots {
  const outline = outlineOf("", text);
  const slots = new Map<string, Slot>();
  const extras = new Map<string, ast.Span[]>();
  const counts = new Map<string, number>();
  const add = (name: string, slot: Slot): void => {
    counts.set(name, (counts.get(name) ?? 0) + 1);
    slots.set(`${name} ${counts.get(name)}`, slot);
  };
  const addExtra = (name: string, decorator: ast.Span, { end }: ast.Span): void => {
    const span = { start: text.lastIndexOf("@", decorator.start), end };
    extras.set(name, [...(extras.get(name) ?? []), span]);
  };
  const addSignature = (node: ast.FunctionDef, symbol: string): void => {
    const { name, parameters, typeParameters, returns } = node;
    const body = bodyOf(outline, symbol);
    for (const { name: parameter, annotation, default: value } of parameters)
      add(`${symbol}(${parameter.id})`, {
        ...spanAfter(text, parameter.end, annotation),
        described: `${compact(text, value)}\n${mentioning(body, [parameter.id])}`,
        uses: usesOf(body, parameter.id),
      });
    const last = parameters.at(-1) ?? typeParameters.at(-1) ?? name;
    add(`${symbol}()`, {
      ...spanAfter(text, endOf(END_OF_PARAMETERS, text, last.end), returns),
      described: mentioning(body, ["return", "yield"]),
    });
  };
  const addBases = (
    { name, bases, keywords, typeParameters }: ast.ClassDef,
    symbol: string,
  ): void => {
    const last = bases.at(-1);
    if (keywords.length || typeParameters.length) return;
    const described = bases.map(nameOf).filter((base) => !/(^|\.)(Generic|object)$/.test(base));
    const end = last ? endOf(END_OF_PARAMETERS, text, last.end) : endOf(CLOSING, text, name.end);
    if (last || text[end] === ":")
      add(`${symbol}[]`, { start: name.end, end, described: described.join() });
  };
  const visitDefinition = (node: ast.FunctionDef | ast.ClassDef, symbol: string): void => {
    const [first] = node.decorators;
    if (first && node.decorators.some((decorator) => /(^|\.)overload$/.test(nameOf(decorator)))) {
      addExtra(`${symbol} overloads`, first, node);
      return;
    }
    for (const decorator of node.decorators)
      if (TYPING_DECORATOR.test(nameOf(decorator))) addExtra(symbol, decorator, decorator);
    if (node.kind === "FunctionDef") addSignature(node, symbol);
    else addBases(node, symbol);
    visit(
      node.body,
      symbol,
      node.kind === "ClassDef" && node.bases.length + node.decorators.length > 0,
    );
  };
  const visit = (block: ast.Block, symbol: string, mayBeField: boolean): void => {
    for (const statement of block) {
      if (statement.kind === "FunctionDef" || statement.kind === "ClassDef")
        visitDefinition(statement, symbol ? `${symbol}.${statement.name.id}` : statement.name.id);
      else if (statement.kind === "AnnAssign" || statement.kind === "Assign") {
        const annotation = statement.kind === "AnnAssign" ? statement.annotation : undefined;
        const [target, second] =
          statement.kind === "AnnAssign" ? [statement.target] : statement.targets;
        if (second || (target?.kind !== "Name" && target?.kind !== "Attribute")) continue;
        add(`${symbol}:${compact(text, target)}${statement.value ? "=" : ""}`, {
          ...spanAfter(text, target.end, annotation),
          described: compact(text, statement.value),
          mayBeField,
        });
      } else for (const inner of blocksOf(statement)) visit(inner, symbol, mayBeField);
    }
  };
  visit(parseModule(text).body, "", false);
  return { slots, extras };
}
