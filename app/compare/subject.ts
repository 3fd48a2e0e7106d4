/** A snapshot to check, as plain data and as the live objects that one thread makes of it. */
import type { FileSystem } from "../../checker/modules/file-system.js";
import type { SourceCache } from "../../checker/modules/sources.js";
import { type Checker, openChecker, type Plan } from "../../checker/project/plan.js";
import { type Blobs, treeFileSystem } from "../git/blobs.js";
import type { Tree } from "../git/trees.js";
import { type Stamps, witnessedFolder } from "./witness.js";

export interface Subject {
  /** A git tree, or a folder on disk. */
  readonly files: Tree | string;
  readonly plan: Plan;
}

export interface OpenSubject extends Subject {
  readonly fs: FileSystem;
  readonly checker: Checker;
  /** What the checker has read from disk so far. */
  readonly stamps: Stamps;
}

export function openSubject(
  { files, plan }: Subject,
  sources: SourceCache,
  blobs?: Blobs,
): OpenSubject {
  const stamps: Stamps = new Map();
  const fs =
    typeof files === "string" ? witnessedFolder(files, stamps) : treeFileSystem(files, blobs);
  return {
    files,
    plan,
    fs,
    stamps,
    checker: openChecker(fs, plan, sources, (folder) => witnessedFolder(folder, stamps)),
  };
}
