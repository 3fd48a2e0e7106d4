/** A Jupyter notebook as one Python module: a line of IPython's own names, then the code cells. */
import { ANY_VALUE, withoutMagics } from "../syntax/magics.js";
import { decodeText } from "./text.js";

export const isNotebook = (path: string): boolean => path.endsWith(".ipynb");

const PRELUDE = `display = get_ipython = In = Out = _ = __ = ___ = ${ANY_VALUE}\n`;

export interface Cell {
  /** Among all the cells of the notebook, from 0. */
  readonly index: number;
  readonly lines: readonly string[];
  /** Where it starts in the module. */
  readonly firstLine: number;
}

export interface Notebook {
  /** The code cells, or none if the kernel is not Python. */
  readonly cells: readonly Cell[];
  /** Why the file cannot be read. */
  readonly problem?: string;
}

const field = (value: unknown, ...keys: string[]): unknown =>
  keys.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);

export function readNotebook(content: Uint8Array | string): Notebook {
  const text = decodeText(content);
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    const problem = text.startsWith("version https://git-lfs")
      ? "it is stored in Git LFS"
      : `it is not valid JSON (${(error as SyntaxError).message.split("\n", 1)[0]})`;
    return { cells: [], problem };
  }
  const all = field(document, "cells");
  if (!Array.isArray(all))
    return { cells: [], problem: "it has no list of cells, as version 4 of the format has" };
  const language =
    field(document, "metadata", "kernelspec", "language") ??
    field(document, "metadata", "language_info", "name");
  const cells: Cell[] = [];
  if (typeof language === "string" && !/^(i?python|$)/i.test(language)) return { cells };
  let firstLine = 2;
  for (const [index, cell] of all.entries()) {
    const own = field(cell, "metadata", "vscode", "languageId") ?? "python";
    if (field(cell, "cell_type") !== "code" || own !== "python") continue;
    const pieces = [field(cell, "source")].flat().filter((piece) => typeof piece === "string");
    const lines = pieces.join("").split(/\r\n?|\n/);
    cells.push({ index, lines, firstLine });
    firstLine += lines.length;
  }
  return { cells };
}

/** The module's text. Text that is already converted, like the gate's edited copies, is kept. */
export function notebookSource(content: Uint8Array | string): string {
  if (Buffer.from(content.slice(0, PRELUDE.length)).toString() === PRELUDE)
    return decodeText(content);
  const { cells } = readNotebook(content);
  return `${PRELUDE}${cells.flatMap(({ lines }) => withoutMagics(lines)).join("\n")}\n`;
}
