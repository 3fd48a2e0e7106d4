/** A snapshot to check, as plain data and as the live objects that one thread makes of it. */
import { diskFileSystem, type FileSystem } from "../../checker/modules/file-system.js";
import { type Checker, openChecker } from "../../checker/check/checker.js";
import type { Plan } from "../../checker/project/plan.js";
import { FileReads } from "../../checker/reads/file-reads.js";
import { unlogged } from "../../checker/reads/log.js";
import type { FileIndex } from "../../checker/scopes/model.js";
import { type Blobs, treeFileSystem } from "../git/blobs.js";
import type { Tree } from "../git/trees.js";
import { SharedWork } from "./shared-work.js";

export interface SnapshotDescription {
  /** A git tree, or a folder on disk. */
  readonly files: Tree | string;
  readonly plan: Plan;
  /** Whether to record what each check reads, so that other snapshots can reuse its result. */
  readonly isRecorded: boolean;
}

export interface OpenSnapshot extends SnapshotDescription {
  readonly fs: FileSystem;
  readonly checker: Checker;
  readonly shared: SharedWork;
  readonly blobs: Blobs;
}

export function openSnapshot(
  { files, plan, isRecorded }: SnapshotDescription,
  shared = new SharedWork(),
  blobs: Blobs = new Map(),
): OpenSnapshot {
  const fs = typeof files === "string" ? diskFileSystem(files) : treeFileSystem(files, blobs);
  const checker = openChecker(fs, plan, shared.sources, isRecorded ? shared.libraries : undefined);
  shared.countSnapshot(typeof files === "string" ? 0 : files.blobIds.size);
  return { files, plan, isRecorded, fs, checker, shared, blobs };
}

/**
 * The index that a check of the file uses too. `undefined` if git lacks it, or it is unreadable.
 */
export function indexIn(
  { fs, shared }: Pick<OpenSnapshot, "fs" | "shared">,
  path: string,
): FileIndex | undefined {
  if (!/\.pyi?$/.test(path) || !fs.contentId?.(path)) return undefined;
  const logged = { ...fs, readsOf: () => new FileReads(path) };
  try {
    return unlogged(() => shared.sources.load(logged, path));
  } catch {
    return undefined;
  }
}
