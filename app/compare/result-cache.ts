/**
 * The results of whole snapshots in the cache on disk. Any of them can serve any other snapshot of
 * the project, for the files that the differences do not reach, so the most similar one is taken.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { Results } from "../../checker/incremental/results.js";
import { hashOfInput } from "../../checker/reads/log.js";
import type { Store } from "./store.js";

/** What the cache knows a snapshot by. */
export interface CacheKey {
  /** The repository or folder. */
  readonly project: string;
  /** A hash of what results cannot be carried across, such as the Python version. */
  readonly fixed: string;
  /** A hash of all that tells the snapshot from others, apart from files on disk. */
  readonly id: string;
  /** The more files differ between two snapshots, the more characters differ here. */
  readonly sketch: string;
}

type Listed = Pick<CacheKey, "id" | "sketch">;
type Pairs = [string, string][];

interface Entry {
  readonly layout: string;
  readonly files: [
    path: string,
    diagnostics: readonly Diagnostic[],
    readCount: number,
    parts: string,
  ][];
  /** Those of all the files, one after another, in base64. */
  readonly reads: string;
  readonly contentIds: Pairs;
  readonly stamps: Pairs;
  readonly answers: Pairs;
}

/** How many snapshots of a project are candidates for the most similar. */
const MAX_LISTED = 32;
const SKETCH_LENGTH = 512;

export function sketchOf(contentIds: ReadonlyMap<string, string>): string {
  const cells = new Uint8Array(SKETCH_LENGTH);
  for (const [path, id] of contentIds) {
    const cell = (hashOfInput(path, "") >>> 8) % SKETCH_LENGTH;
    cells[cell] = (cells[cell] ?? 0) ^ parseInt(id.slice(0, 2), 16);
  }
  return String.fromCharCode(...cells.map((cell) => 48 + (cell & 63)));
}

export function distanceBetween(a: Listed, b: Listed): number {
  let distance = a.id === b.id ? 0 : 1;
  for (let i = 0; i < SKETCH_LENGTH; i++) if (a.sketch[i] !== b.sketch[i]) distance++;
  return distance;
}

function encode({ layout, files, contentIds, stamps, answers }: Results): Entry {
  const bytes = [...files.values()].map(({ reads }) =>
    Buffer.from(reads.buffer, reads.byteOffset, reads.byteLength),
  );
  return {
    layout,
    files: [...files].map(([path, { diagnostics, reads, parts }]) => [
      path,
      diagnostics,
      reads.length,
      parts,
    ]),
    reads: Buffer.concat(bytes).toString("base64"),
    contentIds: [...contentIds],
    stamps: [...stamps],
    answers: [...answers],
  };
}

function decode({ layout, files, reads, contentIds, stamps, answers }: Entry): Results {
  const all = new Int32Array(files.reduce((sum, [, , count]) => sum + count, 0));
  Buffer.from(all.buffer).write(reads, "base64");
  let end = 0;
  return {
    layout,
    files: new Map(
      files.map(([path, diagnostics, count, parts]) => [
        path,
        { diagnostics, reads: all.subarray(end, (end += count)), parts },
      ]),
    ),
    contentIds: new Map(contentIds),
    stamps: new Map(stamps),
    answers: new Map(answers),
  };
}

const listKey = ({ project, fixed }: CacheKey): unknown[] => ["snapshots", project, fixed];
const listedFor = (store: Store, key: CacheKey): Listed[] =>
  (store.get(listKey(key)) as Listed[] | undefined) ?? [];

/** The results of the snapshot itself, or of the most similar one that is nearer than `within`. */
export function loadResults(
  store: Store,
  key: CacheKey,
  within = Infinity,
): { readonly id: string; readonly results: Results } | undefined {
  const similar = listedFor(store, key)
    .map((listed) => ({ id: listed.id, distance: distanceBetween(key, listed) }))
    .filter(({ distance }) => distance > 0 && distance < within)
    .sort((a, b) => a.distance - b.distance);
  for (const { id } of [key, ...similar]) {
    const entry = store.get(["results", key.fixed, id]) as Entry | undefined;
    if (entry) return { id, results: decode(entry) };
  }
  return undefined;
}

/** Two processes that save at once may each drop the other from the list, which only costs time. */
export function saveResults(store: Store, key: CacheKey, results: Results): void {
  const { id, sketch } = key;
  store.set(["results", key.fixed, id], encode(results));
  const others = listedFor(store, key).filter((listed) => listed.id !== id);
  store.set(listKey(key), [{ id, sketch }, ...others].slice(0, MAX_LISTED));
}
