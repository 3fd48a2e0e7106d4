/**
 * Fetches the blobs that the checker reads. Most are known by their names and come in one request.
 * The targets of links, and the files that lists of dependencies name, take a few more.
 */
import { execFile } from "node:child_process";
import { devNull } from "node:os";
import { promisify } from "node:util";
import { isNotebook } from "../../checker/modules/notebooks.js";
import { mayNameFiles, NamedFiles, possibleScripts } from "../../checker/project/inputs.js";
import { isPython, isReadByChecker, mayBeScript } from "../../checker/project/paths.js";
import { MEGABYTE } from "../system/disk-usage.js";
import { hasCode, type Limit, Refusal } from "../system/failure.js";
import { type Blobs, parseBatchOutput } from "./cat-file.js";
import { type Git, gitIn } from "./fetch-command.js";
import { download, type Remote } from "./fetch-remote.js";
import { followLinks, LINK_MODE, MAX_PATH_DEPTH, MAX_PATH_LENGTH, targetIn } from "./links.js";

const MAX_READ_MB = 128;

export interface WantedBlobs {
  /** The merge base, the head, and any others. */
  readonly commits: readonly [string, string, ...string[]];
  /** Whether to fetch the sources even if the first two have the same. */
  readonly needsSources: boolean;
  readonly maxFiles: Limit;
}

/** Blob ids by path. */
interface Listing {
  readonly files: Map<string, string>;
  readonly links: Map<string, string>;
}

async function listCommit(git: Git, commit: string, maxFiles: Limit): Promise<Listing> {
  const records = await git(["ls-tree", "-r", "-z", "--full-tree", commit]);
  const listing: Listing = { files: new Map(), links: new Map() };
  let count = 0;
  for (const [, mode = "", id = "", path = ""] of records.matchAll(
    /(\d+) \w+ (\w+)\t([^\0]*)\0/g,
  )) {
    if (++count > maxFiles.value)
      throw new Refusal(
        `The repository has more than the limit of ${maxFiles.value} files (${maxFiles.setting}).`,
      );
    if (mode !== LINK_MODE && !mode.startsWith("100")) continue;
    (mode === LINK_MODE ? listing.links : listing.files).set(path, id);
    if (mode !== LINK_MODE && !isReadByChecker(path) && !mayBeScript(path)) continue;
    const parts = path.split("/");
    if (parts.length > MAX_PATH_DEPTH || path.length > MAX_PATH_LENGTH)
      throw new Refusal(
        `A path is past the limit of ${MAX_PATH_DEPTH} folders ` +
          `or ${MAX_PATH_LENGTH} characters: ${path.slice(0, 100)}...`,
      );
    if (parts.some((part) => part === "" || part === "." || part === ".."))
      throw new Refusal(`The tree holds a path that git would not check out: ${path}`);
  }
  return listing;
}

/** The blobs to fetch of `trees`, given the files that have been found to be `named` in each. */
function neededIn(
  trees: readonly Listing[],
  named: readonly ReadonlySet<string>[],
  needsSources: boolean,
): string[] {
  const read = trees.map(({ files }, i) => {
    const scripts = new Set(possibleScripts(files.keys()));
    const isRead = (path: string): boolean =>
      isReadByChecker(path) || scripts.has(path) || named[i]?.has(path) === true;
    return new Map([...files].filter(([path]) => isRead(path)));
  });
  const [before, after] = read;
  const isChanged =
    before?.size !== after?.size ||
    [...(after ?? [])].some(([path, id]) => before?.get(path) !== id);
  const isSource = (path: string): boolean =>
    (isPython(path) || isNotebook(path) || mayBeScript(path)) && !mayNameFiles(path);
  // The gate also reads sources at the base branch's tip, for the comments that silence a file.
  return read.flatMap((files) =>
    [...files].flatMap(([path, id]) => (needsSources || isChanged || !isSource(path) ? id : [])),
  );
}

async function readInto(
  contents: Blobs,
  directory: string,
  ids: readonly string[],
  signal: AbortSignal,
): Promise<void> {
  const running = promisify(execFile)("git", ["cat-file", "--batch"], {
    cwd: directory,
    env: {
      PATH: process.env.PATH,
      GIT_DIR: directory,
      GIT_CONFIG_GLOBAL: devNull,
      GIT_CONFIG_NOSYSTEM: "1",
    },
    encoding: "buffer",
    maxBuffer: MAX_READ_MB * MEGABYTE,
    signal,
  });
  // If git stops early, its status says why.
  running.child.stdin?.on("error", () => undefined).end(ids.map((id) => `${id}\n`).join(""));
  try {
    parseBatchOutput((await running).stdout, contents);
  } catch (error) {
    signal.throwIfAborted();
    if (!hasCode(error, "ERR_CHILD_PROCESS_STDIO_MAXBUFFER")) throw error;
    throw new Refusal(
      `The links and the lists of dependencies are larger than the limit of ${MAX_READ_MB} MB.`,
    );
  }
}

/** Resolves to the number of blobs that were downloaded. */
export async function fetchBlobs(
  directory: string,
  remote: Remote,
  { commits, needsSources, maxFiles }: WantedBlobs,
  signal: AbortSignal,
): Promise<number> {
  const git = gitIn(directory, signal);
  const distinct = [...new Set(commits)];
  const [objects, trees] = await Promise.all([
    git([
      "rev-list",
      "--objects",
      "--no-object-names",
      "--no-walk",
      "--missing=print",
      ...distinct,
    ]),
    Promise.all(distinct.map((commit) => listCommit(git, commit, maxFiles))),
  ]);
  const missing = new Set(objects.match(/(?<=^\?)\w+/gm));
  const missingAtFirst = missing.size;
  const fetch = async (ids: readonly string[]): Promise<void> => {
    const wanted = ids.filter((id) => missing.delete(id));
    // No negotiation: the server would assume that we have the blobs of the commits that we have.
    if (wanted.length > 0)
      await download(directory, remote, wanted, signal, { "fetch.negotiationAlgorithm": "noop" });
  };
  const contents: Blobs = new Map();
  const read = async (ids: readonly string[]): Promise<void> => {
    const unread = [...new Set(ids)].filter((id) => !contents.has(id));
    await fetch(unread);
    if (unread.length > 0) await readInto(contents, directory, unread, signal);
  };
  const needed = (named: readonly ReadonlySet<string>[]): string[] => {
    const places = commits.map((commit) => distinct.indexOf(commit));
    return neededIn(
      places.flatMap((i) => trees[i] ?? []),
      places.map((i) => named[i] ?? new Set()),
      needsSources,
    );
  };

  const links = trees.flatMap((tree) => [...tree.links.values()]);
  await fetch([...links, ...needed([])]);
  await read(links);
  for (const { files, links } of trees) {
    const targets = new Map([...links].map(([path, id]) => [path, targetIn(contents.get(id))]));
    for (const [path, real] of followLinks(files, targets).links)
      files.set(path, files.get(real) ?? "");
  }
  const searches = trees.map(({ files }) => ({ files, search: new NamedFiles(files) }));
  while (searches.some(({ search }) => search.pending.length > 0)) {
    await read(
      searches.flatMap(({ files, search }) =>
        search.pending.flatMap((path) => files.get(path) ?? []),
      ),
    );
    for (const { files, search } of searches)
      search.advance((path) => contents.get(files.get(path) ?? ""));
  }
  const named = searches.map(({ search }) => search.found);
  if (links.length > 0 || named.some(({ size }) => size > 0)) await fetch(needed(named));
  return missingAtFirst - missing.size;
}
