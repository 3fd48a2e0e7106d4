/**
 * One try of a job, and what follows a failure. A job leaves the queue only when its work is done
 * or its failure reported, or when GitHub no longer lets us report at all.
 */
import type { Logger } from "pino";
import { isRejected, NoAccess } from "../github/errors.js";
import { channelOf, type Job, type GitHubRepository } from "../queue/job.js";
import type { Claim, HandlerResult } from "../queue/queue.js";
import { backOffMs, isDiskFull, messageOf, Postponed, Refusal } from "../system/failure.js";
import type { Attempt, Phase, WorkerContext } from "./services.js";

const MAX_FAILURES = 8;
const MAX_INTERRUPTIONS = 5;
/** How long a job goes on trying to reach GitHub. */
const MAX_AGE_MS = 3 * 86_400_000;

type Result = "done" | "failed" | "dropped" | "retried" | "postponed" | "returned";
interface Ending {
  readonly result: Result;
  readonly retryAt?: number;
}

/** What a job has to do with a repository. */
export interface RepositoryWork {
  readonly repository: Pick<GitHubRepository, "id" | "owner" | "name">;
  run(attempt: Attempt): Promise<void>;
  /** In place of another try. If this throws, the job stays in the queue. */
  giveUp(attempt: Attempt, cause: string, error: Error): Promise<"done" | "failed">;
  /** Before the next try, if the disk was full. */
  makeRoom?(): Promise<void>;
}

/** A plain function is work that asks nothing of GitHub. */
export type JobWork = RepositoryWork | (() => Promise<void>);

export async function tryJob(
  context: WorkerContext,
  claim: Claim,
  work: JobWork,
): Promise<HandlerResult> {
  const { job, signal } = claim;
  const { task } = job;
  const channel = channelOf(job);
  const subject =
    task.kind === "forget"
      ? {}
      : {
          repository: `${task.repository.owner}/${task.repository.name}`,
          head: "headSha" in task ? task.headSha : undefined,
          pull: "number" in task ? task.number : undefined,
        };
  const log = context.log.child({
    delivery: job.delivery,
    job: job.id,
    installation: job.installation,
    task: task.kind,
    channel,
    ...subject,
  });
  const milliseconds: Partial<Record<Phase, number>> =
    channel === "checks" && job.failures + job.interruptions === 0
      ? { queue: Date.now() - job.receivedAt }
      : {};
  const timed: Attempt["timed"] = (phase, work) => {
    const start = performance.now();
    return work.finally(
      () =>
        (milliseconds[phase] = Math.round((milliseconds[phase] ?? 0) + performance.now() - start)),
    );
  };

  await claim.save({ ...job, interruptions: job.interruptions + 1 });
  let ending: Ending = { result: "done" };
  if (typeof work === "function") await work();
  else {
    const attempt: Attempt = {
      ...context,
      job,
      log,
      signal,
      timed,
      client: context.github.forRepository(
        job.installation,
        work.repository,
        signal,
        channel === "reviews" || channel === "warmUps",
      ),
    };
    try {
      if (job.interruptions >= MAX_INTERRUPTIONS)
        throw new Refusal(`The worker died ${job.interruptions} times while it ran this check.`);
      await work.run(attempt);
    } catch (error) {
      ending = await recover(attempt, work, error);
    }
  }

  const { result, retryAt } = ending;
  for (const [phase, time] of Object.entries(milliseconds))
    context.metrics.phases.observe({ phase }, time / 1000);
  context.metrics.jobs.inc({ result });
  log.info({ result, milliseconds }, "Job");
  if (retryAt === undefined) return "done";
  await claim.save({ ...job, failures: job.failures + (result === "retried" ? 1 : 0) });
  return { retryAt };
}

async function recover(attempt: Attempt, work: RepositoryWork, error: unknown): Promise<Ending> {
  const { job, log, signal, options } = attempt;
  const waiting = (cause: unknown): Ending | undefined => {
    if (signal.aborted) return { result: "returned", retryAt: Date.now() };
    return cause instanceof Postponed ? { result: "postponed", retryAt: cause.until } : undefined;
  };
  const retried: Ending = {
    result: "retried",
    retryAt: Date.now() + backOffMs(options.retrySeconds, job.failures + 1),
  };
  const wait = waiting(error);
  if (wait) return wait;

  log.warn({ err: error, tries: job.failures + 1 }, "A try failed");
  const isFull = isDiskFull(error);
  if (isFull)
    await work.makeRoom?.().catch((err: unknown) => log.warn({ err }, "Could not make room"));
  // A 403 or 404 can be GitHub lagging behind itself, or a permission that is about to be granted.
  const mayBeTransient = isFull || isRejected(error, 403, 404) || !(error instanceof Refusal);
  if (mayBeTransient && job.failures + 1 < MAX_FAILURES) return retried;

  // The cause is posted on the check run, which must not show the server's paths.
  const cause = isFull
    ? "The server's disk is full."
    : messageOf(error).replaceAll(options.dataDirectory, "...");
  try {
    return { result: await work.giveUp(attempt, cause, error as Error) };
  } catch (err) {
    return waiting(err) ?? (shouldDrop(job, err) ? drop(log, err) : retried);
  }
}

/** A suspension can be lifted and a permission granted, so only removal ends a job early. */
function shouldDrop(job: Job, error: unknown): boolean {
  return (
    job.failures + 1 >= MAX_FAILURES &&
    ((error instanceof NoAccess && error.isRemoved) || Date.now() - job.receivedAt > MAX_AGE_MS)
  );
}

function drop(log: Logger, err: unknown): Ending {
  log.error({ err }, "Nothing can be reported for this job, so it is dropped");
  return { result: "dropped" };
}
