/** From a commit and its base to what the check run says: fetch, then compare, against the clock. */
import type { Wanted } from "../git/fetch.js";
import { Environment } from "../packages/environment.js";
import type { CheckTask } from "../queue/job.js";
import { Refusal } from "../system/failure.js";
import { underSignal } from "../system/signals.js";
import { CheckFailure } from "./checker-pool.js";
import type { Answer } from "./checker-protocol.js";
import type { CheckAttempt } from "./services.js";

const SUSPECT_CACHE_AFTER = 3;

export interface ComparisonInputs {
  readonly base: Wanted["base"];
  readonly draft: boolean;
  readonly accepted: boolean;
}

export function runComparison(
  attempt: CheckAttempt,
  task: CheckTask,
  inputs: ComparisonInputs,
  signal: AbortSignal,
): Promise<Answer> {
  const seconds = attempt.options.jobSeconds;
  return underSignal(signal, (controller) => {
    const timer = setTimeout(
      () =>
        controller.abort(
          new Refusal(
            `The check took longer than the limit of ${seconds} seconds (TYPEGATE_JOB_SECONDS).`,
          ),
        ),
      seconds * 1000,
    );
    return fetchAndCompare(attempt, task, inputs, controller.signal).finally(() =>
      clearTimeout(timer),
    );
  });
}

function fetchAndCompare(
  attempt: CheckAttempt,
  task: CheckTask,
  { base, draft, accepted }: ComparisonInputs,
  signal: AbortSignal,
): Promise<Answer> {
  const { options, client, log, metrics, timed } = attempt;
  const { repository, headSha } = task;
  const remote = {
    url: repository.cloneUrl,
    trustedOrigin: options.gitOrigin,
    maxMegabytes: { value: options.maxDownloadMegabytes, setting: "TYPEGATE_MAX_DOWNLOAD_MB" },
    retrySeconds: options.retrySeconds,
    credentials: client.gitCredentials,
  };
  const maxFiles = { value: options.maxFiles, setting: "TYPEGATE_MAX_FILES" };
  const number = task.kind === "pull" ? task.number : undefined;

  return attempt.repositories.use(attempt.job.installation, repository.id, async (cached) => {
    // Damage can look like trouble at the other end, so a job that keeps failing rules it out.
    if (attempt.job.failures === SUSPECT_CACHE_AFTER) await cached.discardIfDamaged(signal);
    const { baseSha, wasCached, blobs } = await timed(
      "fetch",
      cached.fetch(remote, { base, headSha, number, maxFiles }, signal),
    );
    metrics.cache.inc({ cache: "repository", result: wasCached ? "hit" : "miss" });
    log.info({ base: baseSha, wasCached, blobs }, "Fetched");

    const { gitDirectory, resultsDirectory } = cached;
    const request = {
      gitDirectory,
      resultsDirectory,
      baseSha,
      headSha,
      name: repository.name,
      repositoryUrl: repository.htmlUrl,
      draft,
      accepted,
      mayReview: number !== undefined,
    };
    const environment = new Environment(attempt.packages, signal);
    try {
      const answer = await timed(
        "check",
        attempt.checkers.run(
          request,
          async (dependencies, target) => {
            const installed = await timed("packages", environment.build(dependencies, target));
            environment.requireChangedPackages();
            return installed;
          },
          signal,
        ),
      );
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
  });
}
