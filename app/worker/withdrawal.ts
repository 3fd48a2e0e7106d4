/**
 * Replaces a pass that no longer holds by a pending run. The check that follows may wait long for
 * a worker, and the pull request must not be merged on the old pass meanwhile.
 */
import { currentPull } from "../github/pulls.js";
import { followUpOf, type Job, type PullTask } from "../queue/job.js";
import type { JobWork } from "./retries.js";
import { JobRuns, pullIdentity } from "./runs.js";
import type { Attempt } from "./services.js";

/** Each of these satisfies a required check. */
const PASSES: readonly (string | null)[] = ["success", "neutral", "skipped"];

export function withdrawalWork(job: Job): JobWork {
  if (job.task.kind !== "pull") throw new Error("The job is not about a pull request.");
  const task: PullTask = { ...job.task, withdraw: undefined };
  const check = followUpOf(job, task);
  return {
    repository: task.repository,
    async run(attempt) {
      // Stored first, so that a pending run always has a job. It waits for this job's lane.
      await attempt.queue.add(check);
      await withdrawPass(attempt, task, check.id);
    },
    giveUp: ({ queue }) => queue.add(check).then(() => "done"),
  };
}

async function withdrawPass(attempt: Attempt, task: PullTask, jobId: string): Promise<void> {
  const commit = new JobRuns(attempt, task);
  const [state, runs] = await Promise.all([
    currentPull(attempt.client, task.number, task.seen),
    commit.list(),
  ]);
  if (!state.open || state.headSha !== task.headSha) return;
  const identity = pullIdentity(task, state, jobId);
  const latest = runs.find((run) => run.subject === identity.subject);
  if (!latest || !PASSES.includes(latest.conclusion) || latest.inputs === identity.inputs) return;
  const run = await commit.open(identity, runs);
  attempt.log.info({ run: run.id }, "Pass withdrawn");
}
