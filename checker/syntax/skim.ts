/**
 * Finds where the body of a function or class ends without making tokens of it, so that it is
 * parsed only if something asks for it. Of an imported module, most never is.
 */
import { BodyFlags } from "./ast.js";
import {
  BACKSLASH,
  COLON,
  DOT,
  DOUBLE_QUOTE,
  EQUALS,
  FORM_FEED,
  HASH,
  LEFT_BRACE,
  LEFT_BRACKET,
  LEFT_PAREN,
  QUOTE,
  RIGHT_BRACE,
  RIGHT_BRACKET,
  RIGHT_PAREN,
  SPACE,
  TAB,
  isAsciiWord,
  isDigit,
  isLineBreak,
} from "./characters.js";

export interface Skimmed {
  /** Where its last token ends. */
  readonly codeEnd: number;
  /** Where its last line ends, after any comment. */
  readonly lineEnd: number;
  readonly holds: BodyFlags;
}

const GIVE_UP = -1;

function isEscaped(text: string, at: number): boolean {
  let before = at;
  while (text.charCodeAt(before - 1) === BACKSLASH) before--;
  return (at - before) % 2 === 1;
}

/** The offset after the string whose opening quote is at `start`, if it has no fields. */
function endOfString(text: string, start: number, mark: number): number {
  if (text.charCodeAt(start + 1) === mark && text.charCodeAt(start + 2) === mark) {
    const quote = mark === QUOTE ? "'''" : '"""';
    let at = text.indexOf(quote, start + 3);
    while (at >= 0 && isEscaped(text, at)) at = text.indexOf(quote, at + 1);
    return at < 0 ? GIVE_UP : at + 3;
  }
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === mark) return at + 1;
    if (code === BACKSLASH) at++;
    else if (isLineBreak(code)) break;
  }
  return GIVE_UP;
}

/** Fields that are closed, and that hold no quote with a brace in it, no comment and no escape. */
const PLAIN_FIELD = /\{(?:[^{}'"#\\]|'[^{}'"\\]*'|"[^{}'"\\]*"|\{[\w .+-]*\})*\}/y;

/** Since PEP 701 a field can contain the string's own quote. Plain fields cannot hide its end. */
function hasPlainFields(body: string): boolean {
  for (let at = body.indexOf("{"); at >= 0; at = body.indexOf("{", at)) {
    PLAIN_FIELD.lastIndex = at;
    if (body.charCodeAt(at + 1) === LEFT_BRACE) at += 2;
    else if (PLAIN_FIELD.test(body)) at = PLAIN_FIELD.lastIndex;
    else return false;
  }
  return true;
}

const INTERPOLATING = /^(?:[ft]r?|r[ft])$/i;
/** With one of these before it, `=` compares. In `>>=` and `<<=` it still assigns. */
const COMPARES = /(?<=[=!]|[^<]<|[^>]>)=|==/y;

/**
 * Skims the block after the line break at `start`, whose header is indented by `width` spaces. It
 * gives up on whatever is odd or broken, which is then left to the tokenizer and its recovery.
 */
export function skim(text: string, start: number, width: number): Skimmed | undefined {
  let holds = BodyFlags.Nothing;
  let at = start,
    codeEnd = start,
    lineEnd = start,
    depth = 0;
  // What the logical line has shown so far, to tell whether an attribute may be one of its targets.
  let hasDot = false,
    isAnnotated = false,
    targetDepth = -1,
    isImport = false;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (code === SPACE) {
      at++;
      continue;
    }
    if (isAsciiWord(code) || code > 127) {
      const first = at;
      let next;
      do next = text.charCodeAt(++at);
      while (isAsciiWord(next) || next > 127);
      const length = at - first;
      if (next === QUOTE || next === DOUBLE_QUOTE) {
        const end = endOfString(text, at, next);
        if (end === GIVE_UP) return undefined;
        if (INTERPOLATING.test(text.slice(first, at))) {
          const body = text.slice(at, end);
          if (!hasPlainFields(body)) return undefined;
          if (/\{[^}]*\b(?:for|yield)\b/.test(body))
            holds |= BodyFlags.AttributeTarget | BodyFlags.Yield;
          codeEnd = at = end;
          continue;
        }
      }
      // A number may run into a keyword, as in `1for`.
      if (isDigit(code) && /for|as/.test(text.slice(first, at))) holds |= BodyFlags.AttributeTarget;
      else if (length === 2) {
        if (text.startsWith("as", first)) targetDepth = 0;
        else if (depth === targetDepth && text.startsWith("in", first)) targetDepth = -1;
      } else if (length === 3) {
        if (targetDepth < 0 && text.startsWith("for", first)) targetDepth = depth;
      } else if (length === 5) {
        if (text.startsWith("yield", first)) holds |= BodyFlags.Yield;
      } else if (length === 6) {
        if (text.startsWith("global", first)) holds |= BodyFlags.Global;
        else if (text.startsWith("import", first)) {
          holds |= BodyFlags.Import;
          isImport = true;
        }
      }
    } else if (isLineBreak(code)) {
      if (!depth) {
        if (codeEnd > lineEnd) lineEnd = at;
        if (isAnnotated && text.charCodeAt(codeEnd - 1) !== COLON)
          holds |= BodyFlags.AttributeTarget;
        hasDot = isAnnotated = isImport = false;
        targetDepth = -1;
      }
      const lineStart = ++at;
      while (text.charCodeAt(at) === SPACE) at++;
      const next = text.charCodeAt(at);
      if (next === TAB || next === FORM_FEED || next === BACKSLASH) return undefined;
      if (at - lineStart <= width && next !== HASH && !isLineBreak(next)) break;
      continue;
    } else if (code === HASH) {
      while (at < text.length && !isLineBreak(text.charCodeAt(at))) at++;
      continue;
    } else if (code === QUOTE || code === DOUBLE_QUOTE) {
      at = endOfString(text, at, code);
      if (at === GIVE_UP) return undefined;
    } else if (code === BACKSLASH) {
      if (!isLineBreak(text.charCodeAt(at + 1))) return undefined;
      at += text.startsWith("\r\n", at + 1) ? 3 : 2;
      continue;
    } else if (code === TAB || code === FORM_FEED) {
      at++;
      continue;
    } else {
      if (code === DOT) {
        hasDot = true;
        if (targetDepth >= 0) holds |= BodyFlags.AttributeTarget;
        if (isImport) holds |= BodyFlags.DottedImport;
      } else if (code === LEFT_PAREN || code === LEFT_BRACKET || code === LEFT_BRACE) depth++;
      else if (code === RIGHT_PAREN || code === RIGHT_BRACKET || code === RIGHT_BRACE) {
        if (--depth < 0) return undefined;
      } else if (hasDot && !depth) {
        COMPARES.lastIndex = at;
        if (code === COLON) isAnnotated = true;
        else if (code === EQUALS && !COMPARES.test(text)) holds |= BodyFlags.AttributeTarget;
      }
      at++;
    }
    codeEnd = at;
  }
  // A last line without a line break is as rare as an open bracket.
  return depth || codeEnd > lineEnd || codeEnd === start ? undefined : { codeEnd, lineEnd, holds };
}
