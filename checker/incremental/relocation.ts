/** Updates the positions in a result, such as a diagnostic's `declaration`, after an edit. */
import type { Location } from "../diagnostics/diagnostic.js";
import { unlogged } from "../reads/log.js";
import type { FileIndex } from "../scopes/model.js";
import type { Span } from "../syntax/ast.js";
import { LineIndex } from "../syntax/lines.js";
import { type Difference, keptSpansAround } from "./difference.js";

/** Maps ranges of a file to their places after an edit. An edited range maps to `undefined`. */
export class PositionMap {
  private lines: LineIndex[] | undefined;

  constructor(
    private readonly versions: readonly FileIndex[],
    private readonly kept: Difference["kept"],
  ) {}

  span(span: Span): Span | undefined {
    const pair = keptSpansAround(this.kept, 0, span);
    const shift = pair && pair[1].start - pair[0].start;
    return shift === undefined ? undefined : { start: span.start + shift, end: span.end + shift };
  }

  location(location: Location): Omit<Location, "path"> | undefined {
    if (!this.kept.length) return undefined;
    this.lines ??= unlogged(() => this.versions.map(({ syntax }) => new LineIndex(syntax.text)));
    const [before, after] = this.lines as [LineIndex, LineIndex];
    const end = before.offset({ line: location.endLine, column: location.endColumn });
    const span = this.span({ start: before.offset(location), end });
    if (!span) return undefined;
    const { line: endLine, column: endColumn } = after.position(span.end);
    return { ...after.position(span.start), endLine, endColumn };
  }
}

/**
 * `data` with every `Location` and every range of offsets in it moved, or `undefined` if one is in
 * edited text. A range that names no file is in `ownPath`. `positionsIn` gives `undefined` for an
 * unedited file.
 */
export function relocated<T>(
  data: T,
  ownPath: string,
  positionsIn: (path: string) => PositionMap | undefined,
): T | undefined {
  const lost: object[] = [];
  const visit = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    let changes: object | undefined;
    if ("endLine" in value || "end" in value) {
      const positions = positionsIn("path" in value ? String(value.path) : ownPath);
      changes =
        "end" in value ? positions?.span(value as Span) : positions?.location(value as Location);
      if (positions && !changes) lost.push(value);
    }
    for (const [key, field] of Object.entries(value)) {
      const visited = visit(field);
      if (visited !== field) changes = { ...changes, [key]: visited };
    }
    return changes ? Object.assign(Array.isArray(value) ? [] : {}, value, changes) : value;
  };
  const moved = visit(data) as T;
  return lost.length ? undefined : moved;
}
