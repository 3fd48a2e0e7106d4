/** From a commit and its base to what the check run says: fetch, then compare, against the clock. */
import { Environment } from "../packages/environment.js";
import type { Answer } from "./checker-protocol.js";
import { CheckFailure } from "./checker-pool.js";
import { Refusal } from "./failure.js";
import type { Wanted } from "../git/fetch.js";
import type { CheckTask } from "./job.js";
import { underSignal } from "./signals.js";
import type { Attempt } from "./workshop.js";

const SUSPECT_CACHE_AFTER = 3;

export interface Question {
  readonly base: Wanted["base"];
  readonly draft: boolean;
  readonly accepted: boolean;
}

export function judge(
  attempt: Attempt,
  task: CheckTask,
  question: Question,
  signal: AbortSignal,
): Promise<Answer> {
  const seconds = attempt.config.TYPEGATE_JOB_SECONDS;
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
    return fetchAndCompare(attempt, task, question, controller.signal).finally(() =>
      clearTimeout(timer),
    );
  });
}

function fetchAndCompare(
  attempt: Attempt,
  task: CheckTask,
  { base, draft, accepted }: Question,
  signal: AbortSignal,
): Promise<Answer> {
  const { config, client, log, metrics, timed } = attempt;
  const { repository, headSha } = task;
  const remote = {
    url: repository.cloneUrl,
    trustedOrigin: config.gitOrigin,
    maxMegabytes: config.TYPEGATE_MAX_DOWNLOAD_MB,
    retrySeconds: config.TYPEGATE_RETRY_SECONDS,
    token: client.gitToken,
  };
  const number = task.kind === "pull" ? task.number : undefined;

  return attempt.repositories.use(attempt.job.installation, repository.id, async (cached) => {
    // Damage can look like trouble at the other end, so a job that keeps failing rules it out.
    if (attempt.job.failures === SUSPECT_CACHE_AFTER) await cached.discardIfDamaged(signal);
    const { baseSha, wasCached, blobs } = await timed(
      "fetch",
      cached.fetch(remote, { base, headSha, number, maxFiles: config.TYPEGATE_MAX_FILES }, signal),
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
          (dependencies, target) => timed("packages", environment.build(dependencies, target)),
          signal,
        ),
      );
      log.info(answer.files, "Compared");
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
