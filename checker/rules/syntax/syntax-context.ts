/** What the syntax checks know about the file and about the code around a node. */
import type { FileIndex, Scope } from "../../scopes/model.js";
import type { Span } from "../../syntax/ast.js";

export interface Compilation {
  readonly index: FileIndex;
  readonly version: number;
  readonly reportError: (node: Span, message: string) => void;
}

/** Where a statement or an expression stands. */
export interface SyntaxContext extends Compilation {
  readonly scope: Scope;
  readonly inLoop: boolean;
  /** In any part of a `try` statement. */
  readonly inTry: boolean;
}

/** Reports each item whose key an earlier one has. */
export function reportDuplicates<T extends Span>(
  { reportError }: Compilation,
  items: readonly T[],
  keyOf: (item: T) => string | undefined,
  message: (key: string) => string,
): void {
  if (items.length < 2) return;
  const seen = new Set<string>();
  for (const item of items) {
    const key = keyOf(item);
    if (key === undefined) continue;
    if (seen.has(key)) reportError(item, message(key));
    seen.add(key);
  }
}
