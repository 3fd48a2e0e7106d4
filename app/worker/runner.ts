/**
 * Takes jobs from the queue and decides what follows a failure. A job leaves the queue only when
 * its check run is complete, or when GitHub no longer lets us report at all.
 */
import type { Logger } from "pino";
import { isRejected, NoAccess } from "../github/errors.js";
import { PackageStore } from "../packages/store.js";
import type { Job } from "../queue/job.js";
import type { Claim, Outcome } from "../queue/queue.js";
import { CacheDirectory } from "../system/cache-directory.js";
import { backOffMs, isDiskFull, messageOf, Postponed, Refusal } from "../system/failure.js";
import { repeat } from "../system/repeat.js";
import { CheckerPool } from "./checker-pool.js";
import { forget, makeRoom, sweep } from "./housekeeping.js";
import { reconcile, reportFailure, rerunSuite } from "./reconcile.js";
import { Repositories } from "./repositories.js";
import type { Attempt, Phase, WorkerContext, WorkerServices } from "./services.js";

const MAX_FAILURES = 8;
const MAX_INTERRUPTIONS = 5;
/** How long a job goes on trying to reach GitHub. */
const MAX_AGE_MS = 3 * 86_400_000;

type Result = "done" | "failed" | "dropped" | "retried" | "postponed" | "returned";
interface Ending {
  readonly result: Result;
  readonly retryAt?: number;
}

export interface Runner {
  drain(): Promise<void>;
}

export async function startRunner(context: WorkerContext): Promise<Runner> {
  const { options, log, metrics, queue } = context;
  const cache = await CacheDirectory.claim(options.dataDirectory);
  const services: WorkerServices = {
    ...context,
    cache,
    repositories: new Repositories(cache),
    packages:
      options.index &&
      new PackageStore({
        ...options.index,
        cache,
        log,
        retrySeconds: options.retrySeconds,
        maxMegabytes: options.maxDownloadMegabytes,
        onLookup: (result) => metrics.cache.inc({ cache: "package", result }),
      }),
    checkers: new CheckerPool(context),
  };
  queue.work(options.concurrency, (claim) => handle(services, claim));
  const stopSweeping = repeat(options.sweepSeconds, log, "tidy the caches", () => sweep(services));
  return {
    async drain() {
      stopSweeping();
      await queue.drain(options.drainSeconds * 1000);
      services.checkers.close();
      await cache.close();
    },
  };
}

async function handle(services: WorkerServices, claim: Claim): Promise<Outcome> {
  const { job, signal } = claim;
  const { task } = job;
  const subject =
    task.kind === "forget"
      ? {}
      : {
          repository: `${task.repository.owner}/${task.repository.name}`,
          head: task.headSha,
          pull: "number" in task ? task.number : undefined,
        };
  const log = services.log.child({
    delivery: job.delivery,
    job: job.id,
    installation: job.installation,
    task: task.kind,
    ...subject,
  });
  const milliseconds: Partial<Record<Phase, number>> =
    job.failures + job.interruptions === 0 ? { queue: Date.now() - job.receivedAt } : {};
  const timed: Attempt["timed"] = (phase, work) => {
    const start = performance.now();
    return work.finally(
      () =>
        (milliseconds[phase] = Math.round((milliseconds[phase] ?? 0) + performance.now() - start)),
    );
  };

  await claim.save({ ...job, interruptions: job.interruptions + 1 });
  let ending: Ending = { result: "done" };
  if (task.kind === "forget") await forget(services, job.installation, task.repositoryIds);
  else {
    const attempt: Attempt = {
      ...services,
      job,
      log,
      signal,
      timed,
      client: services.github.forRepository(job.installation, task.repository, signal),
    };
    try {
      if (job.interruptions >= MAX_INTERRUPTIONS)
        throw new Refusal(`The worker died ${job.interruptions} times while it ran this check.`);
      await (task.kind === "suite" ? rerunSuite(attempt, task) : reconcile(attempt, task));
    } catch (error) {
      ending = await recover(attempt, error);
    }
  }

  const { result, retryAt } = ending;
  for (const [phase, time] of Object.entries(milliseconds))
    services.metrics.phases.observe({ phase }, time / 1000);
  services.metrics.jobs.inc({ result });
  log.info({ result, milliseconds }, "Job");
  if (retryAt === undefined) return "done";
  await claim.save({ ...job, failures: job.failures + (result === "retried" ? 1 : 0) });
  return { retryAt };
}

async function recover(attempt: Attempt, error: unknown): Promise<Ending> {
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
    await makeRoom(attempt).catch((err: unknown) => log.warn({ err }, "Could not make room"));
  // A 403 or 404 can be GitHub lagging behind itself, or a permission that is about to be granted.
  const mayPass = isFull || isRejected(error, 403, 404) || !(error instanceof Refusal);
  if (mayPass && job.failures + 1 < MAX_FAILURES) return retried;

  // The server's own paths are none of the repository's business.
  const cause = isFull
    ? "The server's disk is full."
    : messageOf(error).replaceAll(options.dataDirectory, "...");
  try {
    if (job.task.kind !== "pull" && job.task.kind !== "merge-group") throw error;
    await reportFailure(attempt, job.task, cause);
    return { result: "failed" };
  } catch (err) {
    return waiting(err) ?? (isHopeless(job, err) ? drop(log, err) : retried);
  }
}

/** A suspension can be lifted and a permission granted, so only removal ends a job early. */
function isHopeless(job: Job, error: unknown): boolean {
  return (
    job.failures + 1 >= MAX_FAILURES &&
    ((error instanceof NoAccess && error.isRemoved) || Date.now() - job.receivedAt > MAX_AGE_MS)
  );
}

function drop(log: Logger, err: unknown): Ending {
  log.error({ err }, "Nothing can be reported for this job, so it is dropped");
  return { result: "dropped" };
}
