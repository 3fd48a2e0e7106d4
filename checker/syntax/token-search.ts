/** Searching a file's tokens by offset. */
import type { Tokens } from "./tokens.js";

/** The index of the first token that starts at or after `offset`. */
export function tokenFrom({ starts }: Tokens, offset: number): number {
  let low = 0,
    high = starts.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((starts[middle] ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const isLayout = (kind: string | undefined): boolean =>
  kind === "newline" || kind === "indent" || kind === "dedent";
