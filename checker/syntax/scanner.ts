/**
 * Reads single tokens. A lexical error becomes an `invalid` token, which the parser reports, so
 * that a statement has one diagnostic whichever stage noticed the error.
 */
import type { Span, VersionedSyntax } from "./ast.js";
import { OPERATORS_BY_FIRST_CODE, type TokenKind, type Tokens, wordOf } from "./tokens.js";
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
  SPACE,
  TAB,
} from "./characters.js";

const IDENTIFIER = /[\p{XID_Start}_]\p{XID_Continue}*/uy;
const PREFIXED_INTEGER = /0[xX](?:_?[\da-fA-F])+|0[bB](?:_?[01])+|0[oO](?:_?[0-7])+/;
const DECIMAL = /(?:\d(?:_?\d)*(?:\.(?:\d(?:_?\d)*)?)?|\.\d(?:_?\d)*)(?:[eE][-+]?\d(?:_?\d)*)?/;
const NUMBER = new RegExp(`${PREFIXED_INTEGER.source}|${DECIMAL.source}[jJ]?`, "y");
const KEYWORD_AFTER_NUMBER = /and|else|for|if|in|is|not|or/y;
const STRING_PREFIX = /^(?:[rubft]|[bft]r|r[bft])$/i;
/** CPython's limit on open brackets. */
const MAX_BRACKETS = 200;

interface Checkpoint {
  readonly at: number;
  readonly tokens: number;
  readonly comments: number;
}
interface Quoting {
  readonly quote: string;
  readonly raw: boolean;
}

export abstract class Scanner {
  protected readonly tokens: Tokens = { kinds: [], starts: [], ends: [], texts: [] };
  protected readonly comments: Span[] = [];
  protected readonly versioned: VersionedSyntax[] = [];
  /** Offsets of the open brackets. */
  protected readonly brackets: number[] = [];
  /** The first line break inside brackets at which the statement could have ended. */
  protected checkpoint: Checkpoint | undefined = undefined;

  constructor(
    protected readonly text: string,
    protected at: number,
  ) {}

  protected push(kind: TokenKind, start: number, text = ""): void {
    const { tokens } = this;
    tokens.kinds.push(kind);
    tokens.starts.push(start);
    tokens.ends.push(this.at);
    tokens.texts.push(text);
  }

  protected truncate(length: number): void {
    const { kinds, starts, ends, texts } = this.tokens;
    kinds.length = starts.length = ends.length = texts.length = length;
  }

  protected comment(): void {
    const { text } = this;
    const start = this.at;
    let at = start;
    while (at < text.length && !isLineBreak(text.charCodeAt(at))) at++;
    this.at = at;
    this.comments.push({ start, end: at });
  }

  protected token(): void {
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
    else {
      const known = wordOf(word);
      this.push(known.kind, start, known.text);
    }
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
    // Docstrings are most of the text of many files.
    const closing = quote.length === 3 ? text.indexOf(quote, this.at) : -1;
    if (closing >= 0 && !text.slice(this.at, closing).includes("\\")) this.at = closing;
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
        this.notePep701Syntax(start, quoting);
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
  private notePep701Syntax(start: number, { quote }: Quoting): void {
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
