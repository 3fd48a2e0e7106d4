/**
 * A tree as a `FileSystem`. The checker reads synchronously and on demand, and a process for each
 * blob would be slow, so a miss also fetches the neighbours of the file, more of them each time.
 */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type FileSystem, listingOf } from "../../checker/modules/file-system.js";
import { isPython, isReadByChecker } from "../../checker/project/paths.js";
import { blobIdOf, isRegularFile, type Tree } from "./trees.js";

/** Contents by blob id. Trees of one repository can share it. */
export type Blobs = Map<string, Uint8Array>;

const LARGEST_BATCH = 1024;
const MAX_FILE_MB = 32;

function readBatch(directory: string, ids: readonly string[], into: Blobs): void {
  const { stdout, stderr, status, error } = spawnSync("git", ["cat-file", "--batch"], {
    cwd: directory,
    input: `${ids.join("\n")}\n`,
    maxBuffer: Infinity,
  });
  if (error || status !== 0)
    throw new Error(
      `git could not read the repository's files: ${error?.message ?? stderr.toString().trim()}`,
    );
  for (let offset = 0; offset < stdout.length;) {
    const end = stdout.indexOf(10, offset);
    const [id = "", , size] = stdout.toString("latin1", offset, end).split(" ");
    offset = end + 1;
    if (size === undefined) continue;
    into.set(id, stdout.subarray(offset, offset + Number(size)));
    offset += Number(size) + 1;
  }
}

/** A working tree usually holds the very blob, and reading it there saves starting git. */
function fromWorkingTree({ repository }: Tree, path: string, id: string): Uint8Array | undefined {
  const file = join(repository.directory, path);
  const content = !repository.isBare && isRegularFile(file) ? readFileSync(file) : undefined;
  return content && blobIdOf(content, id) === id ? content : undefined;
}

export function treeFileSystem(tree: Tree, blobs: Blobs = new Map()): FileSystem {
  let readable: string[] | undefined;
  let batch = 4;
  const fetch = (path: string, id: string): Uint8Array => {
    readable ??= [...tree.blobIds.keys()].filter(isPython);
    const first = Math.max(0, readable.indexOf(path) - batch / 2);
    const neighbours = readable
      .slice(first, first + batch)
      .flatMap((other) => tree.blobIds.get(other) ?? []);
    readBatch(
      tree.repository.directory,
      [...new Set([id, ...neighbours])].filter(
        (other) => !blobs.has(other) && !tree.unsaved.has(other),
      ),
      blobs,
    );
    batch = Math.min(batch * 2, LARGEST_BATCH);
    const content = blobs.get(id);
    if (!content) throw new Error(`The repository lacks the content of ${path} (blob ${id})`);
    return content;
  };
  return {
    list: listingOf(tree.blobIds.keys()),
    contentId: (path) => tree.blobIds.get(path),
    read(path) {
      const id = tree.blobIds.get(path);
      if (id === undefined || !isReadByChecker(path)) return undefined;
      const content =
        tree.unsaved.get(id) ?? blobs.get(id) ?? fromWorkingTree(tree, path, id) ?? fetch(path, id);
      if (content.length > MAX_FILE_MB * 2 ** 20)
        throw new Error(
          `${path} is larger than ${MAX_FILE_MB} MB, the most that Typegate reads of one file`,
        );
      return content;
    },
  };
}
