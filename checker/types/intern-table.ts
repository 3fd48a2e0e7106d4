import { identityTable } from "./universe.js";

/** A node of a trie of ids. The commonest types are interned in one, which spares building keys. */
interface Trie<T> {
  value: T | undefined;
  next: Map<number, Trie<T>> | undefined;
}

function step<T>(branches: Map<number, Trie<T>>, id: number): Trie<T> {
  let node = branches.get(id);
  if (!node) branches.set(id, (node = { value: undefined, next: undefined }));
  return node;
}

/** Declares a table of values that are each identified by a number and a list of types. */
export function internTable<T>(): (
  first: number,
  rest: readonly { readonly id: number }[],
) => Trie<T> {
  const roots = identityTable<number, Trie<T>>();
  return (first, rest) => {
    let node = step(roots(), first);
    for (const { id } of rest) node = step((node.next ??= new Map<number, Trie<T>>()), id);
    return node;
  };
}
