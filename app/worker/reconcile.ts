/**
 * Gives a commit the check run that it should have now. The state is read from GitHub, not taken
 * from the event, which is why late and repeated events do no harm. The queue guarantees that no
 * other job touches this commit's runs meanwhile.
 */
import type { CheckRun } from "../github/check-runs.js";
import { currentPull, openPullsAt, readPull, type PullState } from "../github/pulls.js";
import { NO_VERDICT } from "../github/run-identity.js";
import { followUpOf, type CheckTask, type PullTask, type Task } from "../queue/job.js";
import { rerunTask, subjectOf } from "../queue/subjects.js";
import { submit } from "../queue/submit.js";
import { codeBlock } from "../report/escape.js";
import { withComparer } from "./comparer.js";
import { reconcileGroup } from "./merge-group.js";
import { queueReview } from "./review.js";
import { hasCurrentVerdict, JobRuns, pullIdentity } from "./runs.js";
import type { Attempt, CheckAttempt } from "./services.js";
import { Superseded, whileCurrent } from "./supersession.js";

export async function reconcile(attempt: CheckAttempt, task: CheckTask): Promise<void> {
  await (task.kind === "pull" ? reconcilePull(attempt, task) : reconcileGroup(attempt, task));
  await new JobRuns(attempt, task).postponeIfUnanswered();
}

async function reconcilePull(attempt: CheckAttempt, task: PullTask): Promise<void> {
  const { client, job, timed } = attempt;
  const commit = new JobRuns(attempt, task);
  for (let seen = task.seen; ;) {
    const [state, runs] = await timed(
      "prepare",
      Promise.all([currentPull(client, task.number, seen), commit.list()]),
    );
    if (!state.open || state.headSha !== task.headSha)
      return timed("publish", cancelStaleRuns(attempt, task, state, runs));

    const identity = pullIdentity(task, state, job.id);
    if (hasCurrentVerdict(task, identity, runs)) return;
    const run = await timed("prepare", commit.open(identity, runs));
    try {
      const { baseRef: branch, draft, accepted } = state;
      const { result, review } = await whileCurrent(attempt, task, state, (signal) =>
        withComparer(attempt, task, signal, async (comparer) => {
          const { baseSha } = await comparer.fetch({ base: { branch } });
          return comparer.compare({ baseSha, draft, accepted });
        }),
      );
      // Completing the run is the last step, because a later try takes it to mean that all is done.
      if (review) await queueReview(attempt, { ...task, seen: state }, review);
      if (result.conclusion !== "failure")
        await timed("publish", keepFailuresOnTop(attempt, task, runs));
      return await commit.complete(run, result);
    } catch (error) {
      if (!(error instanceof Superseded)) throw error;
      seen = error.state;
    }
  }
}

/** "Re-run all checks" names only a commit. */
export async function rerunSuite(
  attempt: Attempt,
  { repository, headSha }: Extract<Task, { kind: "suite" }>,
): Promise<void> {
  const subjects = (await new JobRuns(attempt, { repository, headSha }).list()).map(
    (run) => run.subject,
  );
  if (subjects.length === 0)
    subjects.push(
      ...(await openPullsAt(attempt.client, headSha)).map((number) => `pull/${number}`),
    );
  for (const subject of new Set(subjects))
    await followUp(attempt, rerunTask(subject, repository, headSha));
}

/** The gate fails closed: with no verdict to give, the run fails and says why. */
export async function reportFailure(
  attempt: Attempt,
  task: CheckTask,
  cause: string,
): Promise<void> {
  const commit = new JobRuns(attempt, task);
  const identity = { subject: subjectOf(task), inputs: NO_VERDICT, jobId: attempt.job.id };
  const runs = await commit.list();
  const latest = runs.find((run) => run.subject === identity.subject);
  if (
    latest?.jobId === identity.jobId &&
    latest.conclusion !== null &&
    latest.conclusion !== "cancelled"
  )
    return;
  await commit.complete(await commit.open(identity, runs), {
    conclusion: "failure",
    title: "The check could not be run",
    summary: [
      "Typegate has no verdict on this commit, so the check fails.",
      codeBlock(cause.slice(0, 4000)),
      "Re-run the check to try again. " +
        `Whoever operates the App can find job \`${attempt.job.id}\` in its log.`,
    ].join("\n\n"),
  });
}

/** The pull request has left this commit: its open run is closed, and nothing else is posted. */
async function cancelStaleRuns(
  attempt: Attempt,
  task: PullTask,
  state: PullState,
  runs: readonly CheckRun[],
): Promise<void> {
  const subject = subjectOf(task);
  // The newer head has an event of its own, but that one may be lost.
  if (state.open)
    await followUp(attempt, { ...task, headSha: state.headSha, seen: state, force: false });
  // The newest run counts for every pull request at this commit, so the others get a new one.
  if (runs[0]?.subject === subject && runs[0].conclusion !== "success")
    for (const other of new Set(runs.map((run) => run.subject)))
      if (other !== subject && (await isStillAt(attempt, other, task)))
        await followUp(attempt, rerunTask(other, task.repository, task.headSha));

  for (const run of runs)
    if (run.subject === subject && run.conclusion === null)
      await new JobRuns(attempt, task).complete(run, {
        conclusion: "cancelled",
        title: state.open ? "Superseded by a newer push" : "The pull request was closed",
        summary: state.open
          ? `The verdict is on commit ${state.headSha}.`
          : "There is nothing left to check.",
      });
}

/**
 * Branch protection heeds a commit's newest run, whichever pull request it is for. So a second pull
 * request with the same head and another base could, by passing, hide one that fails. The failing
 * one is therefore given a newer run before this one passes.
 */
async function keepFailuresOnTop(
  attempt: Attempt,
  task: PullTask,
  runs: readonly CheckRun[],
): Promise<void> {
  const verdicts = runs.filter(
    (run) =>
      run.subject !== subjectOf(task) && run.conclusion !== null && run.conclusion !== "cancelled",
  );
  for (const run of verdicts) {
    const isLatest = run === verdicts.find(({ subject }) => subject === run.subject);
    if (!isLatest || run.conclusion !== "failure" || !(await isStillAt(attempt, run.subject, task)))
      continue;
    const jobId = await followUp(attempt, rerunTask(run.subject, task.repository, task.headSha));
    await new JobRuns(attempt, task).open({ ...run, jobId });
    return;
  }
}

async function isStillAt(
  { client }: Attempt,
  subject: string,
  { repository, headSha }: PullTask,
): Promise<boolean> {
  const { kind, number } = rerunTask(subject, repository, headSha);
  const state =
    kind === "pull" && number !== undefined ? await readPull(client, number) : undefined;
  return state?.open === true && state.headSha === headSha;
}

async function followUp({ queue, job }: Attempt, task: Task): Promise<string> {
  const next = followUpOf(job, task);
  await submit(queue, next);
  return next.id;
}
