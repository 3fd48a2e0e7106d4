/**
 * A bounded cache on disk, addressed by the hash of what a value was computed from.
 *
 * An entry is written under a temporary name and renamed, and carries a digest of its key and its
 * value, so one that is damaged, half written or misplaced is a miss.
 */
import { createHash, randomUUID } from "node:crypto";
import {
  appendFileSync,
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
  writevSync,
} from "node:fs";
import { join } from "node:path";
import { BUILD } from "../build.js";

export interface Store {
  get(key: readonly unknown[]): Buffer | undefined;
  /** The value is the concatenation of `chunks`. */
  set(key: readonly unknown[], chunks: readonly Uint8Array[]): void;
}

export const NO_STORE: Store = { get: () => undefined, set: () => undefined };

const FORMAT = "v1";
const DEFAULT_LIMIT = 512 * 1024 * 1024;
const BLOCK = 4096;
const DIGEST_BYTES = 32;

export const hashOf = (text: string): string => createHash("sha256").update(text).digest("hex");

function digestOf(name: string, chunks: readonly Uint8Array[]): Buffer {
  const hash = createHash("sha256").update(name);
  for (const chunk of chunks) hash.update(chunk);
  return hash.digest();
}

/** A write that stops short leaves an entry whose digest does not fit. */
function writeChunks(path: string, chunks: readonly Uint8Array[]): void {
  const file = openSync(path, "w");
  try {
    writevSync(file, chunks);
  } finally {
    closeSync(file);
  }
}

/** A cache that cannot be read or written only makes the work slower. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const blocksOf = (bytes: number): number => Math.ceil(bytes / BLOCK);

/** Removes the entries that were used least recently, until the rest fit in `blocks`. */
function trim(folder: string, blocks: number): void {
  const entries = readdirSync(folder).flatMap(
    (name) => attempt(() => ({ name, stats: statSync(join(folder, name)) })) ?? [],
  );
  for (const { name, stats } of entries.sort((a, b) => b.stats.mtimeMs - a.stats.mtimeMs))
    if ((blocks -= blocksOf(stats.size)) < 0) rmSync(join(folder, name), { force: true });
}

export function openDiskCache(directory: string | undefined, limitBytes = DEFAULT_LIMIT): Store {
  if (directory === undefined) return NO_STORE;
  const folder = join(directory, FORMAT);
  // One byte for each block written since the last trim. Appending is safe among processes.
  const ledger = join(directory, `${FORMAT}.written`);
  const nameOf = (key: readonly unknown[]): string => hashOf(JSON.stringify([BUILD, ...key]));
  return {
    get: (key) =>
      attempt(() => {
        const name = nameOf(key);
        const entry = readFileSync(join(folder, name));
        const value = entry.subarray(DIGEST_BYTES);
        if (!digestOf(name, [value]).equals(entry.subarray(0, DIGEST_BYTES))) return undefined;
        attempt(() => {
          utimesSync(join(folder, name), new Date(), new Date());
        });
        return value;
      }),
    set: (key, chunks) =>
      attempt(() => {
        const name = nameOf(key);
        const entry = [digestOf(name, chunks), ...chunks];
        const bytes = entry.reduce((sum, { length }) => sum + length, 0);
        const temporary = join(folder, `${randomUUID()}.partial`);
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        appendFileSync(ledger, ".".repeat(blocksOf(bytes)));
        writeChunks(temporary, entry);
        renameSync(temporary, join(folder, name));
        if (statSync(ledger).size <= limitBytes / BLOCK / 4) return;
        writeFileSync(ledger, "");
        trim(folder, (limitBytes / BLOCK) * 0.75);
      }),
  };
}
