/** Keeps a diagnostic's positions in other files, such as its `declaration`, up with their edits. */
import type { Diagnostic, Location } from "../diagnostics/diagnostic.js";
import { unlogged } from "../reads/log.js";
import type { FileIndex } from "../scopes/model.js";
import { LineIndex } from "../syntax/lines.js";
import { type Difference, keptAround } from "./difference.js";

/** Where a range of a file is after an edit. `undefined` if its text is not kept. */
export type Move = (location: Location) => Location | undefined;

export function moveOf(versions: readonly FileIndex[], kept: Difference["kept"]): Move {
  let lines: LineIndex[] | undefined;
  return (location) => {
    lines ??= unlogged(() => versions.map(({ syntax }) => new LineIndex(syntax.text)));
    const [before, after] = lines as [LineIndex, LineIndex];
    const start = before.offset(location);
    const end = before.offset({ line: location.endLine, column: location.endColumn });
    const spans = keptAround(kept, 0, { start, end });
    if (!spans) return undefined;
    const shift = spans[1].start - spans[0].start;
    const { line: endLine, column: endColumn } = after.position(end + shift);
    return { ...location, ...after.position(start + shift), endLine, endColumn };
  };
}

const isLocation = (value: object): value is Location => "path" in value && "endLine" in value;

/** `undefined` if one of the positions is lost. Any field that is a `Location` counts. */
export function relocated(
  diagnostics: readonly Diagnostic[],
  moves: ReadonlyMap<string, Move>,
): readonly Diagnostic[] | undefined {
  const lost: Location[] = [];
  const visit = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    let result: object = value;
    const move = isLocation(value) ? moves.get(value.path) : undefined;
    if (move) {
      const moved = move(value as Location);
      if (moved) result = moved;
      else lost.push(value as Location);
    }
    for (const [key, field] of Object.entries(value)) {
      const visited = visit(field);
      if (visited === field) continue;
      if (result === value)
        result = Array.isArray(value) ? [...(value as unknown[])] : { ...value };
      Object.assign(result, { [key]: visited });
    }
    return result;
  };
  const moved = visit(diagnostics) as readonly Diagnostic[];
  return lost.length ? undefined : moved;
}
