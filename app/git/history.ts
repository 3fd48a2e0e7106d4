/** The changes that were merged into a branch. */
import type { MergedChange } from "../verdict/replay.js";
import { gitRecords, type Repository } from "./git.js";

/**
 * The last `count` first-parent commits up to `sha` that touch a `.py` file, the newest first. A
 * commit without a parent is no change, and in a shallow clone the oldest has none.
 */
export async function mergedChanges(
  { directory }: Repository,
  sha: string,
  count: number,
): Promise<MergedChange[]> {
  const records = await gitRecords(
    directory,
    "log",
    "-z",
    "--first-parent",
    "--no-show-signature",
    "--no-follow",
    "--min-parents=1",
    `--max-count=${count}`,
    "--format=%H%n%P%n%cI%n%s",
    sha,
    "--",
    ":(top)*.py",
  );
  return records.map((record) => {
    const [commit = "", parents = "", date = "", subject = ""] = record.split("\n");
    return { commit, parent: parents.split(" ")[0] ?? "", date, subject };
  });
}
