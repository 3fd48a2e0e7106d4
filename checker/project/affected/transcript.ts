/** The tokens of parts of a file, without comments, layout and docstrings. */
import type { Span } from "../../syntax/ast.js";
import { isLayout, tokenFrom } from "../../syntax/token-search.js";
import { tokenize } from "../../syntax/tokenizer.js";
import type { Tokens } from "../../syntax/tokens.js";

export interface Extract {
  /**
   * Its identifiers and "import", each with the dots that touch it: `a.b.c` has `a.`, `.b.` and `.c`.
   * A word in a string may be an annotation or an attribute's name, and counts as both.
   */
  readonly words: ReadonlySet<string>;
  readonly text: string;
  /** What it covers. */
  readonly spans: readonly Span[];
}

export interface Omission extends Span {
  readonly standIn: string;
}

export const nameOf = (word: string): string =>
  word.slice(word.startsWith(".") ? 1 : 0, word.endsWith(".") ? -1 : undefined);

/** The names that are looked up in a scope, as opposed to attributes. */
export const variablesIn = (words: Iterable<string>): string[] => [
  ...new Set([...words].filter((word) => !word.startsWith(".")).map(nameOf)),
];

const WORD = /[\p{XID_Start}_]\p{XID_Continue}*\.?/gu;

export class Transcript {
  private readonly tokens: Tokens;

  constructor(
    private readonly source: string,
    readonly withText: boolean,
  ) {
    this.tokens = tokenize(source).tokens;
  }

  allWords(): Set<string> {
    const words = new Set<string>();
    this.read({ start: 0, end: this.source.length }, words, undefined);
    return words;
  }

  /** `omitted` is in source order; one that lies inside another is covered by it. */
  extract(span: Span, omitted: readonly Omission[] = []): Extract {
    const words = new Set<string>();
    const parts = this.withText ? ([] as string[]) : undefined;
    const spans: Span[] = [];
    let { start } = span;
    for (const gap of [...omitted, { start: span.end, end: span.end, standIn: "" }]) {
      if (gap.start < start) continue;
      spans.push({ start, end: gap.start });
      const before = parts?.length ?? 0;
      this.read({ start, end: gap.start }, words, parts);
      // What is left between two omitted definitions must not show how many there are.
      if (!gap.standIn)
        while (
          parts &&
          parts.length > before &&
          (isLayout(parts.at(-1)?.slice(1, -1)) || parts.at(-1) === "@")
        )
          parts.pop();
      else parts?.push(gap.standIn);
      start = gap.end;
    }
    return { words, text: parts?.join(" ") ?? "", spans };
  }

  private read({ start, end }: Span, words: Set<string>, parts: string[] | undefined): void {
    const { kinds, starts, ends, texts } = this.tokens;
    for (let i = tokenFrom(this.tokens, start); (starts[i] ?? end) < end; i++) {
      const kind = kinds[i];
      if (kind === "name" || kind === "import") {
        const word = kind === "name" ? (texts[i] ?? "") : kind;
        const isAttribute = kinds[i - 1] === "." && kind === "name";
        words.add(`${isAttribute ? "." : ""}${word}${kinds[i + 1] === "." ? "." : ""}`);
        parts?.push(word);
      } else if (
        kind === "string" &&
        kinds[i + 1] === "newline" &&
        (i === 0 || isLayout(kinds[i - 1]))
      )
        parts?.push("<docstring>");
      else if (kind === "string" || kind === "fstringText") {
        const text = this.source.slice(starts[i], ends[i]);
        for (const word of text.replace(/\\./g, " ").match(WORD) ?? [])
          words.add(word.normalize("NFKC")).add(`.${word.normalize("NFKC")}`);
        parts?.push(text);
      } else parts?.push(isLayout(kind) ? `<${kind}>` : this.source.slice(starts[i], ends[i]));
    }
  }
}
