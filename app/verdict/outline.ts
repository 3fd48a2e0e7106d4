/**
 * A file as symbols and statements, with everything that a formatter may change taken out: layout,
 * comments, quotes, grouping parentheses and trailing commas. It is made from tokens alone, so a
 * file with a syntax error has one too.
 */
import { tokenize } from "../../checker/syntax/tokenizer.js";
import type { TokenKind } from "../../checker/syntax/tokens.js";

export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly start: number;
}

/** A simple statement, a decorator, or the header of a compound statement. */
export interface Statement {
  readonly tokens: readonly Token[];
  /** Equal for statements that are the same code. */
  readonly code: string;
  readonly start: number;
  readonly symbol: SymbolOutline;
  /** Its position among the statements of the symbol. */
  readonly index: number;
  /** The header of the block that it is in. */
  readonly parent: Statement | undefined;
}

/** A function, a class or the module, without the symbols nested in it. */
export interface SymbolOutline {
  readonly file: Outline;
  /** Such as `Cart.total`; the module's is "". */
  readonly name: string;
  readonly statements: Statement[];
}

export interface Outline {
  readonly path: string;
  readonly symbols: Map<string, SymbolOutline>;
  readonly statements: Statement[];
  /** Every identifier in the file. */
  readonly names: Set<string>;
}

/** The keyword may follow `async`. */
const startsWith = ({ tokens }: Statement, keyword: TokenKind): boolean =>
  tokens.slice(0, 2).some(({ kind }) => kind === keyword);
/** The header of a function or a class. */
export const isHeader = (statement: Statement): boolean =>
  startsWith(statement, "def") || startsWith(statement, "class");
/** The header of a function, and not of a class. */
export const isSignature = (statement: Statement): boolean => startsWith(statement, "def");
export const isOpener = (kind: TokenKind): boolean => kind === "(" || kind === "[" || kind === "{";
export const isCloser = (kind: TokenKind): boolean => kind === ")" || kind === "]" || kind === "}";
const endsOperand = (kind: TokenKind | undefined): boolean =>
  kind === "name" ||
  kind === "string" ||
  kind === "fstringEnd" ||
  (kind !== undefined && isCloser(kind));
const COMPOUND = new Set<TokenKind>([
  "if",
  "elif",
  "else",
  "while",
  "for",
  "try",
  "except",
  "finally",
  "with",
  "def",
  "class",
  "async",
]);

function normalizedText(kind: TokenKind, text: string): string {
  if (kind === "number") return text.toLowerCase().replaceAll("_", "");
  if (kind === "fstringStart" || kind === "fstringEnd") return kind === "fstringStart" ? 'f"' : '"';
  if (kind === "fstringText") return text.replace(/\\(["'])/g, "$1");
  if (kind !== "string") return text;
  const [, prefix = "", , content = text] = /^(\w*)("""|'''|"|')([^]*)\2$/.exec(text) ?? [];
  const normalized = content.replace(/\\(["'])/g, "$1").replace(/\s*[\r\n]\s*/g, "\n");
  return `${/b/i.test(prefix) ? "b" : ""}"${normalized}"`;
}

function normalize(written: readonly Token[]): Token[] {
  const tokens: Token[] = [];
  const isGrouping: boolean[] = [];
  written.forEach((token, i) => {
    const { kind } = token;
    const last = tokens.at(-1);
    if (isOpener(kind))
      isGrouping.push(
        kind === "(" &&
          (!endsOperand(written[i - 1]?.kind) ||
            (written[i + 1]?.kind === ")" && written[0]?.kind === "class")),
      );
    if (isOpener(kind) ? isGrouping.at(-1) : isCloser(kind) && isGrouping.pop()) return;
    if (kind === "," && isCloser(written[i + 1]?.kind ?? "end")) return;
    if (kind === "string" && last?.kind === "string")
      tokens[tokens.length - 1] = {
        ...last,
        text: last.text.slice(0, -1) + token.text.replace(/^b?"/, ""),
      };
    else tokens.push(token);
  });
  return tokens;
}

/** The tokens of each statement, with its depth of indentation. */
function* splitStatements(text: string): Generator<[Token[], number]> {
  const { kinds, starts, ends } = tokenize(text).tokens;
  let current: Token[] = [];
  let indentation = 0,
    inline = 0,
    brackets = 0,
    lambdas = 0;
  for (const [i, kind] of kinds.entries()) {
    const start = starts[i] ?? 0;
    if (kind === "indent" || kind === "dedent") {
      indentation += kind === "indent" ? 1 : -1;
      continue;
    }
    const endsLine = kind === "newline" || kind === "end";
    if (!endsLine && kind !== ";")
      current.push({ kind, start, text: normalizedText(kind, text.slice(start, ends[i])) });
    if (isOpener(kind) || isCloser(kind)) brackets += isOpener(kind) ? 1 : -1;
    if (kind === "lambda" && !brackets) lambdas++;
    const [first, second] = current;
    const isCompound =
      first &&
      (COMPOUND.has(first.kind) ||
        (first.text === "case" && second?.kind !== ":" && second?.kind !== "."));
    const endsHeader = kind === ":" && !brackets && isCompound && lambdas-- === 0;
    if (!endsLine && !endsHeader && kind !== ";") continue;
    if (current.length) yield [current, indentation + inline];
    current = [];
    brackets = lambdas = 0;
    inline = endsLine ? 0 : endsHeader ? 1 : inline;
  }
}

export function outlineOf(path: string, text: string): Outline {
  const file: Outline = { path, symbols: new Map(), statements: [], names: new Set() };
  const open: { name: string; depth: number }[] = [];
  let pending: Token[][] = [];
  const headers: Statement[] = [];
  const flush = (depth: number): void => {
    const name = open.at(-1)?.name ?? "";
    const symbol = file.symbols.get(name) ?? { file, name, statements: [] };
    file.symbols.set(name, symbol);
    for (const written of pending) {
      const tokens = normalize(written);
      const statement = {
        tokens,
        code: tokens.map((token) => token.text).join(" "),
        start: written[0]?.start ?? 0,
        symbol,
        index: symbol.statements.length,
        parent: headers[depth - 1],
      };
      headers[depth] = statement;
      symbol.statements.push(statement);
      file.statements.push(statement);
    }
    pending = [];
  };
  for (const [written, depth] of splitStatements(text)) {
    while ((open.at(-1)?.depth ?? -1) >= depth) open.pop();
    for (const token of written) if (token.kind === "name") file.names.add(token.text);
    const [keyword, name] = written[0]?.kind === "async" ? written.slice(1, 3) : written;
    if (name && (keyword?.kind === "def" || keyword?.kind === "class"))
      open.push({ name: [open.at(-1)?.name, name.text].filter(Boolean).join("."), depth });
    pending.push(written);
    // A decorator belongs to the definition that follows it.
    if (keyword?.kind !== "@") flush(Math.max(0, depth));
  }
  flush(0);
  return file;
}
