/** The parser's token cursor: looking ahead, consuming, backtracking and reporting errors. */
import type {
  ClassDef,
  FunctionDef,
  Identifier,
  Span,
  SyntaxFault,
  VersionedSyntax,
} from "./ast.js";
import type { Tokenized } from "./tokenizer.js";
import type { TokenKind, Tokens } from "./tokens.js";

/** Unwinds to the statement being parsed. One shared instance: its stack trace is never read. */
export const ABANDON = new Error("syntax error");

const DESCRIPTIONS: Partial<Record<TokenKind, string>> = {
  newline: "the end of the line",
  end: "the end of the file",
  indent: "an indented block",
  dedent: "the end of the block",
  body: "an indented block",
  string: "a string",
  fstringStart: "a string",
  fstringEnd: "the end of the string",
};

/** The state that the parsers of a file and of its delayed bodies share. */
export interface FileParseState {
  readonly parts: Pick<Tokenized, "comments" | "faults" | "versioned">[];
  /** In the order found, so a class comes before its methods. */
  readonly unread: (ClassDef | FunctionDef)[];
}

/** The parser's position in the tokens, and what it has found wrong so far. */
export class Cursor {
  kind: TokenKind;
  index = 0;
  /** Where the last consumed token ended, layout tokens apart. */
  previousEnd = 0;
  /** Why the last `ABANDON` was thrown. */
  failure: SyntaxFault = { start: 0, end: 0, message: "" };
  readonly tokens: Tokens;
  readonly faults: SyntaxFault[];
  readonly versioned: VersionedSyntax[];
  readonly bodies: Tokenized["bodies"];

  constructor(
    readonly text: string,
    { tokens, faults, versioned, bodies }: Tokenized,
    readonly file: FileParseState = { parts: [], unread: [] },
  ) {
    this.bodies = bodies;
    this.tokens = tokens;
    this.faults = faults;
    this.versioned = versioned;
    this.kind = tokens.kinds[0] ?? "end";
  }

  get start(): number {
    return this.tokens.starts[this.index] ?? 0;
  }
  get end(): number {
    return this.tokens.ends[this.index] ?? 0;
  }
  get source(): string {
    return this.text.slice(this.start, this.end);
  }
  get word(): string {
    return this.tokens.texts[this.index] ?? "";
  }

  at(kind: TokenKind): boolean {
    return this.kind === kind;
  }
  atWord(word: string): boolean {
    return this.kind === "name" && this.word === word;
  }
  peek(distance = 1): TokenKind {
    return this.tokens.kinds[this.index + distance] ?? "end";
  }

  advance(): void {
    const { kind } = this;
    if (kind === "end") return;
    if (kind !== "newline" && kind !== "indent" && kind !== "dedent") this.previousEnd = this.end;
    this.kind = this.tokens.kinds[++this.index] ?? "end";
  }

  rewind(index: number): void {
    this.index = index;
    this.kind = this.tokens.kinds[index] ?? "end";
  }

  eat(kind: TokenKind): boolean {
    if (this.kind !== kind) return false;
    this.advance();
    return true;
  }

  expect(kind: TokenKind): void {
    if (!this.eat(kind)) this.expected(DESCRIPTIONS[kind] ?? `\`${kind}\``);
  }

  identifier(): Identifier {
    if (this.kind !== "name") this.expected("a name");
    const identifier = { start: this.start, end: this.end, id: this.word };
    this.advance();
    return identifier;
  }

  expected(what: string): never {
    const found = DESCRIPTIONS[this.kind] ?? `\`${this.source}\``;
    this.fail(this, this.kind === "invalid" ? this.word : `Expected ${what}, found ${found}`);
  }

  fail({ start, end }: Span, message: string): never {
    this.failure = { start, end, message };
    throw ABANDON;
  }

  /** Records a mistake that leaves the structure clear, so that parsing goes on. */
  report({ start, end }: Span, message: string): void {
    this.faults.push({ start, end, message });
  }

  requires({ start, end }: Span, feature: string, since: number): void {
    this.versioned.push({ start, end, feature, since });
  }

  /** Tries one reading of an ambiguous construct, and leaves no trace if it fails. */
  attempt<T>(parse: () => T): T | undefined {
    const { index, previousEnd } = this;
    const faults = this.faults.length,
      versioned = this.versioned.length;
    try {
      return parse();
    } catch (error) {
      if (error !== ABANDON) throw error;
      this.rewind(index);
      this.previousEnd = previousEnd;
      this.faults.length = faults;
      this.versioned.length = versioned;
      return undefined;
    }
  }
}
