/** From a place in a notebook's module to the same place in its cell, and in its file. */
import { findNodeAtLocation, type Node, parseTree } from "jsonc-parser";
import type { Location } from "../diagnostics/diagnostic.js";
import { LineIndex, type Position } from "../syntax/lines.js";
import { type Cell, readNotebook } from "./notebooks.js";
import { decodeText } from "./text.js";

export class NotebookPositions {
  private readonly cells: readonly Cell[];
  private readonly text: string;
  private readonly lines: LineIndex;
  private readonly tree: Node | undefined;

  constructor(content: Uint8Array | string) {
    this.cells = readNotebook(content).cells;
    this.text = decodeText(content);
    this.lines = new LineIndex(this.text);
    this.tree = parseTree(this.text);
  }

  /** `lines` are those of the cell. A range that runs past its cell ends with it. */
  locate(location: Location): { location: Location; lines: readonly string[] } | undefined {
    const cell = this.cells.findLast(({ firstLine }) => firstLine <= location.line);
    if (!cell) return undefined;
    const { lines, index, firstLine } = cell;
    const inCell = (line: number, column: number): Position => {
      const last = Math.min(line - firstLine + 1, lines.length);
      const end = Array.from(lines[last - 1] ?? "").length + 1;
      return { line: last, column: last < line - firstLine + 1 ? end : Math.min(column, end) };
    };
    const start = inCell(location.line, location.column);
    const end = inCell(location.endLine, location.endColumn);
    const rangeOf = (first: Position, last: Position): Omit<Location, "path"> => ({
      ...first,
      endLine: last.line,
      endColumn: last.column,
    });
    return {
      lines,
      location: {
        path: location.path,
        ...rangeOf(this.inFile(cell, start), this.inFile(cell, end)),
        cell: { number: index + 1, ...rangeOf(start, end) },
      },
    };
  }

  /** A cell's source is a string or a list of strings, in which an escape is one character. */
  private inFile({ index }: Cell, position: Position): Position {
    const source = this.tree && findNodeAtLocation(this.tree, ["cells", index, "source"]);
    const pieces = (source?.children ?? [source]).flatMap((node) =>
      node?.type === "string" ? [node] : [],
    );
    let left = new LineIndex(pieces.map(({ value }) => String(value)).join("")).offset(position);
    let offset = source?.offset ?? 0;
    for (const piece of pieces) {
      const end = piece.offset + piece.length - 1;
      for (offset = piece.offset + 1; offset < end && left > 0; left--)
        offset += this.text[offset] !== "\\" ? 1 : this.text[offset + 1] === "u" ? 6 : 2;
      if (offset < end) break;
    }
    return this.lines.position(offset);
  }
}
