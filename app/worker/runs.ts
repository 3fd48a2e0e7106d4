/** The check runs of one commit, as one try of a job sees and writes them. */
import { CommitRuns, type CheckRun, type RunResult } from "../github/check-runs.js";
import { NOT_YET_VISIBLE_MS } from "../github/client.js";
import type { PullState } from "../github/pulls.js";
import { NO_VERDICT, type RunIdentity } from "../github/run-identity.js";
import type { CheckTask, PullTask } from "../queue/job.js";
import { subjectOf } from "../queue/subjects.js";
import { digest } from "../system/digest.js";
import { Postponed } from "../system/failure.js";
import type { Attempt } from "./services.js";

const LOOK_AGAIN_MS = 300;

export function pullIdentity(task: PullTask, state: PullState, jobId: string): RunIdentity {
  const inputs = digest(state.baseRef, state.draft, state.accepted);
  return { subject: subjectOf(task), inputs, jobId };
}

/** Whether the commit already has the verdict that the job would give. */
export function hasCurrentVerdict(
  task: CheckTask,
  identity: RunIdentity,
  runs: readonly CheckRun[],
): boolean {
  const own = runs.filter((run) => run.subject === identity.subject);
  const [latest] = own;
  if (!latest || latest.conclusion === "cancelled" || own.some((run) => run.conclusion === null))
    return false;
  if (latest.jobId === identity.jobId && latest.inputs === NO_VERDICT) return true;
  return latest.inputs === identity.inputs && (latest.jobId === identity.jobId || !task.force);
}

export class JobRuns {
  private readonly commit: CommitRuns;
  /** The key of the note that holds the id of the run that was opened last. */
  private readonly noteKey: string;
  /** The key of the note that holds the time until which an unknown run may appear. */
  private readonly unansweredKey: string;

  constructor(
    private readonly attempt: Attempt,
    { repository, headSha }: Pick<CheckTask, "repository" | "headSha">,
  ) {
    this.noteKey = `opened:${repository.id}:${headSha}`;
    this.unansweredKey = `unanswered:${repository.id}:${headSha}`;
    this.commit = new CommitRuns(attempt.client, headSha, () =>
      attempt.queue
        .note(this.unansweredKey, `${Date.now() + NOT_YET_VISIBLE_MS}`, NOT_YET_VISIBLE_MS)
        .catch(() => undefined),
    );
  }

  /**
   * Newest first. A list that still lacks a new run is not acted on, or that run would stay open.
   */
  async list(): Promise<CheckRun[]> {
    const [runs, opened] = await Promise.all([
      this.commit.list(),
      this.attempt.queue.recall(this.noteKey).catch(() => undefined),
    ]);
    if (opened !== undefined && !runs.some((run) => `${run.id}` === opened))
      throw new Postponed("GitHub does not list the newest run yet.", Date.now() + LOOK_AGAIN_MS);
    return runs;
  }

  /**
   * A request that got no answer may have created a run that is not listed yet, although later
   * ones are. The job is then run once more, when that run would be listed, so that it is closed.
   */
  async postponeIfUnanswered(): Promise<void> {
    const noted = await this.attempt.queue.recall(this.unansweredKey).catch(() => undefined);
    if (noted !== undefined && Number(noted) > Date.now())
      throw new Postponed("GitHub may not list every run yet.", Number(noted));
  }

  async open(identity: RunIdentity, known?: readonly CheckRun[]): Promise<CheckRun> {
    const run = await this.commit.open(identity, known);
    await this.attempt.queue
      .note(this.noteKey, `${run.id}`, NOT_YET_VISIBLE_MS)
      .catch(() => undefined);
    return run;
  }

  async complete(run: CheckRun, result: RunResult): Promise<void> {
    const { job, log, metrics, timed } = this.attempt;
    await timed("publish", this.commit.complete(run, result));
    metrics.verdicts.inc({ conclusion: result.conclusion });
    log.info(
      { run: run.id, conclusion: result.conclusion, title: result.title },
      "Check run completed",
    );
    await timed("publish", this.commit.closeOverlooked(run, job.failures + job.interruptions > 0));
  }
}
