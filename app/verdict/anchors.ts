/** Where a diagnostic is, in terms that survive reformatting. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { isCloser, isOpener, type Outline, outlineOf, type Statement } from "./outline.js";

export interface Anchor {
  readonly diagnostic: Diagnostic;
  /** A file of nothing but comments has none. */
  readonly statement: Statement | undefined;
  /** The flagged code, and the index of its first token in the statement. */
  readonly code: string;
  readonly token: number;
  /** The flagged tokens. */
  readonly words: readonly string[];
  /** Its position or keyword at each level of brackets, and the kind of the token before it. */
  readonly place: string;
}

/** Long enough to tell code apart, and short enough that nested flagged ranges stay linear. */
const MAX_TOKENS = 64;

/** How many of `items` start before `offset`. */
function countBefore(items: readonly { readonly start: number }[], offset: number): number {
  let low = 0,
    high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((items[middle]?.start ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

function placesIn({ tokens }: Statement): string[] {
  const levels: { outer: string; position: number; keyword?: string }[] = [];
  return tokens.map(({ kind, text }, i) => {
    const level = levels.at(-1);
    if (level && kind === "name" && tokens[i + 1]?.kind === "=") level.keyword = text;
    const path = level ? `${level.outer}/${level.keyword ?? level.position}` : "";
    if (isOpener(kind)) levels.push({ outer: path, position: 0 });
    else if (isCloser(kind)) levels.pop();
    else if (level && kind === ",")
      levels[levels.length - 1] = { outer: level.outer, position: level.position + 1 };
    return `${path} ${tokens[i - 1]?.kind ?? ""}`;
  });
}

export class AnchoredFile {
  readonly outline: Outline;
  private readonly lineStarts = [0];
  private readonly hasWideCharacters: boolean;
  private readonly places = new Map<Statement, string[]>();

  constructor(
    path: string,
    private readonly text: string,
  ) {
    this.outline = outlineOf(path, text);
    this.hasWideCharacters = /[\ud800-\udbff]/.test(text);
    for (const match of text.matchAll(/\r\n?|\n/g))
      this.lineStarts.push(match.index + match[0].length);
  }

  private offset(line: number, column: number): number {
    let offset = this.lineStarts[line - 1] ?? this.text.length;
    if (!this.hasWideCharacters) return offset + column - 1;
    for (let i = 1; i < column; i++)
      offset += (this.text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
    return offset;
  }

  anchor(diagnostic: Diagnostic): Anchor {
    const start = this.offset(diagnostic.line, diagnostic.column),
      end = this.offset(diagnostic.endLine, diagnostic.endColumn);
    const { statements } = this.outline;
    const statement = statements[Math.max(0, countBefore(statements, start + 1) - 1)];
    const tokens = statement?.tokens ?? [];
    const token = countBefore(tokens, start);
    const flagged = tokens
      .slice(token, Math.min(countBefore(tokens, end), token + MAX_TOKENS))
      .map(({ text }) => text);
    if (statement && !this.places.has(statement)) this.places.set(statement, placesIn(statement));
    // An argument is the same one whether or not it is given by keyword.
    if (flagged[1] === "=" && ["(", ","].includes(tokens[token - 1]?.kind ?? ""))
      flagged.splice(0, 2);
    // What covers no token is a comment, or a part of a string.
    return {
      diagnostic,
      statement,
      token,
      words: flagged,
      code: flagged.join(" ") || this.text.slice(start, end),
      place: (statement && this.places.get(statement)?.[token]) ?? "",
    };
  }
}
