/**
 * Checks a repository's default branch before a pull request needs it. Nothing is posted: the
 * results stay in the cache. A warm-up takes only a slot that no check wants.
 */
import type { WarmUpTask } from "../queue/job.js";
import type { Claim, Handler, HandlerResult } from "../queue/queue.js";
import { underSignal } from "../system/signals.js";
import { withComparer } from "./comparer.js";
import { tryJob } from "./retries.js";
import type { CheckAttempt, WorkerServices } from "./services.js";

/** An older warm-up is dropped: a pull request or a later push has probably filled the cache. */
const MAX_AGE_MS = 6 * 3_600_000;

async function warmUp(attempt: CheckAttempt, { repository }: WarmUpTask): Promise<void> {
  const { octokit, at } = attempt.client;
  if (!("Python" in (await octokit.repos.listLanguages(at)).data)) return;
  const { data } = await octokit.repos.get(at);
  const subject = {
    repository: { ...repository, cloneUrl: data.clone_url, htmlUrl: data.html_url },
  };
  await withComparer(attempt, subject, attempt.signal, async (comparer) => {
    const { baseSha } = await comparer.fetch({ base: { branch: data.default_branch } });
    return comparer.compare({ baseSha, draft: false, accepted: false });
  });
}

export class WarmUps {
  private checks = 0;
  private running: AbortController | undefined;

  constructor(private readonly services: WorkerServices) {}

  /** Wraps the handler of checks, so that a warm-up gives way to them. */
  yieldingTo(handler: Handler): Handler {
    return (claim) => {
      this.checks++;
      if (this.isBusy) this.running?.abort(new Error("A check needs the slot."));
      return handler(claim).finally(() => this.checks--);
    };
  }

  run(claim: Claim): Promise<HandlerResult> {
    const { services } = this;
    const { task, receivedAt } = claim.job;
    if (task.kind !== "warm-up" || Date.now() - receivedAt > MAX_AGE_MS)
      return Promise.resolve("done");
    if (this.isBusy || claim.signal.aborted)
      return Promise.resolve({ retryAt: Date.now() + services.options.retrySeconds * 1000 });
    return underSignal(claim.signal, (controller) => {
      this.running = controller;
      return tryJob(
        services,
        { ...claim, signal: controller.signal },
        {
          repository: task.repository,
          run: (attempt) => warmUp({ ...services, ...attempt }, task),
          // Whatever is wrong, the first pull request will report it.
          giveUp: () => Promise.resolve("failed"),
        },
      );
    });
  }

  private get isBusy(): boolean {
    return this.checks >= this.services.options.concurrency;
  }
}
