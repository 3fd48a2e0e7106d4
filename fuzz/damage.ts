/** Small edits that usually break the syntax of a program. */
import { randomFrom } from "./random.js";

const INSERTS = [
  "(",
  ")",
  "[",
  "]",
  "{",
  "}",
  ":",
  ",",
  "=",
  "*",
  "**",
  ".",
  "'",
  '"',
  '"""',
  "f'{",
  "\\",
  "\n",
  "\t",
  " ",
  ":=",
  "->",
  "@",
  " if ",
  " else ",
  " for ",
  " in ",
  " not ",
  " lambda ",
  " yield ",
  " await ",
  " as ",
  "async ",
  "return ",
  "del ",
  "0",
  "é",
  "#",
  ";",
];

/** A copy of `text` with a few seeded edits, of the kinds that typos and bad merges make. */
export function damage(text: string, seed: number): string {
  const { below, pick, oneOf, several } = randomFrom(seed);
  let damaged = text;
  several(1, 3, () => {
    const at = below(damaged.length);
    const lines = damaged.split("\n");
    const row = below(lines.length);
    damaged = oneOf(
      () => damaged.slice(0, at) + damaged.slice(at + 1 + below(4)),
      () => damaged.slice(0, at) + pick(INSERTS) + damaged.slice(at),
      () => lines.toSpliced(row, 1).join("\n"),
      () => lines.toSpliced(row, 0, pick(lines)).join("\n"),
      () =>
        lines
          .with(
            row,
            (lines[row] ?? "").replace(/\w+/, () => pick(text.match(/\w+/g) ?? ["x"])),
          )
          .join("\n"),
    ).toWellFormed();
  });
  return damaged;
}
