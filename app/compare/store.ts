/**
 * A bounded cache on disk, addressed by the hash of what a value was computed from.
 *
 * An entry is written under a temporary name and renamed, and carries a digest of its key and its
 * value, so one that is damaged, half written or misplaced is a miss. It is synchronous because
 * the checker is: a comparison reads thousands of small entries in the middle of its work.
 */
import { createHash, randomUUID } from "node:crypto";
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { BUILD } from "../build.js";

export interface Store {
  get(key: readonly unknown[]): unknown;
  set(key: readonly unknown[], value: unknown): void;
}

export const NO_STORE: Store = { get: () => undefined, set: () => undefined };

const FORMAT = "v1";
const DEFAULT_LIMIT = 512 * 1024 * 1024;
const BLOCK = 4096;

export const hashOf = (text: string): string => createHash("sha256").update(text).digest("hex");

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

export function openStore(directory: string | undefined, limitBytes = DEFAULT_LIMIT): Store {
  if (directory === undefined) return NO_STORE;
  const folder = join(directory, FORMAT);
  // One byte for each block written since the last trim. Appending is safe among processes.
  const ledger = join(directory, `${FORMAT}.written`);
  const nameOf = (key: readonly unknown[]): string => hashOf(JSON.stringify([BUILD, ...key]));
  return {
    get: (key) =>
      attempt(() => {
        const name = nameOf(key);
        const entry = readFileSync(join(folder, name), "utf8");
        const json = entry.slice(64);
        if (entry.slice(0, 64) !== hashOf(name + json)) return undefined;
        attempt(() => {
          utimesSync(join(folder, name), new Date(), new Date());
        });
        return JSON.parse(json) as unknown;
      }),
    set: (key, value) =>
      attempt(() => {
        const name = nameOf(key);
        const json = JSON.stringify(value);
        const temporary = join(folder, `${randomUUID()}.partial`);
        mkdirSync(folder, { recursive: true, mode: 0o700 });
        appendFileSync(ledger, ".".repeat(blocksOf(Buffer.byteLength(json) + 64)));
        writeFileSync(temporary, hashOf(name + json) + json);
        renameSync(temporary, join(folder, name));
        if (statSync(ledger).size <= limitBytes / BLOCK / 4) return;
        writeFileSync(ledger, "");
        trim(folder, (limitBytes / BLOCK) * 0.75);
      }),
  };
}
