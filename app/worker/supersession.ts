/** How a running job learns that its pull request has changed, on whichever machine it runs. */
import { isDeepStrictEqual } from "node:util";
import type { RepositoryClient } from "../github/client.js";
import { currentPull, type PullState } from "../github/pulls.js";
import { pullStateSchema, type PullTask } from "../queue/job.js";
import type { JobQueue } from "../queue/queue.js";
import { latestStateKey } from "../queue/submit.js";
import { underSignal } from "../system/signals.js";

const POLL_MS = 200;

/** The job's work is for a state that the pull request has left. */
export class Superseded extends Error {
  constructor(readonly state: PullState) {
    super("The pull request has changed.");
  }
}

const verdictInputs = ({ headSha, baseRef, open, draft, accepted }: PullState): unknown => [
  headSha,
  baseRef,
  open,
  draft,
  accepted,
];

/**
 * Runs `work`, and rejects with `Superseded` as soon as the pull request is no longer in `state`.
 */
export function whileCurrent<T>(
  { queue, client, signal }: { queue: JobQueue; client: RepositoryClient; signal: AbortSignal },
  task: PullTask,
  state: PullState,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return underSignal(signal, async (controller) => {
    let handled: string | undefined;
    const look = async (): Promise<void> => {
      const text = await queue.recall(latestStateKey(task));
      if (text === undefined || text === handled) return;
      const latest = pullStateSchema.parse(JSON.parse(text));
      // A late delivery looks like a change, so GitHub is asked before anything is cancelled.
      if (
        latest.updatedAt >= state.updatedAt &&
        !isDeepStrictEqual(verdictInputs(latest), verdictInputs(state))
      ) {
        const current = await currentPull(client, task.number, latest);
        if (!isDeepStrictEqual(verdictInputs(current), verdictInputs(state)))
          controller.abort(new Superseded(current));
      }
      handled = text;
    };
    let looking: Promise<void> | undefined;
    // If a look fails, the job of the newer event still corrects the verdict afterwards.
    const poll = (): Promise<void> =>
      (looking ??= look()
        .catch(() => undefined)
        .finally(() => (looking = undefined)));
    const timer = setInterval(() => void poll(), POLL_MS);
    try {
      const result = await work(controller.signal);
      await poll();
      controller.signal.throwIfAborted();
      return result;
    } finally {
      clearInterval(timer);
    }
  });
}
