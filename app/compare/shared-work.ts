/** What a thread keeps from one snapshot and one comparison to the next, and its bounds. */
import { LibraryCache } from "../../checker/check/libraries.js";
import { SourceCache } from "../../checker/modules/sources.js";
import type { Blobs } from "../git/cat-file.js";

const MAX_LISTED_FILES = 200_000;
/** What the smallest snapshot holds, counted as files. */
const SNAPSHOT_OVERHEAD = 1000;

export class SharedWork {
  readonly sources = new SourceCache();
  readonly libraries = new LibraryCache(this.sources);
  private listedFiles = 0;

  /** Shared libraries keep each snapshot that has used them alive, with its list of files. */
  countSnapshot(files: number): void {
    this.listedFiles += SNAPSHOT_OVERHEAD + files;
  }

  trimLibraries(): void {
    if (this.listedFiles <= MAX_LISTED_FILES) return this.libraries.trim();
    this.libraries.trim(0);
    this.listedFiles = 0;
  }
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
  shared.trimLibraries();
  let bytes = 0;
  for (const [age, [directory, blobs]] of [...keptBlobs].reverse().entries()) {
    for (const { length } of blobs.values()) bytes += length;
    if (bytes > MAX_BLOB_BYTES || age >= MAX_REPOSITORIES) keptBlobs.delete(directory);
  }
}
