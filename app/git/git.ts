/**
 * This folder reads repositories through git, without a checkout. Enter at `openRepository`
 * here, list a tree with `readCommit` or `readWorkingTree` in `trees.ts`, and read it with
 * `treeFileSystem` in `blobs.ts`. The App first fills its bare clone with `fetchRevisions` in
 * `fetch.ts`. This file resolves refs and merge bases.
 */
import { readFile } from "node:fs/promises";
import { devNull } from "node:os";
import { resolve } from "node:path";
import { simpleGit } from "simple-git";

/**
 * A hook or a CI job points git at its repository through these, and the server keeps it off the
 * network.
 */
const INHERITED = [
  "GIT_NO_LAZY_FETCH",
  "GIT_CEILING_DIRECTORIES",
  "GIT_DIR",
  "GIT_WORK_TREE",
  "GIT_INDEX_FILE",
  "GIT_OBJECT_DIRECTORY",
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_COMMON_DIR",
];

/** `silentStatus` is one besides 0 that is an answer, if git gives it without a word. */
const run = (directory: string, args: string[], silentStatus = 0): Promise<string> =>
  simpleGit({
    baseDir: directory,
    allowEnvironment: INHERITED,
    // By default a command counts as done 50 ms after its exit, with its output read or not.
    completion: { onClose: true, onExit: false },
    // By default a command that is killed counts as a success, with whatever it had written.
    errors: (error, { exitCode }) =>
      error ??
      ([0, silentStatus].includes(exitCode)
        ? undefined
        : new Error(`git ${args[0]} stopped before it had finished`)),
  }).raw(args);

export const git = (directory: string, ...args: string[]): Promise<string> => run(directory, args);

/** The records of a command that is given `-z`. */
export const gitRecords = async (directory: string, ...args: string[]): Promise<string[]> =>
  (await git(directory, ...args)).split("\0").filter(Boolean);

export interface Repository {
  /** The top of the working tree, or the folder of a bare repository. */
  readonly directory: string;
  readonly isBare: boolean;
  readonly isShallow: boolean;
}

export async function openRepository(directory: string): Promise<Repository> {
  let answers;
  try {
    answers = await git(
      directory,
      "rev-parse",
      "--is-inside-work-tree",
      "--is-shallow-repository",
      "--show-cdup",
    );
  } catch (error) {
    const { message } = error as Error;
    throw new Error(
      /ENOENT/.test(message)
        ? "git is not installed, or not on the PATH"
        : `Cannot read a git repository at ${directory}: ${message.replace(/^fatal: /, "").trim()}`,
      { cause: error },
    );
  }
  const [inside, shallow, up = ""] = answers.split("\n");
  return {
    directory: resolve(directory, up),
    isBare: inside !== "true",
    isShallow: shallow === "true",
  };
}

/** "" if there is no such commit. */
const findCommit = async (directory: string, name: string): Promise<string> =>
  name.startsWith("-")
    ? ""
    : (
        await git(directory, "rev-parse", "--verify", "--quiet", `${name}^{commit}`).catch(() => "")
      ).trim();

export async function resolveCommit({ directory }: Repository, ref: string): Promise<string> {
  const find = (name: string): Promise<string> => findCommit(directory, name);
  const sha = await find(ref);
  if (sha) return sha;
  const branch = ref.replace(/^origin\//, "");
  const hint = (await find(`origin/${ref}`))
    ? `Did you mean origin/${ref}?`
    : "If it is a branch on the remote, run: " +
      `git fetch origin ${branch}:refs/remotes/origin/${branch}`;
  throw new Error(`The repository has no commit named ${ref}. ${hint}`);
}

/** The remote's default branch, or else main or master. */
export async function defaultBranch({ directory }: Repository): Promise<string> {
  const usual = ["remotes/origin/main", "remotes/origin/master", "heads/main", "heads/master"];
  const patterns = ["remotes/*/HEAD", ...usual].map((name) => `refs/${name}`);
  const listing = await git(
    directory,
    "for-each-ref",
    "--format=%(refname) %(symref)",
    ...patterns,
  );
  const refs = new Map(
    [...listing.matchAll(/^refs\/(\S+) (?:refs\/)?(\S*)/gm)].map(([, name = "", target]) => [
      name,
      target || name,
    ]),
  );
  const defaults = [...refs.keys()].filter((name) => name.endsWith("/HEAD"));
  const found = ["remotes/origin/HEAD", ...defaults, ...usual]
    .map((name) => refs.get(name))
    .find(Boolean);
  if (found) return `refs/${found}`;
  throw new Error(
    "No remote names a default branch, and there is no main or master: name the base with --base",
  );
}

/** The parents that the next commit will have: none for a first one, and several for a merge. */
export async function commitParents({ directory }: Repository): Promise<string[]> {
  const [head, file] = await Promise.all([
    findCommit(directory, "HEAD"),
    git(directory, "rev-parse", "--git-path", "MERGE_HEAD"),
  ]);
  const merged = await readFile(resolve(directory, file.trim()), "utf8").catch(() => "");
  return [head, ...merged.split(/\s+/)].filter(Boolean);
}

/** The tree that the next commit will have. */
export async function stagedTree({ directory, isBare }: Repository): Promise<string> {
  if (isBare) throw new Error("A bare repository has nothing staged: name the head with --head");
  try {
    return (await git(directory, "write-tree")).trim();
  } catch (error) {
    const [conflict] = await gitRecords(directory, "ls-files", "-z", "--unmerged");
    if (!conflict) throw error;
    throw new Error(
      `${conflict.replace(/^.*?\t/, "")} has a conflict: resolve it, and stage the file`,
      { cause: error },
    );
  }
}

export const emptyTree = async ({ directory }: Repository): Promise<string> =>
  (await git(directory, "hash-object", "-t", "tree", devNull)).trim();

export interface Fork {
  readonly tip: string;
  readonly head: string;
  readonly mergeBase: string;
}

/** The commits that `base` and `head` name, and where they part. */
export async function findFork(repository: Repository, base: string, head: string): Promise<Fork> {
  // Starting git takes longer than its answer, so the usual case is asked all at once.
  if (![base, head].some((name) => name.startsWith("-") || name.includes(".."))) {
    const range = `${base}^{commit}...${head}^{commit}`;
    const answer = await git(repository.directory, "rev-parse", range).catch(() => "");
    const [, last, tip, mergeBase] = /^(\w+)\n(\w+)\n\^(\w+)\n$/.exec(answer) ?? [];
    if (last && tip && mergeBase) return { tip, head: last, mergeBase };
  }
  const [tip, last] = await Promise.all([
    resolveCommit(repository, base),
    resolveCommit(repository, head),
  ]);
  return { tip, head: last, mergeBase: await findMergeBase(repository, tip, last) };
}

/** Several `heads` stand for a merge of them. */
export async function findMergeBase(
  { directory, isShallow }: Repository,
  base: string,
  ...heads: string[]
): Promise<string> {
  const sha = (await run(directory, ["merge-base", base, ...heads], 1)).trim();
  if (sha) return sha;
  throw new Error(
    isShallow
      ? "The clone is shallow and does not reach the commit where the base and the head part. " +
          "Run `git fetch --unshallow origin`, or give actions/checkout `fetch-depth: 0`."
      : "The base and the head have no commit in common, so there is nothing to compare with.",
  );
}
