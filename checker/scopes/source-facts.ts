/**
 * Facts that are gathered from all over one file, such as what it imports. A check that gathers
 * them itself depends on the file's whole text. One that asks here depends on the answer alone.
 */
import { serialize } from "node:v8";
import { note, unlogged } from "../reads/log.js";
import type { FileIndex } from "./model.js";

/** The values are plain data, with no functions in it. Sets and maps count with their order. */
type Gather<V> = (index: FileIndex) => ReadonlyMap<string, V>;

const registered = new Map<string, Gather<unknown>>();

const keyOf = (name: string, key: string): string => `${name}:${key}`;

/** Declares a table of facts. `gather` must look at nothing but the index that it is given. */
export function sourceFacts<V>(
  name: string,
  gather: Gather<V>,
): (index: FileIndex, key: string) => V | undefined {
  if (registered.has(name)) throw new Error(`two tables of facts are named ${name}`);
  const tables = new WeakMap<FileIndex, ReadonlyMap<string, V>>();
  const tableOf: Gather<V> = (index) => {
    let table = tables.get(index);
    if (!table) tables.set(index, (table = unlogged(() => gather(index))));
    return table;
  };
  registered.set(name, tableOf);
  return (index, key) => {
    note(index.reads?.of(keyOf(name, key)));
    note(index.reads?.of(name));
    return tableOf(index).get(key);
  };
}

/** The keys of facts that differ between two versions of a file, in the tables that are read. */
export function changedFacts(
  before: FileIndex,
  after: FileIndex,
  isRead: (key: string) => boolean,
): string[] {
  return [...registered].flatMap(([name, tableOf]) => {
    if (!isRead(name)) return [];
    const [old, now] = [tableOf(before), tableOf(after)];
    return [...new Set([...old.keys(), ...now.keys()])]
      .filter((key) => !serialize(old.get(key)).equals(serialize(now.get(key))))
      .map((key) => keyOf(name, key));
  });
}
