/** Definitions and star imports by the order of their flow nodes. Nothing here infers a type. */
import type { Definition } from "../../scopes/model.js";
import type { ScopeInference } from "../scope-inference.js";

/** The last of `items`, which ascend by `idOf`, that is not after `until`. */
export function lastUpTo<T>(
  items: readonly T[],
  idOf: (item: T) => number,
  until: number,
): T | undefined {
  let low = 0,
    high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (idOf(items[middle] as T) <= until) low = middle + 1;
    else high = middle;
  }
  return low ? items[low - 1] : undefined;
}

export const idOf = ({ id }: { readonly id: number }): number => id;

/** In a stub an annotation alone is as good as a value. */
export const isBinding = (inference: ScopeInference, definition: Definition): boolean =>
  definition.binds || inference.file.isStub;

export const starImportsOf = (inference: ScopeInference): readonly { readonly id: number }[] =>
  inference.parent ? [] : inference.file.index.starImports;
