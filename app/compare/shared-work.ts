/** What a thread keeps from one snapshot and one comparison to the next, and its bounds. */
import { LibraryCache } from "../../checker/check/libraries.js";
import { SourceCache } from "../../checker/modules/sources.js";
import type { Blobs } from "../git/cat-file.js";

export class SharedWork {
  readonly sources = new SourceCache();
  readonly libraries = new LibraryCache(this.sources);
}

/** A parsed file takes about 20 bytes for each character. */
const MAX_CHARACTERS = 24_000_000;
const MAX_BLOB_BYTES = 32 * 2 ** 20;
const MAX_REPOSITORIES = 8;

let shared = new SharedWork();
/** By repository, so that none is given what only another has. The last used comes last. */
const keptBlobs = new Map<string, Blobs>();

export const sharedWork = (): SharedWork => shared;

/** The blobs that have been read from a repository, which spare starting git again. */
export function keptBlobsOf(directory: string): Blobs {
  const blobs = keptBlobs.get(directory) ?? new Map<string, Uint8Array>();
  keptBlobs.delete(directory);
  keptBlobs.set(directory, blobs);
  return blobs;
}

export function trimSharedWork(): void {
  if (shared.sources.characters > MAX_CHARACTERS) shared = new SharedWork();
  shared.libraries.trim();
  let bytes = 0;
  for (const [age, [directory, blobs]] of [...keptBlobs].reverse().entries()) {
    for (const { length } of blobs.values()) bytes += length;
    if (bytes > MAX_BLOB_BYTES || age >= MAX_REPOSITORIES) keptBlobs.delete(directory);
  }
}
