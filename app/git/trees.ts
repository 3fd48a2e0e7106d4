/** Lists a commit or the working tree as paths and blob ids. Nothing is checked out. */
import { createHash } from "node:crypto";
import { lstatSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isReadByChecker } from "../../checker/project/paths.js";
import { gitRecords, type Repository } from "./git.js";

/** Plain data, so that it can be sent to a thread. Links and submodules are left out. */
export interface Tree {
  readonly repository: Repository;
  readonly blobIds: ReadonlyMap<string, string>;
  /** The contents that git does not have yet, by blob id. */
  readonly unsaved: ReadonlyMap<string, Uint8Array>;
}

/** The id that git gives `content`, in the hash that `like` is of. */
export function blobIdOf(content: Uint8Array, like = ""): string {
  return createHash(like.length === 64 ? "sha256" : "sha1")
    .update(`blob ${content.length}\0`)
    .update(content)
    .digest("hex");
}

/** Records of `ls-tree` and `ls-files --stage`: a mode, the id among other fields, a tab, the path. */
function regularFiles(records: readonly string[], idField: number): Map<string, string> {
  const files = new Map<string, string>();
  for (const record of records) {
    const tab = record.indexOf("\t");
    if (record.startsWith("100"))
      files.set(record.slice(tab + 1), record.slice(0, tab).split(" ")[idField] ?? "");
  }
  return files;
}

export async function readCommit(repository: Repository, sha: string): Promise<Tree> {
  const records = await gitRecords(repository.directory, "ls-tree", "-r", "-z", "--full-tree", sha);
  return { repository, blobIds: regularFiles(records, 2), unsaved: new Map() };
}

/** What `git add --all` would stage. */
export async function readWorkingTree(repository: Repository): Promise<Tree> {
  const { directory, isBare } = repository;
  if (isBare) throw new Error("A bare repository has no working tree: name the head with --head");
  const [staged, dirty] = await Promise.all([
    gitRecords(directory, "ls-files", "-z", "--stage"),
    gitRecords(directory, "ls-files", "-z", "--modified", "--others", "--exclude-standard"),
  ]);
  const blobIds = regularFiles(staged, 1);
  const [like] = blobIds.values();
  const unsaved = new Map<string, Uint8Array>();
  const environments = dirty
    .filter((path) => path.endsWith("/pyvenv.cfg") && !blobIds.has(path))
    .map((path) => path.slice(0, -"pyvenv.cfg".length));
  for (const path of dirty) {
    if (environments.some((folder) => path.startsWith(folder))) continue;
    if (!isRegularFile(join(directory, path))) {
      blobIds.delete(path);
      continue;
    }
    const content = isReadByChecker(path) ? readFileSync(join(directory, path)) : new Uint8Array();
    const id = blobIdOf(content, like);
    blobIds.set(path, id);
    unsaved.set(id, content);
  }
  return { repository, blobIds, unsaved };
}

export function isRegularFile(path: string): boolean {
  try {
    return lstatSync(path).isFile();
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes((error as NodeJS.ErrnoException).code ?? ""))
      return false;
    throw error;
  }
}

/** `tree` with other text in some Python files, or without them. It is UTF-8, whatever they declare. */
export function withTexts(tree: Tree, texts: ReadonlyMap<string, string | undefined>): Tree {
  const blobIds = new Map(tree.blobIds),
    unsaved = new Map(tree.unsaved);
  const [like] = blobIds.values();
  for (const [path, text] of texts) {
    blobIds.delete(path);
    if (text === undefined) continue;
    const content = Buffer.from(text.replace(/^([ \t\f]*#.*?)coding(?=[:=])/m, "$1CODING"));
    const id = blobIdOf(content, like);
    blobIds.set(path, id);
    unsaved.set(id, content);
  }
  return { ...tree, blobIds, unsaved };
}

/** The paths that are added, deleted or modified. */
export function changedPaths(base: Tree, head: Tree): string[] {
  const paths = new Set([...base.blobIds.keys(), ...head.blobIds.keys()]);
  return [...paths].filter((path) => base.blobIds.get(path) !== head.blobIds.get(path)).sort();
}
