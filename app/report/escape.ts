/** Escapes text from a repository, so that neither Markdown nor a terminal interprets it. */

/** Control codes, and the marks that reorder text or break a line unseen. */
const UNSAFE = /[\p{Cc}\p{Cs}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** `text` on one line, with each control code as an escape. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return character === "\n"
      ? "\\n"
      : code < 256
        ? `\\x${code.toString(16).padStart(2, "0")}`
        : `\\u${code.toString(16).padStart(4, "0")}`;
  });
}

export const printableLines = (text: string): string => text.split("\n").map(printable).join("\n");

/** A run of backticks that `text` does not contain. */
export const fenceFor = (text: string, least: number): string =>
  "`".repeat(
    (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length + 1), least),
  );

/**
 * GitHub finds no markup, mention or link in code. Not for a table's cell, which a `|` would end.
 */
export function codeSpan(text: string): string {
  const safe = printable(text);
  const fence = fenceFor(safe, 1);
  const padding = /^[` ]|[` ]$|^$/.test(safe) ? " " : "";
  return `${fence}${padding}${safe}${padding}${fence}`;
}

export function codeBlock(text: string, language = "text"): string {
  const fence = fenceFor(text, 3);
  return `${fence}${language}\n${printableLines(text)}\n${fence}`;
}

/**
 * GitHub links mentions, issues and addresses after it has read escapes, so a word joiner breaks
 * those.
 */
function escapeProse(text: string): string {
  return printable(text)
    .replace(/[@#]|:(?=\S)|www(?=\.)|GH(?=-\d)/gi, "$&\u2060")
    .replace(
      /[\\`*_[\]<>&|~#$!]|^\s*[-+=]|(?<=^\s*\d+)[.)]/g,
      (mark) => `${mark.slice(0, -1)}\\${mark.slice(-1)}`,
    );
}

/** One line of Markdown that shows `text` as it is. What stands between backticks stays code. */
export function escapeMarkdown(text: string): string {
  return text
    .trim()
    .replace(/\s*\n\s*/g, " ")
    .split(/`([^`]+)`(?!`)/)
    .map((part, i) => (i % 2 ? codeSpan(part) : escapeProse(part)))
    .join("");
}

/** At most `limit` characters, cut between code points. */
export const shorten = (text: string, limit: number): string =>
  text.length <= limit ? text : `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, "")}…`;
