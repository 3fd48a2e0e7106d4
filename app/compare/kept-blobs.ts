/** The blobs that earlier comparisons of this thread have read, which spare starting git again. */
import type { Blobs } from "../git/cat-file.js";

const MAX_BYTES = 32 * 2 ** 20;
const MAX_REPOSITORIES = 8;

/** By repository, so that none is given what only another has. The last used comes last. */
const kept = new Map<string, Blobs>();

export function keptBlobsOf(directory: string): Blobs {
  const blobs = kept.get(directory) ?? new Map<string, Uint8Array>();
  kept.delete(directory);
  kept.set(directory, blobs);
  return blobs;
}

export function trimKeptBlobs(): void {
  let bytes = 0;
  for (const [age, [directory, blobs]] of [...kept].reverse().entries()) {
    for (const { length } of blobs.values()) bytes += length;
    if (bytes > MAX_BYTES || age >= MAX_REPOSITORIES) kept.delete(directory);
  }
}
