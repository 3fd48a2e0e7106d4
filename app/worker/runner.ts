/**
 * This folder runs the App's jobs. Enter at `startRunner`, which takes jobs from the queue's
 * channels and hands each to the code for its task, through `tryJob` in `retries.ts`.
 *
 * A check goes from `reconcile.ts` (which run the commit needs) to `comparer.ts` (fetch and
 * compare) and `checker-pool.ts` (the process that does the checking).
 */
import { PackageStore } from "../packages/store.js";
import type { Job } from "../queue/job.js";
import { CacheDirectory } from "../system/cache-directory.js";
import { repeat } from "../system/repeat.js";
import { CheckerPool } from "./checker-pool.js";
import { forget, makeRoom, sweep } from "./housekeeping.js";
import { reconcile, reportFailure, rerunSuite } from "./reconcile.js";
import { Repositories } from "./repositories.js";
import { tryJob, type JobWork } from "./retries.js";
import { reviewWork } from "./review.js";
import type { WorkerContext, WorkerServices } from "./services.js";
import { WarmUps } from "./warm-up.js";
import { withdrawalWork } from "./withdrawal.js";

/** These jobs only wait for GitHub, so their number has nothing to do with the cores. */
const WITHDRAWALS_AT_ONCE = 16;
const REVIEWS_AT_ONCE = 4;

export interface Runner {
  drain(): Promise<void>;
}

/** For a process that runs no checks. A pass is then withdrawn even if no worker is up. */
export function startWithdrawals(context: WorkerContext): Runner {
  const { queue, options } = context;
  queue.work("withdrawals", WITHDRAWALS_AT_ONCE, (claim) =>
    tryJob(context, claim, withdrawalWork(claim.job)),
  );
  return { drain: () => queue.drain(options.drainSeconds * 1000) };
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
  const warmUps = new WarmUps(services);
  queue.work(
    "checks",
    options.concurrency,
    warmUps.yieldingTo((claim) => tryJob(context, claim, checkWork(services, claim.job))),
  );
  queue.work("warmUps", 1, (claim) => warmUps.run(claim));
  queue.work("reviews", REVIEWS_AT_ONCE, (claim) => tryJob(context, claim, reviewWork(claim.job)));
  startWithdrawals(context);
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

function checkWork(services: WorkerServices, { task, installation }: Job): JobWork {
  switch (task.kind) {
    case "forget":
      return () => forget(services, installation, task.repositoryIds);
    case "warm-up":
      throw new Error("a warm-up has a channel of its own");
    case "suite":
      return {
        repository: task.repository,
        run: (attempt) => rerunSuite(attempt, task),
        // There is no run yet on which to report.
        giveUp: (_attempt, _cause, error) => Promise.reject(error),
      };
    case "pull":
    case "merge-group":
      return {
        repository: task.repository,
        run: (attempt) => reconcile({ ...services, ...attempt }, task),
        giveUp: (attempt, cause) => reportFailure(attempt, task, cause).then(() => "failed"),
        makeRoom: () => makeRoom(services),
      };
  }
}
