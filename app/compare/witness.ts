/** Files on disk have no content id, so a cached result lists those it read, and their state then. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { diskFileSystem, type FileSystem } from "../../checker/modules/file-system.js";

export type Stamps = Map<string, string>;

export function stampOf(path: string): string {
  try {
    const { size, mtimeMs, ctimeMs, ino } = statSync(path);
    return `${size} ${mtimeMs} ${ctimeMs} ${ino}`;
  } catch {
    return "absent";
  }
}

/** The stamp is taken before the read, so an edit in between makes the result stale, not wrong. */
export function witnessedFolder(root: string, stamps: Stamps): FileSystem {
  const disk = diskFileSystem(root);
  const seen = new Set<string>();
  const witness = (path: string): string => {
    if (!seen.has(path)) stamps.set(join(root, path), stampOf(join(root, path)));
    seen.add(path);
    return path;
  };
  return { read: (path) => disk.read(witness(path)), list: (path) => disk.list(witness(path)) };
}
