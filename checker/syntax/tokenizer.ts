/** Text to tokens: logical lines, indentation, and recovery from a bracket that is never closed. */
import type { Span, SyntaxFault, VersionedSyntax } from "./ast.js";
import { type Tokens } from "./tokens.js";
import {
  FORM_FEED,
  HASH,
  isLineBreak,
  RIGHT_BRACE,
  RIGHT_BRACKET,
  RIGHT_PAREN,
  SPACE,
  TAB,
} from "./characters.js";
import { skim, type Skimmed } from "./skim.js";
import { Scanner } from "./scanner.js";

/** No expression contains these keywords, so a bracket still open before one was never closed. */
const STATEMENT_KEYWORD = new RegExp(
  "(?:def|class|return|import|raise|pass|while|try|with|del|assert|global|nonlocal|" +
    "break|continue|elif|except|finally)(?!\\p{XID_Continue})",
  "uy",
);
/** Each rewind rescans text. Past this many, a doubtful bracket is closed without looking ahead. */
const MAX_REWINDS = 50;
/** Each level of nesting skims the text once more, so deeper definitions are tokenized at once. */
const MAX_SKIMMED_WIDTH = 12;

interface Indent {
  readonly width: number;
  /** The width with a tab counted as one, to find ambiguous mixes. */
  readonly characters: number;
}
export interface Tokenized {
  readonly tokens: Tokens;
  readonly comments: Span[];
  readonly faults: SyntaxFault[];
  readonly versioned: VersionedSyntax[];
  /** What each `body` token stands for, by its index. */
  readonly bodies: ReadonlyMap<number, SkimmedBody>;
}

/** The lines after the line break at `start`, under a header that is indented by `width` spaces. */
export interface SkimmedBody extends Skimmed {
  readonly start: number;
  readonly width: number;
  readonly isClass: boolean;
}

export const tokenize = (text: string): Tokenized =>
  new Tokenizer(text, 0, text.length, "whole").run();

/** Tokenizes the text of an annotation, which has no layout, from `start` to `end`. */
export const tokenizeBracketed = (text: string, start: number, end: number): Tokenized =>
  new Tokenizer(text.slice(0, end), start, end, "bracketed").run();

/** Like `tokenize`, but the body of a function or class becomes one `body` token. */
export const tokenizeOutline = (text: string): Tokenized =>
  new Tokenizer(text, 0, text.length, "outline").run();

export const tokenizeBody = (
  text: string,
  { start, lineEnd, width, isClass }: SkimmedBody,
): Tokenized => new Tokenizer(text, start, lineEnd, isClass ? "outline" : "whole", width).run();

class Tokenizer extends Scanner {
  private readonly faults: SyntaxFault[] = [];
  private readonly bodies = new Map<number, SkimmedBody>();
  private readonly indents: Indent[];
  /** The index of the first token of the logical line. */
  private lineStart = 0;
  private readonly bracketed: boolean;
  private rewinds = 0;

  constructor(
    text: string,
    at: number,
    private readonly end: number,
    private readonly mode: "whole" | "outline" | "bracketed",
    width = 0,
  ) {
    super(text, at);
    this.bracketed = mode === "bracketed";
    this.indents = [{ width, characters: width }];
  }

  run(): Tokenized {
    const { text } = this;
    if (!this.bracketed) this.startLine();
    this.lineStart = this.tokens.kinds.length;
    for (;;) {
      while (this.at < this.end) {
        const code = text.charCodeAt(this.at);
        if (code === SPACE) this.at++;
        else if (isLineBreak(code)) this.lineBreak();
        else this.token();
      }
      if (!this.brackets.length || this.bracketed) break;
      this.abandonBrackets();
    }
    if (!this.bracketed) this.endLine();
    for (let i = 1; i < this.indents.length; i++) this.push("dedent", this.at);
    this.push("end", this.at);
    return {
      tokens: this.tokens,
      comments: this.comments,
      faults: this.faults,
      versioned: this.versioned,
      bodies: this.bodies,
    };
  }

  private endLine(): void {
    const last = this.tokens.kinds.at(-1);
    if (last !== undefined && last !== "newline" && last !== "dedent" && last !== "body")
      this.push("newline", this.at);
  }

  /** If the line that has just ended opens a function or a class, passes over the body. */
  private skipBody(): void {
    const { kinds } = this.tokens;
    const first = kinds[this.lineStart];
    const isClass = first === "class";
    if (!isClass && (first === "async" ? kinds[this.lineStart + 1] : first) !== "def") return;
    const { width, characters } = this.indents.at(-1) ?? { width: 0, characters: 0 };
    if (kinds.at(-2) !== ":" || width !== characters || width > MAX_SKIMMED_WIDTH) return;
    const start = this.at;
    const skimmed = skim(this.text, start, width);
    if (!skimmed) return;
    const { codeEnd, lineEnd, holds } = skimmed;
    this.bodies.set(kinds.length, { start, codeEnd, lineEnd, holds, width, isClass });
    this.at = codeEnd;
    this.push("body", start);
    this.at = lineEnd;
  }

  private lineBreak(): void {
    if (this.bracketed) {
      this.at++;
      return;
    }
    if (!this.brackets.length) {
      this.endLine();
      if (this.mode === "outline") this.skipBody();
      if (this.at < this.end) this.startLine();
      this.lineStart = this.tokens.kinds.length;
      return;
    }
    const here = this.at;
    const comments = this.comments.length;
    const { width } = this.skipToCode();
    const code = this.text.charCodeAt(this.at);
    const closes = code === RIGHT_PAREN || code === RIGHT_BRACKET || code === RIGHT_BRACE;
    STATEMENT_KEYWORD.lastIndex = this.at;
    const isUnclosed = STATEMENT_KEYWORD.test(this.text);
    if (isUnclosed || (!closes && width <= (this.indents.at(-1)?.width ?? 0))) {
      this.checkpoint ??= { at: here, tokens: this.tokens.kinds.length, comments };
      if (isUnclosed || this.rewinds > MAX_REWINDS) this.abandonBrackets();
    }
  }

  /** Ends the statement with the unclosed bracket at the likeliest line, and resumes after it. */
  private abandonBrackets(): void {
    const open = this.brackets[0] ?? this.at;
    if (this.checkpoint) {
      this.at = this.checkpoint.at;
      this.truncate(this.checkpoint.tokens);
      this.comments.length = this.checkpoint.comments;
      this.rewinds++;
    }
    const opener = this.tokens.starts.lastIndexOf(open);
    this.tokens.kinds[opener] = "invalid";
    this.tokens.texts[opener] = `\`${this.text.charAt(open)}\` was never closed`;
    this.brackets.length = 0;
    this.checkpoint = undefined;
  }

  /** Skips blank lines and comments, and measures the indentation of the next line of code. */
  private skipToCode(): Indent {
    let width = 0,
      characters = 0;
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code === HASH) {
        this.comment();
        continue;
      }
      if (code === SPACE || code === TAB) {
        width += code === TAB ? 8 - (width % 8) : 1;
        characters++;
      } else if (isLineBreak(code) || code === FORM_FEED) width = characters = 0;
      else return { width, characters };
      this.at++;
    }
  }

  private startLine(): void {
    const indent = this.skipToCode();
    if (this.at >= this.text.length) return;
    const { indents } = this;
    let top = indents.at(-1) ?? indent;
    if (indent.width > top.width) {
      if (indent.characters <= top.characters)
        this.layoutFault("Indentation mixes tabs and spaces inconsistently");
      indents.push(indent);
      this.push("indent", this.at);
      return;
    }
    while (indent.width < top.width) {
      const outer = indents.at(-2) ?? indent;
      if (indent.width > outer.width) {
        this.layoutFault("This line is not indented like any enclosing block");
        return;
      }
      indents.pop();
      this.push("dedent", this.at);
      top = outer;
    }
    if (indent.characters !== top.characters)
      this.layoutFault("Indentation mixes tabs and spaces inconsistently");
  }

  /** The following lines usually repeat a layout mistake, so only the first is reported. */
  private layoutFault(message: string): void {
    if (this.faults.at(-1)?.message !== message)
      this.faults.push({ start: this.at, end: this.at + 1, message });
  }
}
