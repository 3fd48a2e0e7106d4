/**
 * Review comments are a job of their own, which starts after the verdict. They have their own slots
 * and give way under rate limits, so they can neither delay nor prevent a verdict.
 */
import { Rejected } from "../github/errors.js";
import { currentPull } from "../github/pulls.js";
import { publishReview, type Review } from "../github/reviews.js";
import { followUpOf, type Job, type PullTask } from "../queue/job.js";
import type { JobWork } from "./retries.js";
import type { Attempt } from "./services.js";

/** Never rejects. */
export async function queueReview(
  { queue, job, log }: Attempt,
  task: PullTask,
  review: Review,
): Promise<void> {
  await queue
    .add(followUpOf(job, { ...task, force: false, review }))
    .catch((err: unknown) => log.warn({ err }, "Could not store the review comments"));
}

export function reviewWork({ task }: Job): JobWork {
  if (task.kind !== "pull" || !task.review) throw new Error("The job has no review to post.");
  const { repository, number, headSha, seen, review } = task;
  const giveUp = ({ log }: Attempt, cause: string): Promise<"done"> => {
    log.warn({ cause }, "Could not post the review comments");
    return Promise.resolve("done");
  };
  return {
    repository,
    giveUp,
    async run(attempt) {
      const { client } = attempt;
      try {
        const state = await currentPull(client, number, seen);
        // After a newer push, this review would mark the wrong comments as fixed.
        if (state.open && state.headSha === headSha)
          await publishReview(client, number, headSha, review);
      } catch (error) {
        if (!(error instanceof Rejected)) throw error;
        await giveUp(attempt, error.message);
      }
    },
  };
}
