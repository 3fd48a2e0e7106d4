/** Character codes, and the classes of them that the grammar tells apart. */

export const TAB = 9,
  LF = 10,
  FORM_FEED = 12,
  CR = 13,
  SPACE = 32,
  DOUBLE_QUOTE = 34,
  HASH = 35,
  QUOTE = 39,
  LEFT_PAREN = 40,
  RIGHT_PAREN = 41,
  DOT = 46,
  COLON = 58,
  EQUALS = 61,
  LEFT_BRACKET = 91,
  BACKSLASH = 92,
  RIGHT_BRACKET = 93,
  LEFT_BRACE = 123,
  RIGHT_BRACE = 125;

export const isDigit = (code: number): boolean => code >= 48 && code <= 57;
export const isAsciiWord = (code: number): boolean =>
  (code >= 97 && code <= 122) ||
  (code >= 65 && code <= 90) ||
  code === 95 ||
  (code >= 48 && code <= 57);
export const isLineBreak = (code: number): boolean => code === LF || code === CR;
