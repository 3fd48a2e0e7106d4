/** The interface through which the checker reads files, with versions for memory and disk. */
import { closeSync, fstatSync, openSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { FileReads } from "../reads/file-reads.js";

export type EntryKind = "file" | "directory";

/** A read-only tree of files. Paths are relative, with forward slashes; the root is "". */
export interface FileSystem {
  /** Bytes are decoded as Python would; a string is taken as it is. */
  read(path: string): Uint8Array | string | undefined;
  list(directory: string): ReadonlyMap<string, EntryKind> | undefined;
  /** An id of the file's content, such as a git blob id, where one is known without reading. */
  contentId?(path: string): string | undefined;
  /** In a git tree: the folders of submodules, and the real path of each file behind a link. */
  readonly submodules?: readonly string[] | undefined;
  readonly links?: ReadonlyMap<string, string> | undefined;
  /** Where it is on disk, if it is. */
  readonly folder?: string;
  /** Present while reads are recorded: the pieces of the file that a check can depend on. */
  readsOf?(path: string): FileReads;
}

export const joinPath = (directory: string, name: string): string =>
  directory && name ? `${directory}/${name}` : directory || name;
export const parentPath = (path: string): string =>
  path.slice(0, Math.max(0, path.lastIndexOf("/")));
export const baseName = (path: string): string => path.slice(path.lastIndexOf("/") + 1);
/** Whether `path` is `directory` or lies under it. */
export const isWithin = (path: string, directory: string): boolean =>
  !directory || path === directory || path.startsWith(`${directory}/`);
export const entryKind = (fs: FileSystem, path: string): EntryKind | undefined =>
  fs.list(parentPath(path))?.get(baseName(path));

/** The `list` of a tree that holds exactly the files at `paths`. */
export function listingOf(paths: Iterable<string>): FileSystem["list"] {
  const directories = new Map<string, Map<string, EntryKind>>([["", new Map()]]);
  const add = (path: string, kind: EntryKind): void => {
    const parent = parentPath(path);
    if (!directories.has(parent)) {
      directories.set(parent, new Map());
      add(parent, "directory");
    }
    directories.get(parent)?.set(baseName(path), kind);
  };
  for (const path of paths) add(path, "file");
  return (directory) => directories.get(directory);
}

export function memoryFileSystem(files: ReadonlyMap<string, Uint8Array | string>): FileSystem {
  return { read: (path) => files.get(path), list: listingOf(files.keys()) };
}

/** A tree lists a file and cannot give its content. No verdict can be given without it. */
export class MissingContent extends Error {}

const MAX_FILE_MB = 32;

export class FileTooLarge extends RangeError {}

export function checkFileSize(path: string, bytes: number): void {
  if (bytes > MAX_FILE_MB * 2 ** 20)
    throw new FileTooLarge(
      `${path} is larger than ${MAX_FILE_MB} MB, the most that Typegate reads of one file`,
    );
}

const ABSENT = new Set(["ENOENT", "ENOTDIR", "EISDIR", "ELOOP", "ENAMETOOLONG"]);

/** A path that is not there is `undefined`; any other failure must not pass for an empty file. */
function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (ABSENT.has((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}

/** The files under `root`. Listings are read once, so the object is a view of one moment. */
export function diskFileSystem(root: string): FileSystem {
  const listings = new Map<string, Map<string, EntryKind> | undefined>();
  const readListing = (directory: string): Map<string, EntryKind> => {
    const entries = new Map<string, EntryKind>();
    for (const entry of readdirSync(directory, { withFileTypes: true })) {
      const target = entry.isSymbolicLink()
        ? unlessAbsent(() => statSync(join(directory, entry.name)))
        : entry;
      if (target?.isDirectory()) entries.set(entry.name, "directory");
      else if (target?.isFile()) entries.set(entry.name, "file");
    }
    return entries;
  };
  return {
    folder: root,
    read: (path) =>
      unlessAbsent(() => {
        const file = openSync(join(root, path), "r");
        try {
          checkFileSize(path, fstatSync(file).size);
          return readFileSync(file);
        } finally {
          closeSync(file);
        }
      }),
    list(directory) {
      if (!listings.has(directory))
        listings.set(
          directory,
          unlessAbsent(() => readListing(join(root, directory))),
        );
      return listings.get(directory);
    },
  };
}
