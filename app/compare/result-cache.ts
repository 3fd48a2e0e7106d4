/**
 * The results of whole snapshots in the cache on disk. Any of them can serve any other snapshot of
 * the project, for the files that the differences do not reach, so the most similar one is taken.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { Results } from "../../checker/incremental/results.js";
import { hashOfInput } from "../../checker/reads/log.js";
import type { Store } from "./store.js";

/** Identifies a snapshot in the cache. */
export interface CacheKey {
  /** The repository or folder. */
  readonly project: string;
  /** A hash of what must be equal for any result to be reused, such as the Python version. */
  readonly fixed: string;
  /** A hash of all that tells the snapshot from others, apart from files on disk. */
  readonly id: string;
  /** The more files differ between two snapshots, the more characters differ here. */
  readonly sketch: string;
}

type Listed = Pick<CacheKey, "id" | "sketch">;
type Pairs = [string, string][];

/** An entry is a line of this in JSON, then the reads of each file, then the parts of each. */
interface Header {
  readonly layout: string;
  readonly files: [
    path: string,
    diagnostics: readonly Diagnostic[],
    reads: number,
    parts: number,
  ][];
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

function encode({ layout, files, contentIds, stamps, answers }: Results): Uint8Array[] {
  const header: Header = {
    layout,
    files: [...files].map(([path, { diagnostics, reads, parts }]) => [
      path,
      diagnostics,
      reads.length,
      parts.length,
    ]),
    contentIds: [...contentIds],
    stamps: [...stamps],
    answers: [...answers],
  };
  const results = [...files.values()];
  return [
    Buffer.from(`${JSON.stringify(header)}\n`),
    ...results.map(({ reads }) => new Uint8Array(reads.buffer, reads.byteOffset, reads.byteLength)),
    ...results.map(({ parts }) => parts),
  ];
}

function decode(entry: Buffer): Results {
  const start = entry.indexOf("\n") + 1;
  const header = JSON.parse(entry.toString("utf8", 0, start)) as Header;
  const allReads = new Int32Array(header.files.reduce((sum, [, , reads]) => sum + reads, 0));
  let readsEnd = 0;
  let partsEnd = start + entry.copy(new Uint8Array(allReads.buffer), 0, start);
  return {
    layout: header.layout,
    files: new Map(
      header.files.map(([path, diagnostics, reads, parts]) => [
        path,
        {
          diagnostics,
          reads: allReads.subarray(readsEnd, (readsEnd += reads)),
          parts: entry.subarray(partsEnd, (partsEnd += parts)),
        },
      ]),
    ),
    contentIds: new Map(header.contentIds),
    stamps: new Map(header.stamps),
    answers: new Map(header.answers),
  };
}

const listKey = ({ project, fixed }: CacheKey): unknown[] => ["snapshots", project, fixed];
const listedFor = (cache: Store, key: CacheKey): Listed[] =>
  JSON.parse(cache.get(listKey(key))?.toString() ?? "[]") as Listed[];

/** The results of the snapshot itself, or of the most similar one that is nearer than `within`. */
export function loadResults(
  cache: Store,
  key: CacheKey,
  within = Infinity,
): { readonly id: string; readonly results: Results } | undefined {
  const similar = listedFor(cache, key)
    .map((listed) => ({ id: listed.id, distance: distanceBetween(key, listed) }))
    .filter(({ distance }) => distance > 0 && distance < within)
    .sort((a, b) => a.distance - b.distance);
  for (const { id } of [key, ...similar]) {
    const entry = cache.get(["results", key.fixed, id]);
    if (entry) return { id, results: decode(entry) };
  }
  return undefined;
}

/** Two processes that save at once may each drop the other from the list, which only costs time. */
export function saveResults(cache: Store, key: CacheKey, results: Results): void {
  const { id, sketch } = key;
  cache.set(["results", key.fixed, id], encode(results));
  const others = listedFor(cache, key).filter((other) => other.id !== id);
  const listed = [{ id, sketch }, ...others].slice(0, MAX_LISTED);
  cache.set(listKey(key), [Buffer.from(JSON.stringify(listed))]);
}
