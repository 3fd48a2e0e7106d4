/** The questions that a comparison asks of git. */
import { resolve } from "node:path";
import { simpleGit } from "simple-git";

/** A hook or a CI job points git at its repository through these, and the server keeps it off the network. */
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

export const git = (directory: string, ...args: string[]): Promise<string> =>
  simpleGit({ baseDir: directory, allowEnvironment: INHERITED }).raw(args);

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

export async function resolveCommit({ directory }: Repository, ref: string): Promise<string> {
  const find = async (name: string): Promise<string> =>
    name.startsWith("-")
      ? ""
      : (
          await git(directory, "rev-parse", "--verify", "--quiet", `${name}^{commit}`).catch(
            () => "",
          )
        ).trim();
  const sha = await find(ref);
  if (sha) return sha;
  const branch = ref.replace(/^origin\//, "");
  const hint = (await find(`origin/${ref}`))
    ? `Did you mean origin/${ref}?`
    : `If it is a branch on the remote, run: git fetch origin ${branch}:refs/remotes/origin/${branch}`;
  throw new Error(`The repository has no commit named ${ref}. ${hint}`);
}

export async function findMergeBase(
  { directory, isShallow }: Repository,
  base: string,
  head: string,
): Promise<string> {
  const sha = (await git(directory, "merge-base", base, head)).trim();
  if (sha) return sha;
  throw new Error(
    isShallow
      ? "The clone is shallow and does not reach the commit where the base and the head part. Run `git fetch --unshallow origin`, or give actions/checkout `fetch-depth: 0`."
      : "The base and the head have no commit in common, so there is nothing to compare with.",
  );
}
