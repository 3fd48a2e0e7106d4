/** Lists a commit or the working tree as paths and blob ids. Nothing is checked out. */
import { createHash } from "node:crypto";
import { lstatSync, readFileSync, readlinkSync, type Stats } from "node:fs";
import { join } from "node:path";
import { namedFiles, possibleScripts } from "../../checker/project/inputs.js";
import { isReadByChecker } from "../../checker/project/paths.js";
import { type Blobs, readMissing } from "./cat-file.js";
import { gitRecords, type Repository } from "./git.js";
import { followLinks, LINK_MODE, targetIn } from "./links.js";

/** Plain data, so that it can be sent to a thread. */
export interface Tree {
  readonly repository: Repository;
  /** A file that a link leads to is there under both paths. */
  readonly blobIds: ReadonlyMap<string, string>;
  /** The contents that git does not have yet, by blob id. */
  readonly unsaved: ReadonlyMap<string, Uint8Array>;
  /** The real path of each file that is reached through a link. */
  readonly links?: ReadonlyMap<string, string>;
  readonly submodules?: readonly string[];
  readonly notices?: readonly string[];
}

/** The id that git gives `content`. `like`, any id in the repository, selects SHA-1 or SHA-256. */
export function blobIdOf(content: Uint8Array, like = ""): string {
  return createHash(like.length === 64 ? "sha256" : "sha1")
    .update(`blob ${content.length}\0`)
    .update(content)
    .digest("hex");
}

const SUBMODULE_MODE = "160000";

interface Entries {
  /** Blob ids by path. */
  readonly files: Map<string, string>;
  /** The text of each link. */
  readonly targets: Map<string, string>;
  readonly submodules: string[];
}

/**
 * Records of `ls-tree` and `ls-files --stage`: a mode, the id among other fields, a tab, the path.
 */
function entriesOf(
  { directory }: Repository,
  records: readonly string[],
  idField: number,
  blobs: Blobs,
): Entries {
  const files = new Map<string, string>();
  const links = new Map<string, string>();
  const submodules: string[] = [];
  for (const record of records) {
    const tab = record.indexOf("\t");
    const path = record.slice(tab + 1);
    const id = record.slice(0, tab).split(" ")[idField] ?? "";
    if (record.startsWith("100")) files.set(path, id);
    else if (record.startsWith(LINK_MODE)) links.set(path, id);
    else if (record.startsWith(SUBMODULE_MODE)) submodules.push(path);
  }
  const failure = readMissing(directory, [...links.values()], blobs, {});
  if (failure !== undefined) throw new Error(`git could not read the links: ${failure}`);
  const targets = new Map([...links].map(([path, id]) => [path, targetIn(blobs.get(id))]));
  return { files, targets, submodules };
}

/** `sha` is a commit or a tree. The targets of links are looked for in `blobs`, and kept there. */
export async function readCommit(
  repository: Repository,
  sha: string,
  blobs: Blobs = new Map(),
): Promise<Tree> {
  const records = await gitRecords(repository.directory, "ls-tree", "-r", "-z", "--full-tree", sha);
  const { files, targets, submodules } = entriesOf(repository, records, 2, blobs);
  const { links, notices } = followLinks(files, targets);
  for (const [path, real] of links) files.set(path, files.get(real) ?? "");
  return { repository, blobIds: files, unsaved: new Map(), links, submodules, notices };
}

/** Two of the tags of `ls-files -t`. The others are as long, and mark what is in the index. */
const UNTRACKED = "? ";
const MODIFIED = "C ";

/** No script is this large, so such a file without an extension is not read. */
const MAX_SCRIPT_BYTES = 4_000_000;

/** What `git add --all` would stage. A file that cannot bear on a check is taken to be empty. */
export async function readWorkingTree(
  repository: Repository,
  blobs: Blobs = new Map(),
): Promise<Tree> {
  const { directory, isBare } = repository;
  if (isBare) throw new Error("A bare repository has no working tree: name the head with --head");
  // One call, since simple-git waits 50 ms after one that prints nothing. `-t` tags each record.
  const kinds = ["--stage", "--modified", "--others", "--exclude-standard"];
  const staged: string[] = [];
  const listed: string[] = [];
  for (const record of await gitRecords(directory, "ls-files", "-z", "-t", ...kinds)) {
    if (record.startsWith(UNTRACKED)) listed.push(record.slice(UNTRACKED.length));
    else if (record.startsWith(MODIFIED)) listed.push(record.slice(record.indexOf("\t") + 1));
    else staged.push(record.slice(UNTRACKED.length));
  }
  const { files, targets, submodules } = entriesOf(repository, staged, 1, blobs);
  const [like] = files.values();
  const unsaved = new Map<string, Uint8Array>();
  const keep = (path: string, content: Uint8Array): void => {
    const id = blobIdOf(content, like);
    files.set(path, id);
    unsaved.set(id, content);
  };
  const environments = listed
    .filter((path) => path.endsWith("/pyvenv.cfg") && !files.has(path))
    .map((path) => path.slice(0, -"pyvenv.cfg".length));
  /** The sizes of the files that git does not have as they are. */
  const dirty = new Map<string, number>();
  for (const path of listed) {
    if (environments.some((folder) => path.startsWith(folder))) continue;
    const stats = statsOf(join(directory, path));
    files.delete(path);
    targets.delete(path);
    if (stats?.isSymbolicLink()) targets.set(path, readlinkSync(join(directory, path)));
    if (!stats?.isFile()) continue;
    dirty.set(path, stats.size);
    keep(path, new Uint8Array());
  }
  const { links, notices } = followLinks(files, targets);
  for (const path of links.keys()) files.set(path, "");
  const realOf = (path: string): string => links.get(path) ?? path;
  const onDisk = (path: string): Uint8Array | undefined => {
    const file = join(directory, realOf(path));
    return isRegularFile(file) ? readFileSync(file) : undefined;
  };
  const read = [...dirty.keys(), ...links.keys()].filter(isReadByChecker);
  if ([...dirty.keys()].some((path) => !isReadByChecker(path)))
    read.push(
      ...possibleScripts(files.keys()).filter((path) => (dirty.get(path) ?? 0) < MAX_SCRIPT_BYTES),
      ...namedFiles(files, onDisk),
    );
  for (const path of new Set(read.map(realOf)))
    if (dirty.has(path)) keep(path, readFileSync(join(directory, path)));
  for (const [path, real] of links) files.set(path, files.get(real) ?? "");
  return { repository, blobIds: files, unsaved, links, submodules, notices };
}

function statsOf(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes((error as NodeJS.ErrnoException).code ?? ""))
      return undefined;
    throw error;
  }
}

export const isRegularFile = (path: string): boolean => statsOf(path)?.isFile() === true;

/**
 * `tree` with other text in some Python files, or without them. It is UTF-8, whatever they declare.
 */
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
  for (const [path, real] of tree.links ?? []) {
    const id = blobIds.get(real);
    if (texts.has(real) && id !== undefined) blobIds.set(path, id);
  }
  return { ...tree, blobIds, unsaved };
}

/** The paths that are added, deleted or modified. */
export function changedPaths(base: Tree, head: Tree): string[] {
  const paths = new Set([...base.blobIds.keys(), ...head.blobIds.keys()]);
  return [...paths].filter((path) => base.blobIds.get(path) !== head.blobIds.get(path)).sort();
}
