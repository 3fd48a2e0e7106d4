/** Tables for interning, keyed by the ids of a value's parts. */
import { identityTable } from "./type-store.js";

interface HasId {
  readonly id: number;
}

/** One key for two ids. Where they allow it, it is a small integer, which a `Map` finds faster. */
export const pairKey = ({ id: a }: HasId, { id: b }: HasId): number =>
  a < 2 ** 15 && b < 2 ** 16 ? (a << 16) | b : -(a * 2 ** 26 + b);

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
export function internTable<T>(): (first: number, rest: readonly HasId[]) => Trie<T> {
  const roots = identityTable<number, Trie<T>>();
  return (first, rest) => {
    let node = step(roots(), first);
    for (const { id } of rest) node = step((node.next ??= new Map<number, Trie<T>>()), id);
    return node;
  };
}
