/** Source lines with their numbers, and a mark under the flagged code. */
import type { Excerpted } from "../verdict/comparison.js";
import { printable } from "./escape.js";

const WIDE_SCRIPTS = ["Han", "Hiragana", "Katakana", "Hangul"]
  .map((name) => `\\p{Script=${name}}`)
  .join("");
/** The characters that take two columns of a terminal. */
const WIDE = new RegExp(
  String.raw`[${WIDE_SCRIPTS}\p{Emoji_Presentation}\uff01-\uff60\u3000-\u303f]`,
  "gu",
);

const shown = (text: string): string => printable(text.replaceAll("\t", "    "));
const widthOf = (characters: readonly string[]): number =>
  Array.from(shown(characters.join("")).replace(/\p{M}/gu, "").replace(WIDE, "  ")).length;

export function renderExcerpt(
  diagnostic: Excerpted,
  paintGutter = (text: string) => text,
  paintMark = (text: string) => text,
): string {
  const { excerpt, cell } = diagnostic;
  const { line, column, endLine, endColumn } = cell ?? diagnostic;
  const gutter = String(excerpt.firstLine + excerpt.lines.length - 1).length;
  return excerpt.lines
    .flatMap((text, i) => {
      const number = excerpt.firstLine + i;
      const source =
        `${paintGutter(`${String(number).padStart(gutter)} |`)} ${shown(text)}`.trimEnd();
      const characters = Array.from(text);
      const first = number === line ? column - 1 : text.search(/\S/);
      if (first < 0 || first > characters.length) return [source];
      const mark = "^".repeat(
        Math.max(
          1,
          widthOf(characters.slice(first, number === endLine ? endColumn - 1 : undefined)),
        ),
      );
      const indent = " ".repeat(widthOf(characters.slice(0, first)));
      return [source, `${paintGutter(`${" ".repeat(gutter)} |`)} ${indent}${paintMark(mark)}`];
    })
    .join("\n");
}
