/** The lines that a review comment can be attached to. */
import { git, gitRecords } from "./git.js";

export type LineRange = [first: number, last: number];

/** Only Python's blobs are compared, since a partial clone has no others. */
const PYTHON = ["--", "*.py", "*.pyi"];
const DIFF = ["diff-tree", "-r", "--find-renames", "--diff-filter=AMR"];

/** For each changed Python file, the head's lines inside the hunks, context included. */
export async function linesInDiff(
  gitDirectory: string,
  mergeBase: string,
  head: string,
): Promise<Map<string, LineRange[]>> {
  const [paths, patch] = await Promise.all([
    gitRecords(gitDirectory, ...DIFF, "-z", "--name-only", mergeBase, head, ...PYTHON),
    git(
      gitDirectory,
      ...DIFF,
      "--patch",
      "--unified=3",
      "--no-ext-diff",
      "--no-textconv",
      mergeBase,
      head,
      ...PYTHON,
    ),
  ]);
  // Both list the files in one order, and only the first gives every name unquoted.
  const sections = `\n${patch}`.split("\ndiff --git ").slice(1);
  return new Map(
    paths.map((path, i) => [
      path,
      [...(sections[i] ?? "").matchAll(/\n@@ -\S+ \+(\d+)(?:,(\d+))? @@/g)]
        .filter(([, , count]) => count !== "0")
        .map(([, first, count = "1"]): LineRange => [
          Number(first),
          Number(first) + Number(count) - 1,
        ]),
    ]),
  );
}
