/**
 * A tree as a `FileSystem`. The checker reads synchronously and on demand, and a process for each
 * blob would be slow, so a miss also fetches the neighbours of the file, more of them each time.
 * That is only a prefetch: a neighbour that the clone lacks is neither downloaded nor an error.
 */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  checkFileSize,
  type FileSystem,
  listingOf,
  MissingContent,
} from "../../checker/modules/file-system.js";
import { isNotebook } from "../../checker/modules/notebooks.js";
import { namedFiles, possibleScripts } from "../../checker/project/inputs.js";
import { isPython, isReadByChecker, mayBeScript } from "../../checker/project/paths.js";
import { type Blobs, OFFLINE, presentAmong, readBatch } from "./cat-file.js";
import { blobIdOf, isRegularFile, type Tree } from "./trees.js";

export type { Blobs } from "./cat-file.js";

const LARGEST_BATCH = 1024;

/** A file was read, and the repository has its name but not its content. */
export class MissingBlob extends MissingContent {
  override readonly name = "MissingBlob";

  constructor(
    readonly path: string,
    readonly id: string,
  ) {
    super(`The repository lacks the content of ${path} (blob ${id})`);
  }
}

/** A working tree usually holds the very blob, and reading it there saves starting git. */
function fromWorkingTree({ repository }: Tree, path: string, id: string): Uint8Array | undefined {
  const file = join(repository.directory, path);
  const content = !repository.isBare && isRegularFile(file) ? readFileSync(file) : undefined;
  return content && blobIdOf(content, id) === id ? content : undefined;
}

export interface TreeFileSystem extends FileSystem {
  /** Whether the file can bear on a check. No other is read, since the App has fetched no other. */
  readonly isRead: (path: string) => boolean;
}

export function treeFileSystem(tree: Tree, blobs: Blobs = new Map()): TreeFileSystem {
  const { blobIds, repository, submodules, links } = tree;
  const { directory } = repository;
  let scripts: ReadonlySet<string> | undefined, named: ReadonlySet<string> | undefined;
  const isScript = (path: string): boolean =>
    mayBeScript(path) && (scripts ??= new Set(possibleScripts(blobIds.keys()))).has(path);
  /** Files of one kind are read in the same phase, so a file's neighbours are of its kind. */
  const kinds = [
    isPython,
    isScript,
    (path: string) => !isNotebook(path) && !isPython(path) && isReadByChecker(path),
  ].map((has) => ({ has, batch: 16, paths: undefined as string[] | undefined }));
  const pathsOf = (kind: (typeof kinds)[number]): string[] =>
    (kind.paths ??= [...blobIds.keys()].filter(kind.has));
  /** Looked up only once a batch has stopped early, since most repositories lack nothing. */
  let present: Set<string> | undefined;
  const idsOf = (paths: readonly string[]): string[] =>
    paths.flatMap((path) => blobIds.get(path) ?? []);

  const neighboursOf = (path: string): string[] => {
    const kind = kinds.find(({ has }) => has(path));
    if (!kind) return [];
    const { batch } = kind;
    kind.batch = Math.min(batch * 2, LARGEST_BATCH);
    const first = Math.max(0, pathsOf(kind).indexOf(path) - batch / 2);
    return idsOf(pathsOf(kind).slice(first, first + batch)).filter(
      (other) => !blobs.has(other) && !tree.unsaved.has(other) && present?.has(other) !== false,
    );
  };
  const fetch = (path: string, id: string): Uint8Array => {
    const wanted = [...new Set([id, ...neighboursOf(path)])];
    if (readBatch(directory, wanted, blobs, OFFLINE) !== undefined)
      present ??= presentAmong(directory, idsOf(kinds.flatMap(pathsOf)));

    // A user's partial clone may download the one blob that is needed.
    const failure = blobs.has(id) ? undefined : readBatch(directory, [id], blobs, {});
    const content = blobs.get(id);
    if (content) return content;
    if (failure === undefined || presentAmong(directory, [id])?.has(id) === false)
      throw new MissingBlob(path, id);
    throw new Error(`git could not read ${path}: ${failure}`);
  };
  const contentOf = (path: string): Uint8Array => {
    const id = blobIds.get(path) ?? "";
    return (
      tree.unsaved.get(id) ?? blobs.get(id) ?? fromWorkingTree(tree, path, id) ?? fetch(path, id)
    );
  };
  const isRead = (path: string): boolean =>
    blobIds.has(path) &&
    (isReadByChecker(path) ||
      isScript(path) ||
      (named ??= namedFiles(blobIds, contentOf)).has(path));
  return {
    submodules,
    links,
    isRead,
    list: listingOf(blobIds.keys()),
    contentId: (path) => blobIds.get(path),
    read(path) {
      if (!isRead(path)) return undefined;
      const content = contentOf(path);
      checkFileSize(path, content.length);
      return content;
    },
  };
}

/** Throws if the repository lacks one of `paths`. A file's check reports any other fault. */
export function requireContents(fs: FileSystem, paths: readonly string[]): void {
  for (const path of paths)
    try {
      fs.read(path);
    } catch (error) {
      if (error instanceof MissingBlob) throw error;
    }
}
