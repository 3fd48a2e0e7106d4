/** Gives merged changes the verdicts that they would have had as pull requests. */
import { messageOf } from "../system/failure.js";
import type { MergedChange, ReplayedChange } from "../verdict/replay.js";
import { type CompareOptions, compareRevisions } from "./compare.js";

export interface Replayed {
  readonly changes: ReplayedChange[];
  /** Those of the newest change that has any. */
  readonly notices: readonly string[];
}

/** `changes` has the newest first. They run from the oldest, since each head is the next base. */
export async function replayChanges(
  changes: readonly MergedChange[],
  options: Omit<CompareOptions, "base" | "head">,
  onChange: (change: ReplayedChange, done: number) => void,
): Promise<Replayed> {
  const replayed: ReplayedChange[] = [];
  let notices: readonly string[] = [];
  for (const change of changes.toReversed()) {
    const result = await compareRevisions({
      ...options,
      base: change.parent,
      head: change.commit,
    }).then(
      (comparison): ReplayedChange => {
        if (comparison.notices.length) notices = comparison.notices;
        return { ...change, verdict: comparison.verdict, new: comparison.new };
      },
      (error: unknown): ReplayedChange => ({
        ...change,
        verdict: "skipped",
        error: messageOf(error),
        new: [],
      }),
    );
    onChange(result, replayed.unshift(result));
  }
  return { changes: replayed, notices };
}
