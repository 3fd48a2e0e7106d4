/**
 * Brings a cached bare repository up to what one comparison needs. It is a partial clone: commits
 * and trees come whole, and of the blobs only those that the checker reads.
 */
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { digest } from "../system/digest.js";
import { Refusal, type Limit } from "../system/failure.js";
import { fetchBlobs } from "./fetch-blobs.js";
import { GitFailure, gitIn, type Git } from "./fetch-command.js";
import { download, listBranches, NotServed, RemoteFailure, type Remote } from "./fetch-remote.js";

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

export interface FetchRequest {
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
  wanted: FetchRequest,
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
  const { headSha = baseSha, maxFiles, ancestors = [] } = wanted;
  const mergeBase = await mergeBaseOf(gitIn(directory, signal), baseSha, headSha);
  const commits = [mergeBase, headSha, baseSha, ...ancestors] as const;
  const needsSources = ancestors.length > 0 || wanted.headSha === undefined;
  const blobs = await fetchBlobs(directory, remote, { commits, needsSources, maxFiles }, signal);
  return { baseSha, wasCached, blobs, branches };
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
  { base, headSha, number }: FetchRequest,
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

function mergeBaseOf(git: Git, baseSha: string, headSha: string): Promise<string> {
  return git(["merge-base", baseSha, headSha]).then(
    (output) => output.trim(),
    (error: unknown) => {
      if (!(error instanceof GitFailure) || error.exitCode !== 1 || error.stderr) throw error;
      throw new Refusal(
        "The base and the head have no commit in common, so there is nothing to compare with.",
      );
    },
  );
}
