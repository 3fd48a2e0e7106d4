/**
 * Text to tokens. A lexical mistake becomes an `invalid` token, which the parser reports, so that a
 * statement has one diagnostic whichever stage noticed the mistake.
 */
import type { Span, SyntaxFault, VersionedSyntax } from "./ast.js";
import { KEYWORDS, OPERATORS_BY_FIRST_CODE, type TokenKind, type Tokens } from "./tokens.js";
import {
  BACKSLASH,
  DOT,
  DOUBLE_QUOTE,
  FORM_FEED,
  HASH,
  isAsciiWord,
  isDigit,
  isLineBreak,
  LEFT_BRACE,
  QUOTE,
  RIGHT_BRACE,
  RIGHT_BRACKET,
  RIGHT_PAREN,
  SPACE,
  TAB,
} from "./characters.js";
import { skim, type Skimmed } from "./skim.js";

const IDENTIFIER = /[\p{XID_Start}_]\p{XID_Continue}*/uy;
const NUMBER =
  /0[xX](?:_?[\da-fA-F])+|0[bB](?:_?[01])+|0[oO](?:_?[0-7])+|(?:\d(?:_?\d)*(?:\.(?:\d(?:_?\d)*)?)?|\.\d(?:_?\d)*)(?:[eE][-+]?\d(?:_?\d)*)?[jJ]?/y;
const KEYWORD_AFTER_NUMBER = /and|else|for|if|in|is|not|or/y;
const STRING_PREFIX = /^(?:[rubft]|[bft]r|r[bft])$/i;
/** No expression holds one of these words, so a bracket still open before one was never closed. */
const STATEMENT_KEYWORD =
  /(?:def|class|return|import|raise|pass|while|try|with|del|assert|global|nonlocal|break|continue|elif|except|finally)(?!\p{XID_Continue})/uy;
/** Each rewind rescans text. Past this many, a doubtful bracket is closed without looking ahead. */
const MAX_REWINDS = 50;
/** CPython's limit on open brackets. */
const MAX_BRACKETS = 200;
/** Each level of nesting skims the text once more, so deeper definitions are tokenized at once. */
const MAX_SKIMMED_WIDTH = 12;

interface Indent {
  readonly width: number;
  /** The width with a tab counted as one, to find ambiguous mixes. */ readonly characters: number;
}
interface Checkpoint {
  readonly at: number;
  readonly tokens: number;
  readonly comments: number;
}
interface Quoting {
  readonly quote: string;
  readonly raw: boolean;
}

export interface Tokenized {
  readonly tokens: Tokens;
  readonly comments: Span[];
  readonly faults: SyntaxFault[];
  readonly versioned: VersionedSyntax[];
  /** What each `body` token stands for, by its index. */
  readonly bodies: ReadonlyMap<number, Stretch>;
}

/** The lines after the line break at `start`, under a header that is indented by `width` spaces. */
export interface Stretch extends Skimmed {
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
  { start, lineEnd, width, isClass }: Stretch,
): Tokenized => new Tokenizer(text, start, lineEnd, isClass ? "outline" : "whole", width).run();

class Tokenizer {
  private readonly tokens: Tokens = { kinds: [], starts: [], ends: [], texts: [] };
  private readonly comments: Span[] = [];
  private readonly faults: SyntaxFault[] = [];
  private readonly versioned: VersionedSyntax[] = [];
  private readonly bodies = new Map<number, Stretch>();
  private readonly indents: Indent[];
  /** The index of the first token of the logical line. */
  private lineStart = 0;
  private readonly bracketed: boolean;
  /** Offsets of the open brackets. */
  private readonly brackets: number[] = [];
  /** The first line break inside brackets at which the statement could have ended. */
  private checkpoint: Checkpoint | undefined;
  private rewinds = 0;

  constructor(
    private readonly text: string,
    private at: number,
    private readonly end: number,
    private readonly mode: "whole" | "outline" | "bracketed",
    width = 0,
  ) {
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

  private push(kind: TokenKind, start: number, text = ""): void {
    const { tokens } = this;
    tokens.kinds.push(kind);
    tokens.starts.push(start);
    tokens.ends.push(this.at);
    tokens.texts.push(text);
  }

  private truncate(length: number): void {
    const { kinds, starts, ends, texts } = this.tokens;
    kinds.length = starts.length = ends.length = texts.length = length;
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
    const hopeless = STATEMENT_KEYWORD.test(this.text);
    if (hopeless || (!closes && width <= (this.indents.at(-1)?.width ?? 0))) {
      this.checkpoint ??= { at: here, tokens: this.tokens.kinds.length, comments };
      if (hopeless || this.rewinds > MAX_REWINDS) this.abandonBrackets();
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

  private comment(): void {
    const { text } = this;
    const start = this.at;
    let at = start;
    while (at < text.length && !isLineBreak(text.charCodeAt(at))) at++;
    this.at = at;
    this.comments.push({ start, end: at });
  }

  private token(): void {
    const { text } = this;
    const start = this.at;
    const code = text.charCodeAt(start);
    if (code === SPACE || code === TAB || code === FORM_FEED) this.at++;
    else if (isDigit(code) || (code === DOT && isDigit(text.charCodeAt(start + 1)))) this.number();
    else if (isAsciiWord(code) || code > 127) this.word();
    else if (code === QUOTE || code === DOUBLE_QUOTE) this.string(start, "");
    else if (code === HASH) this.comment();
    else if (code === BACKSLASH) this.continuation();
    else this.operator(code);
  }

  private continuation(): void {
    const start = this.at;
    this.skipEscape();
    if (!isLineBreak(this.text.charCodeAt(start + 1)) || this.at >= this.text.length) {
      this.at = start + 1;
      this.push("invalid", start, "A backslash must be followed by a line break and another line");
    }
  }

  private skipEscape(): void {
    this.at += this.text.startsWith("\r\n", this.at + 1) ? 3 : 2;
  }

  private operator(code: number): void {
    const start = this.at;
    for (const operator of OPERATORS_BY_FIRST_CODE[code] ?? []) {
      if (operator.length > 1 && !this.text.startsWith(operator, start)) continue;
      this.at += operator.length;
      if (operator === "(" || operator === "[" || operator === "{") {
        if (this.brackets.push(start) > MAX_BRACKETS) {
          this.push("invalid", start, "Too many nested brackets");
          return;
        }
      } else if (operator === ")" || operator === "]" || operator === "}") {
        this.brackets.pop();
        if (!this.brackets.length) this.checkpoint = undefined;
      }
      this.push(operator, start);
      return;
    }
    this.invalidCharacter();
  }

  private invalidCharacter(): void {
    const start = this.at;
    const point = this.text.codePointAt(start) ?? 0;
    this.at += point > 0xffff ? 2 : 1;
    this.push(
      "invalid",
      start,
      `Unexpected character U+${point.toString(16).toUpperCase().padStart(4, "0")}`,
    );
  }

  private number(): void {
    const { text } = this;
    const start = this.at;
    NUMBER.lastIndex = start;
    NUMBER.test(text);
    this.at = KEYWORD_AFTER_NUMBER.lastIndex = NUMBER.lastIndex;
    if (isAsciiWord(text.charCodeAt(this.at)) && !KEYWORD_AFTER_NUMBER.test(text)) {
      while (isAsciiWord(text.charCodeAt(this.at))) this.at++;
      this.push("invalid", start, "Invalid number");
    } else if (text[start] === "0" && /^0[0_]*[1-9][\d_]*$/.test(text.slice(start, this.at))) {
      this.push(
        "invalid",
        start,
        "A decimal integer cannot start with 0; an octal one starts with `0o`",
      );
    } else this.push("number", start);
  }

  private word(): void {
    const { text } = this;
    const start = this.at;
    let at = start;
    while (isAsciiWord(text.charCodeAt(at))) at++;
    const next = text.charCodeAt(at);
    if (next > 127) {
      IDENTIFIER.lastIndex = start;
      if (!IDENTIFIER.test(text)) {
        this.invalidCharacter();
        return;
      }
      this.at = IDENTIFIER.lastIndex;
      this.push("name", start, text.slice(start, this.at).normalize("NFKC"));
      return;
    }
    const word = text.slice(start, at);
    this.at = at;
    if ((next === QUOTE || next === DOUBLE_QUOTE) && STRING_PREFIX.test(word))
      this.string(start, word.toLowerCase());
    else this.push(KEYWORDS.get(word) ?? "name", start, word);
  }

  private string(start: number, prefix: string): void {
    const { text } = this;
    const mark = text.charAt(this.at);
    const quote = text[this.at + 1] === mark && text[this.at + 2] === mark ? mark.repeat(3) : mark;
    this.at += quote.length;
    if (prefix.includes("f") || prefix.includes("t")) {
      this.interpolatedString(start, { quote, raw: prefix.includes("r") });
      return;
    }
    const markCode = mark.charCodeAt(0);
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (code === markCode && text.startsWith(quote, this.at)) {
        this.at += quote.length;
        this.push("string", start);
        return;
      }
      if (code === BACKSLASH) this.skipEscape();
      else if (quote.length === 1 && isLineBreak(code)) break;
      else this.at++;
    }
    this.at = Math.min(this.at, text.length);
    this.push("invalid", start, "This string is never closed");
  }

  private interpolatedString(start: number, quoting: Quoting): void {
    const { text } = this;
    const body = this.at;
    const count = this.tokens.kinds.length,
      depth = this.brackets.length,
      comments = this.comments.length;
    this.push("fstringStart", start);
    if (this.interpolatedText(quoting, false)) {
      const end = this.at;
      this.at += quoting.quote.length;
      this.push("fstringEnd", end);
      return;
    }
    // Resume where the string would end if it had no fields.
    this.truncate(count);
    this.brackets.length = depth;
    this.comments.length = comments;
    this.at = body;
    while (
      this.at < text.length &&
      !text.startsWith(quoting.quote, this.at) &&
      !(quoting.quote.length === 1 && isLineBreak(text.charCodeAt(this.at)))
    )
      this.at++;
    const closed = text.startsWith(quoting.quote, this.at);
    if (closed) this.at += quoting.quote.length;
    this.push(
      "invalid",
      start,
      closed ? "The braces of this string do not match" : "This string is never closed",
    );
  }

  /** Scans up to the closing quote, or in a format specifier up to `}`. False if neither comes. */
  private interpolatedText(quoting: Quoting, inSpecifier: boolean): boolean {
    const { text } = this;
    let start = this.at;
    const flush = (): void => {
      if (this.at > start) this.push("fstringText", start);
    };
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at);
      if (text.startsWith(quoting.quote, this.at)) {
        flush();
        return !inSpecifier;
      }
      if (code === BACKSLASH) this.skipInterpolatedEscape(quoting);
      else if (code === LEFT_BRACE || code === RIGHT_BRACE) {
        if (!inSpecifier && text.charCodeAt(this.at + 1) === code) {
          this.at += 2;
          continue;
        }
        flush();
        if (code === RIGHT_BRACE) return inSpecifier;
        if (!this.field(quoting)) return false;
        start = this.at;
      } else if (quoting.quote.length === 1 && isLineBreak(code) && !inSpecifier) return false;
      else this.at++;
    }
    return false;
  }

  private skipInterpolatedEscape({ raw }: Quoting): void {
    const next = this.text[this.at + 1];
    if (next === "{" || next === "}") this.at++;
    else if (!raw && this.text.startsWith("N{", this.at + 1))
      this.at = this.text.indexOf("}", this.at) + 1 || this.text.length;
    else this.skipEscape();
  }

  private field(quoting: Quoting): boolean {
    const { text, brackets } = this;
    const start = this.at;
    this.operator(LEFT_BRACE);
    const depth = brackets.length;
    if (depth > MAX_BRACKETS) return false;
    while (this.at < text.length) {
      const character = text[this.at];
      if (brackets.length === depth && (character === ":" || character === "}")) {
        this.noteRelaxedField(start, quoting);
        if (character === ":") {
          this.push(":", this.at++);
          if (!this.interpolatedText(quoting, true)) return false;
        }
        this.operator(RIGHT_BRACE);
        return true;
      }
      if (isLineBreak(text.charCodeAt(this.at))) this.at++;
      else this.token();
      if (brackets.length < depth || this.tokens.kinds.at(-1) === "invalid") return false;
    }
    return false;
  }

  /** Before PEP 701 a field was cut out of the string's text, which limited what it could hold. */
  private noteRelaxedField(start: number, { quote }: Quoting): void {
    const field = this.text.slice(start, this.at);
    const what = field.includes(quote)
      ? "The enclosing quote"
      : field.includes("\\")
        ? "A backslash"
        : quote.length === 1 && /[\r\n]/.test(field)
          ? "A line break"
          : (this.comments.at(-1)?.start ?? -1) > start
            ? "A comment"
            : undefined;
    if (what)
      this.versioned.push({
        start,
        end: this.at,
        feature: `${what} in an f-string field`,
        since: 12,
      });
  }
}
