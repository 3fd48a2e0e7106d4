/** Recall: how many crashes the gate stops when their fixes are undone. */
import { testFiles } from "../../checker/project/coverage/test-files.js";
import type { Comparison, Reported } from "../../app/verdict/comparison.js";
import { git, type ListedCommit, runTypegate, withRepository } from "./clones.js";

export interface Undone extends ListedCommit {
  /** Whether a diagnostic outside tests blocks. */
  readonly isCaught: boolean;
  readonly new: readonly Reported[];
  readonly error?: string;
}

/** The base is the fix, and the head is a new commit on it with the tree of its parent. */
export function undoFix(cli: string, clones: string, listed: ListedCommit): Promise<Undone> {
  const { repository, commit } = listed;
  return withRepository(clones, repository, async (folder) => {
    const head = git(folder, "commit-tree", `${commit}^^{tree}`, "-p", commit, "-m", "Undo");
    const paths = git(folder, "ls-tree", "-r", "--name-only", head).split("\n");
    const isTest = testFiles(paths.filter((path) => path.endsWith(".py")));
    try {
      const args = ["diff", "--base", commit, "--head", head];
      const { new: added } = await runTypegate<Comparison>(cli, folder, args);
      const isCaught = added.some(({ blocking, path }) => blocking && !isTest(path));
      return { ...listed, isCaught, new: added };
    } catch (error) {
      return { ...listed, isCaught: false, new: [], error: (error as Error).message };
    }
  });
}

export function reportUndoneFixes(results: readonly Undone[]): string[] {
  const outcome = ({ isCaught, new: added, error }: Undone): string => {
    const first = added.find(({ blocking }) => blocking) ?? added[0];
    if (error) return `skipped: ${error}`;
    if (!first) return "missed";
    const result = isCaught ? "caught" : `missed (${first.reason ?? "not blocking outside tests"})`;
    return `${result}: ${first.path}:${first.line} ${first.rule}`;
  };
  const caught = results.filter(({ isCaught }) => isCaught);
  return [
    `Caught ${caught.length} of ${results.length} undone crash fixes.`,
    "",
    ...results.map((result) => `- ${result.repository} ${result.commit} ${outcome(result)}`),
  ];
}
