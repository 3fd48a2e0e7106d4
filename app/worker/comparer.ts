/** Fetches a commit and its base, and compares them within the job's time limit. */
import type { Remote } from "../git/fetch-remote.js";
import { commitsSince, type Fetched, type FetchRequest } from "../git/fetch.js";
import { Environment } from "../packages/environment.js";
import type { CheckTask, GitHubRepository } from "../queue/job.js";
import { Refusal } from "../system/failure.js";
import { underSignal } from "../system/signals.js";
import { CheckFailure } from "./checker-pool.js";
import type { CheckAnswer, ProvidePackages, CheckRequest } from "./checker-protocol.js";
import type { CachedRepository } from "./repositories.js";
import type { CheckAttempt } from "./services.js";

const FAILURES_BEFORE_FSCK = 3;

/** Without a head, the base alone is checked, which fills the cache. */
type Compared =
  CheckTask | { readonly repository: GitHubRepository; kind?: never; headSha?: never };

/** Runs `work` within the job's time limit, while the repository's cache is held. */
export function withComparer(
  attempt: CheckAttempt,
  task: Compared,
  signal: AbortSignal,
  work: (comparer: Comparer) => Promise<CheckAnswer>,
): Promise<CheckAnswer> {
  const { job, options, repositories } = attempt;
  return underSignal(signal, (controller) => {
    const message =
      `The check took longer than the limit of ${options.jobSeconds} seconds ` +
      "(TYPEGATE_JOB_SECONDS).";
    const timer = setTimeout(
      () => controller.abort(new Refusal(message)),
      options.jobSeconds * 1000,
    );
    return repositories
      .use(job.installation, task.repository.id, async (cached) => {
        // A damaged cache can look like a remote failure, so a job that keeps failing checks it.
        if (job.failures === FAILURES_BEFORE_FSCK) await cached.discardIfDamaged(controller.signal);
        return work(new Comparer(attempt, task, cached, controller.signal));
      })
      .finally(() => clearTimeout(timer));
  });
}

/** Fetches the task's head, and compares it with a base. */
export class Comparer {
  constructor(
    private readonly attempt: CheckAttempt,
    private readonly task: Compared,
    private readonly cached: CachedRepository,
    private readonly signal: AbortSignal,
  ) {}

  async fetch(wanted: Pick<FetchRequest, "base" | "ancestors" | "branchPrefix">): Promise<Fetched> {
    const { task, cached, signal } = this;
    const { options, client, log, metrics, timed } = this.attempt;
    const remote: Remote = {
      url: task.repository.cloneUrl,
      trustedOrigin: options.gitOrigin,
      maxMegabytes: { value: options.maxDownloadMegabytes, setting: "TYPEGATE_MAX_DOWNLOAD_MB" },
      retrySeconds: options.retrySeconds,
      credentials: client.gitCredentials,
    };
    const head = {
      headSha: task.headSha,
      number: task.kind === "pull" ? task.number : undefined,
      maxFiles: { value: options.maxFiles, setting: "TYPEGATE_MAX_FILES" },
    };
    const fetched = await timed("fetch", cached.fetch(remote, { ...wanted, ...head }, signal));
    const { baseSha, wasCached, blobs } = fetched;
    metrics.cache.inc({ cache: "repository", result: wasCached ? "hit" : "miss" });
    log.info({ base: baseSha, wasCached, blobs }, "Fetched");
    return fetched;
  }

  /** Oldest first, and ending in the head. */
  commitsSince(baseSha: string): Promise<string[]> {
    return commitsSince(
      this.cached.gitDirectory,
      baseSha,
      this.task.headSha ?? baseSha,
      this.signal,
    );
  }

  async compare(
    inputs: Pick<CheckRequest, "baseSha" | "draft" | "accepted" | "acceptedRanges">,
  ): Promise<CheckAnswer> {
    const { task, cached, signal } = this;
    const { checkers, packages, log, timed } = this.attempt;
    const request: CheckRequest = {
      ...inputs,
      gitDirectory: cached.gitDirectory,
      resultsDirectory: cached.resultsDirectory,
      headSha: task.headSha ?? inputs.baseSha,
      isWarmUp: task.headSha === undefined,
      name: task.repository.name,
      repositoryUrl: task.repository.htmlUrl,
      mayReview: task.kind === "pull",
    };
    const environment = new Environment(packages, signal);
    const providePackages: ProvidePackages = async (dependencies, target) => {
      const installed = await timed("packages", environment.build(dependencies, target));
      environment.requireChangedPackages();
      return installed;
    };
    try {
      const answer = await timed("check", checkers.run(request, providePackages, signal));
      log.info(answer.files, "Compared");
      if (answer.reviewFailure)
        log.warn({ cause: answer.reviewFailure }, "Could not prepare the review comments");
      return answer;
    } catch (error) {
      if (!(error instanceof CheckFailure)) throw error;
      if (await cached.discardIfDamaged(signal))
        throw new Error(`The cached repository was damaged: ${error.message}`, { cause: error });
      throw new Refusal(error.message, { cause: error });
    } finally {
      environment.release();
    }
  }
}
