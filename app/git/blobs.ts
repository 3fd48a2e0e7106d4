/**
 * A tree as a `FileSystem`. The checker reads synchronously and on demand, and a process for each
 * blob would be slow, so a miss also fetches the neighbours of the file, more of them each time.
 * Neighbours are a guess: one that the repository lacks is neither downloaded nor an error.
 */
import { spawnSync, type SpawnSyncReturns } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { checkFileSize, type FileSystem, listingOf } from "../../checker/modules/file-system.js";
import { isPython, isReadByChecker } from "../../checker/project/paths.js";
import { blobIdOf, isRegularFile, type Tree } from "./trees.js";

/** Contents by blob id. Trees of one repository can share it. */
export type Blobs = Map<string, Uint8Array>;

const LARGEST_BATCH = 1024;

/** Older versions of git know only the second. */
const OFFLINE = { GIT_NO_LAZY_FETCH: "1", GIT_ALLOW_PROTOCOL: "none" };

/** A file was read, and the repository has its name but not its content. */
export class MissingBlob extends Error {
  override readonly name = "MissingBlob";

  constructor(
    readonly path: string,
    readonly id: string,
  ) {
    super(`The repository lacks the content of ${path} (blob ${id})`);
  }
}

function runGit(
  directory: string,
  args: readonly string[],
  ids: readonly string[],
  variables: Readonly<Record<string, string>>,
): SpawnSyncReturns<Buffer> {
  return spawnSync("git", args, {
    cwd: directory,
    env: { ...process.env, ...variables },
    input: ids.map((id) => `${id}\n`).join(""),
    maxBuffer: Infinity,
  });
}

/**
 * Keeps the blobs that came whole, and returns git's complaint if it stopped early. In a partial
 * clone it stops at the first blob that it cannot download.
 */
function readBatch(
  directory: string,
  ids: readonly string[],
  into: Blobs,
  variables: Readonly<Record<string, string>>,
): string | undefined {
  const { stdout, stderr, status, error } = runGit(
    directory,
    ["cat-file", "--batch"],
    ids,
    variables,
  );
  if (status === null) return error?.message ?? "git was killed";
  for (let offset = 0, end; (end = stdout.indexOf(10, offset)) >= 0;) {
    const [id = "", , size] = stdout.toString("latin1", offset, end).split(" ");
    offset = end + 1;
    if (size === undefined) continue;
    const next = offset + Number(size) + 1;
    if (next <= stdout.length) into.set(id, stdout.subarray(offset, next - 1));
    offset = next;
  }
  return status === 0 ? undefined : stderr.toString().trim();
}

/** Those of `ids` that the repository has, found without a download. Nothing if git cannot tell. */
function presentAmong(directory: string, ids: readonly string[]): Set<string> | undefined {
  const { stdout, status } = runGit(
    directory,
    ["rev-list", "--objects", "--ignore-missing", "--missing=allow-any", "--stdin"],
    ids,
    OFFLINE,
  );
  return status === 0 ? new Set(stdout.toString().match(/^\w+/gm)) : undefined;
}

/** A working tree usually holds the very blob, and reading it there saves starting git. */
function fromWorkingTree({ repository }: Tree, path: string, id: string): Uint8Array | undefined {
  const file = join(repository.directory, path);
  const content = !repository.isBare && isRegularFile(file) ? readFileSync(file) : undefined;
  return content && blobIdOf(content, id) === id ? content : undefined;
}

export function treeFileSystem(tree: Tree, blobs: Blobs = new Map()): FileSystem {
  let readable: string[] | undefined;
  /** Looked up only once a batch has stopped early, since most repositories lack nothing. */
  let present: Set<string> | undefined;
  let batch = 4;
  const { directory } = tree.repository;
  const idsOf = (paths: readonly string[]): string[] =>
    paths.flatMap((path) => tree.blobIds.get(path) ?? []);

  const fetch = (path: string, id: string): Uint8Array => {
    readable ??= [...tree.blobIds.keys()].filter(isPython);
    const position = readable.indexOf(path);
    const first = Math.max(0, position - batch / 2);
    const neighbours = idsOf(position < 0 ? [] : readable.slice(first, first + batch)).filter(
      (other) => !blobs.has(other) && !tree.unsaved.has(other) && present?.has(other) !== false,
    );
    if (position >= 0) batch = Math.min(batch * 2, LARGEST_BATCH);
    if (readBatch(directory, [...new Set([id, ...neighbours])], blobs, OFFLINE) !== undefined)
      present ??= presentAmong(directory, idsOf(readable));

    // A user's partial clone may download the one blob that is needed.
    const complaint = blobs.has(id) ? undefined : readBatch(directory, [id], blobs, {});
    const content = blobs.get(id);
    if (content) return content;
    if (complaint === undefined || presentAmong(directory, [id])?.has(id) === false)
      throw new MissingBlob(path, id);
    throw new Error(`git could not read ${path}: ${complaint}`);
  };
  return {
    list: listingOf(tree.blobIds.keys()),
    contentId: (path) => tree.blobIds.get(path),
    read(path) {
      const id = tree.blobIds.get(path);
      if (id === undefined || !isReadByChecker(path)) return undefined;
      const content =
        tree.unsaved.get(id) ?? blobs.get(id) ?? fromWorkingTree(tree, path, id) ?? fetch(path, id);
      checkFileSize(path, content.length);
      return content;
    },
  };
}
