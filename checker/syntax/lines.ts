/** Conversion between offsets and positions in a text. */

export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Turns offsets into lines and columns. Both start at 1, and columns count code points. */
export class LineIndex {
  private readonly starts = [0];

  constructor(private readonly text: string) {
    for (const match of text.matchAll(/\r\n?|\n/g)) this.starts.push(match.index + match[0].length);
  }

  line(offset: number): number {
    let low = 0,
      high = this.starts.length;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.starts[middle] ?? 0) <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  offset({ line, column }: Position): number {
    let offset = this.starts[line - 1] ?? this.text.length;
    for (let i = 1; i < column; i++)
      offset += (this.text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
    return offset;
  }

  position(offset: number): Position {
    const line = this.line(offset);
    const before = this.text.slice(this.starts[line - 1], offset);
    const pairs = before.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0;
    return { line, column: before.length - pairs + 1 };
  }
}
