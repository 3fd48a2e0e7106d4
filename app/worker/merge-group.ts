/**
 * A merge group is compared with the branch that it joins, and not with the entry ahead of it:
 * GitHub can merge a whole queue on the pass of its last entry. A label accepts only the errors
 * that its own entry brings in.
 */
import type { CommitRange } from "../compare/accepted-ranges.js";
import type { RepositoryClient } from "../github/client.js";
import { parseQueueBranch, queuePrefix } from "../github/merge-queue.js";
import { readPull } from "../github/pulls.js";
import type { GroupTask } from "../queue/job.js";
import { subjectOf } from "../queue/subjects.js";
import { digest } from "../system/digest.js";
import type { CheckAnswer } from "./checker-protocol.js";
import { withComparer, type Comparer } from "./comparer.js";
import { hasCurrentVerdict, JobRuns } from "./runs.js";
import type { CheckAttempt } from "./services.js";

/** What one pull request adds to the queue. */
interface Entry extends CommitRange {
  readonly number: number;
}

export async function reconcileGroup(attempt: CheckAttempt, task: GroupTask): Promise<void> {
  const { client, job, signal, timed } = attempt;
  const commit = new JobRuns(attempt, task);
  const [pull, runs] = await timed(
    "prepare",
    Promise.all([
      task.number === undefined ? undefined : readPull(client, task.number),
      commit.list(),
    ]),
  );
  const accepted = pull?.accepted ?? false;
  const identity = { subject: subjectOf(task), inputs: digest(accepted), jobId: job.id };
  if (hasCurrentVerdict(task, identity, runs)) return;
  const run = await timed("prepare", commit.open(identity, runs));
  const branch = task.baseRef ?? pull?.baseRef;
  if (branch === undefined)
    throw new Error("GitHub does not show which branch the merge group joins.");
  const { result } = await withComparer(attempt, task, signal, (comparer) =>
    compareGroup(comparer, client, task, branch, accepted),
  );
  await commit.complete(run, result);
}

async function compareGroup(
  comparer: Comparer,
  client: RepositoryClient,
  task: GroupTask,
  branch: string,
  accepted: boolean,
): Promise<CheckAnswer> {
  // An entry that merges meanwhile is either still listed or already in the fetched branch.
  const { baseSha, branches } = await comparer.fetch({
    base: { branch },
    branchPrefix: queuePrefix(branch),
  });
  const commits = await comparer.commitsSince(baseSha);
  if (!commits.includes(task.baseSha)) return comparer.compare({ baseSha, draft: false, accepted });

  // Labels cost a request for each entry, and matter only if something fails.
  const plain = await comparer.compare({ baseSha, draft: false, accepted: false });
  if (plain.result.conclusion !== "failure") return plain;
  const ranges: CommitRange[] = [];
  const ahead = commits.slice(0, commits.indexOf(task.baseSha) + 1);
  for (const entry of entriesAmong([baseSha, ...ahead], branches))
    if ((await readPull(client, entry.number))?.accepted) addRange(ranges, entry);
  if (accepted) addRange(ranges, { from: task.baseSha, to: task.headSha });
  if (ranges.length === 0) return plain;

  const ancestors = ranges.flatMap(({ from, to }) => [from, to]).filter((sha) => sha !== baseSha);
  await comparer.fetch({ base: { sha: baseSha }, ancestors });
  return comparer.compare({ baseSha, draft: false, accepted: false, acceptedRanges: ranges });
}

/** `line` is the base branch's tip and then the queue's commits. An entry can have several. */
function entriesAmong(line: readonly string[], branches: ReadonlyMap<string, string>): Entry[] {
  const byCommit = new Map([...branches].map(([name, sha]) => [sha, parseQueueBranch(name)]));
  const entries: Entry[] = [];
  let [previous = ""] = line;
  for (const sha of line.slice(1)) {
    const named = byCommit.get(sha);
    if (!named) continue;
    const from = line.includes(named.parent) ? named.parent : previous;
    entries.push({ number: named.number, from, to: sha });
    previous = sha;
  }
  return entries;
}

/** Each end of a range costs a comparison, so ranges that touch are joined. */
function addRange(ranges: CommitRange[], { from, to }: CommitRange): void {
  const last = ranges.at(-1);
  if (last?.to === from) ranges[ranges.length - 1] = { from: last.from, to };
  else ranges.push({ from, to });
}
