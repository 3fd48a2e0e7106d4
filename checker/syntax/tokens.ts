/** Token kinds. Keywords and operators are their own text, so the parser reads like the grammar. */

const KEYWORD_LIST = [
  "False",
  "None",
  "True",
  "and",
  "as",
  "assert",
  "async",
  "await",
  "break",
  "class",
  "continue",
  "def",
  "del",
  "elif",
  "else",
  "except",
  "finally",
  "for",
  "from",
  "global",
  "if",
  "import",
  "in",
  "is",
  "lambda",
  "nonlocal",
  "not",
  "or",
  "pass",
  "raise",
  "return",
  "try",
  "while",
  "with",
  "yield",
] as const;

const OPERATOR_LIST = [
  "**=",
  "//=",
  ">>=",
  "<<=",
  "...",
  "!=",
  "%=",
  "&=",
  "**",
  "*=",
  "+=",
  "-=",
  "->",
  "//",
  "/=",
  ":=",
  "<<",
  "<=",
  "==",
  ">=",
  ">>",
  "@=",
  "^=",
  "|=",
  "!",
  "%",
  "&",
  "(",
  ")",
  "*",
  "+",
  ",",
  "-",
  ".",
  "/",
  ":",
  ";",
  "<",
  "=",
  ">",
  "@",
  "[",
  "]",
  "^",
  "{",
  "|",
  "}",
  "~",
] as const;

export type Operator = (typeof OPERATOR_LIST)[number];

export type TokenKind =
  | (typeof KEYWORD_LIST)[number]
  | Operator
  | "name"
  | "number"
  | "string"
  | "fstringStart"
  | "fstringText"
  | "fstringEnd"
  | "newline"
  | "indent"
  | "dedent"
  | "body"
  | "invalid"
  | "end";

export interface Word {
  readonly kind: TokenKind;
  readonly text: string;
}

/** A long-lived process starts over at this many. */
const MAX_WORDS = 200_000;
const words = new Map<string, Word>();

/** Equal names share one string, which V8 then compares and hashes without reading it. */
export function wordOf(text: string): Word {
  let word = words.get(text);
  if (word) return word;
  if (words.size >= MAX_WORDS) words.clear();
  const shared = internalized(text);
  word = { kind: KEYWORDS.has(shared) ? (shared as TokenKind) : "name", text: shared };
  words.set(word.text, word);
  return word;
}

export const KEYWORDS: ReadonlySet<string> = new Set(KEYWORD_LIST);

/** The copy of `text` that V8 keeps for the names of properties and for literals. */
export const internalized = (text: string): string =>
  Object.keys({ __proto__: null, [text]: 0 })[0] ?? text;

/** For each ASCII code, the operators that start with it, longest first. */
export const OPERATORS_BY_FIRST_CODE: readonly (readonly Operator[])[] = Array.from(
  { length: 128 },
  (_, code) => OPERATOR_LIST.filter((operator) => operator.charCodeAt(0) === code),
);

/** Parallel arrays: one object for each token would triple the garbage of a parse. */
export interface Tokens {
  readonly kinds: TokenKind[];
  readonly starts: number[];
  readonly ends: number[];
  /** The identifier of a name token, and the error message of an invalid one. */
  readonly texts: string[];
}
