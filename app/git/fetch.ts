/**
 * Brings a cached bare repository up to what one comparison needs. It is a partial clone: commits
 * and trees come whole, and of the blobs only those that the checker reads, in one request.
 */
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isPython, isReadByChecker } from "../../checker/project/paths.js";
import { digest } from "../system/digest.js";
import { Refusal, type Limit } from "../system/failure.js";
import { GitFailure, gitIn, type Git } from "./fetch-command.js";
import { download, listBranches, NotServed, RemoteFailure, type Remote } from "./fetch-remote.js";

export const MAX_PATH_DEPTH = 200;
const MAX_PATH_LENGTH = 4096;
const LINK_MODE = "120000";

/** With no URL and no protocol, whoever reads the repository cannot fetch a missing blob. */
const CONFIG = `[core]
	repositoryformatversion = 1
	bare = true
[protocol]
	allow = never
[remote "origin"]
	promisor = true
	partialclonefilter = blob:none
`;

export interface Wanted {
  readonly base: { readonly branch: string } | { readonly sha: string };
  /** Without one, all the sources of the base are fetched. */
  readonly headSha: string | undefined;
  /** The pull request, if there is one. */
  readonly number: number | undefined;
  readonly maxFiles: Limit;
  /** Ancestors of the head that it is also to be compared with. */
  readonly ancestors?: readonly string[];
  /** The remote's branches that start with this are listed, before the base is fetched. */
  readonly branchPrefix?: string | undefined;
}

export interface Fetched {
  /** The tip of the base branch, as it is now. */
  readonly baseSha: string;
  readonly wasCached: boolean;
  readonly blobs: number;
  readonly branches: ReadonlyMap<string, string>;
}

/** Only one fetch may run in a directory at a time. */
export async function fetchRevisions(
  directory: string,
  remote: Remote,
  wanted: Wanted,
  signal: AbortSignal,
): Promise<Fetched> {
  const { base, branchPrefix } = wanted;
  // eslint-disable-next-line no-control-regex
  if ("branch" in base && /^$|[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{/.test(base.branch))
    throw new Refusal("The base branch's name is not a valid git ref.");
  const wasCached = existsSync(join(directory, "HEAD"));
  if (!wasCached) {
    for (const folder of ["objects/pack", "refs"])
      await mkdir(join(directory, folder), { recursive: true });
    await writeFile(join(directory, "config"), CONFIG);
    await writeFile(join(directory, "HEAD"), "ref: refs/heads/none\n");
  }
  const branches = branchPrefix
    ? await listBranches(directory, remote, branchPrefix, signal)
    : new Map<string, string>();
  const baseSha = await fetchCommits(directory, remote, wanted, signal);
  const missing = await missingBlobs(gitIn(directory, signal), baseSha, wanted);
  // Told of the commits that we have, the server would take it that we have their blobs too.
  if (missing.length > 0)
    await download(directory, remote, missing, signal, { "fetch.negotiationAlgorithm": "noop" });
  return { baseSha, wasCached, blobs: missing.length, branches };
}

/** The first-parent line of `head`, as far back as `base` lacks it, oldest first. */
export async function commitsSince(
  directory: string,
  base: string,
  head: string,
  signal: AbortSignal,
): Promise<string[]> {
  const args = ["rev-list", "--first-parent", "--reverse", head, `^${base}`];
  return (await gitIn(directory, signal)(args)).split("\n").filter(Boolean);
}

async function fetchCommits(
  directory: string,
  remote: Remote,
  { base, headSha, number }: Wanted,
  signal: AbortSignal,
): Promise<string> {
  // Our refs only tell the server what we have. No name of the repository's becomes a file name.
  const baseSpec =
    "branch" in base
      ? `+refs/heads/${base.branch}:refs/base/${digest(base.branch)}`
      : `+${base.sha}:refs/base/queue`;
  const headRef = `refs/head/${number ?? 0}`;
  try {
    // By id, because refs/pull/N/head can lag behind the webhook or be ahead of it.
    const headSpecs = headSha === undefined ? [] : [`+${headSha}:${headRef}`];
    await download(directory, remote, [baseSpec, ...headSpecs], signal);
  } catch (error) {
    if (number === undefined || headSha === undefined || !(error instanceof NotServed)) throw error;
    // Some proxies serve only what a ref names.
    await download(directory, remote, [baseSpec, `+refs/pull/${number}/head:${headRef}`], signal);
    if (!(await gitIn(directory, signal)(["rev-list", headRef])).includes(headSha))
      throw new RemoteFailure(`The repository does not serve commit ${headSha} yet.`);
  }
  if ("sha" in base) return base.sha;
  const records = (await readFile(join(directory, "FETCH_HEAD"), "utf8")).split("\n");
  const sha = records
    .find((line) => line.includes(`\tbranch '${base.branch}' of `))
    ?.split("\t")[0];
  if (!sha) throw new Error("git did not record the tip of the base branch.");
  return sha;
}

async function missingBlobs(git: Git, baseSha: string, wanted: Wanted): Promise<string[]> {
  const { headSha = baseSha, maxFiles, ancestors = [] } = wanted;
  const mergeBase = await git(["merge-base", baseSha, headSha]).then(
    (output) => output.trim(),
    (error: unknown) => {
      if (!(error instanceof GitFailure) || error.exitCode !== 1 || error.stderr) throw error;
      throw new Refusal(
        "The base and the head have no commit in common, so there is nothing to compare with.",
      );
    },
  );
  const commits = [...new Set([mergeBase, headSha, baseSha, ...ancestors])];
  const [objects, trees] = await Promise.all([
    git(["rev-list", "--objects", "--no-object-names", "--no-walk", "--missing=print", ...commits]),
    Promise.all(commits.map((commit) => readableFiles(git, commit, maxFiles))),
  ]);
  const [before, after] = [mergeBase, headSha].map(
    (commit) => trees[commits.indexOf(commit)] ?? new Map<string, string>(),
  );
  const isChanged =
    before?.size !== after?.size ||
    [...(after ?? [])].some(([path, id]) => before?.get(path) !== id);

  // The gate also reads sources at the base branch's tip, for the comments that silence a file.
  const needsSources = isChanged || ancestors.length > 0 || wanted.headSha === undefined;
  const needed = new Set<string>();
  for (const tree of trees)
    for (const [path, id] of tree) if (needsSources || !isPython(path)) needed.add(id);
  return (objects.match(/(?<=^\?)\w+/gm) ?? []).filter((id) => needed.has(id));
}

/**
 * Blob ids by path. The checker follows no link, but `git diff` reads one that is named like a
 * Python file when it finds the lines for review comments.
 */
async function readableFiles(
  git: Git,
  commit: string,
  maxFiles: Limit,
): Promise<Map<string, string>> {
  const listing = await git(["ls-tree", "-r", "-z", "--full-tree", commit]);
  const files = new Map<string, string>();
  let count = 0;
  for (const [, mode = "", id = "", path = ""] of listing.matchAll(
    /(\d+) \w+ (\w+)\t([^\0]*)\0/g,
  )) {
    if (++count > maxFiles.value)
      throw new Refusal(
        `The repository has more than the limit of ${maxFiles.value} files (${maxFiles.setting}).`,
      );
    if (mode === LINK_MODE && isPython(path)) files.set(path, id);
    if (!mode.startsWith("100") || !isReadByChecker(path)) continue;
    const parts = path.split("/");
    if (parts.length > MAX_PATH_DEPTH || path.length > MAX_PATH_LENGTH)
      throw new Refusal(
        `A path is past the limit of ${MAX_PATH_DEPTH} folders or ${MAX_PATH_LENGTH} characters: ${path.slice(0, 100)}...`,
      );
    if (parts.some((part) => part === "" || part === "." || part === ".."))
      throw new Refusal(`The tree holds a path that git would not check out: ${path}`);
    files.set(path, id);
  }
  return files;
}
