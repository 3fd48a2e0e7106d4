/** How a running job learns that its pull request has changed, on whichever machine it runs. */
import { isDeepStrictEqual } from "node:util";
import type { RepositoryClient } from "../github/client.js";
import { currentPull } from "../github/pulls.js";
import { pullStateSchema, type Job, type PullState, type PullTask } from "./job.js";
import type { JobQueue } from "./queue.js";
import { underSignal } from "./signals.js";

const POLL_MS = 200;
const NEWS_TTL_MS = 600_000;

/** The job's work is for a state that the pull request has left. */
export class Outdated extends Error {
  constructor(readonly state: PullState) {
    super("The pull request has changed.");
  }
}

const keyOf = (task: PullTask): string => `pull:${task.repository.id}:${task.number}`;
const essence = ({ headSha, baseRef, open, draft, accepted }: PullState): unknown => [
  headSha,
  baseRef,
  open,
  draft,
  accepted,
];

/** Stores a job, and tells the jobs of the same pull request what its event showed. */
export async function submit(queue: JobQueue, job: Job): Promise<void> {
  const { task } = job;
  await Promise.all([
    queue.add(job),
    task.kind === "pull" &&
      task.seen &&
      queue.note(keyOf(task), JSON.stringify(task.seen), NEWS_TTL_MS).catch(() => undefined),
  ]);
}

/** Runs `work`, and rejects with `Outdated` as soon as the pull request is no longer in `state`. */
export function whileCurrent<T>(
  { queue, client, signal }: { queue: JobQueue; client: RepositoryClient; signal: AbortSignal },
  task: PullTask,
  state: PullState,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  return underSignal(signal, async (controller) => {
    let handled: string | undefined;
    const look = async (): Promise<void> => {
      const text = await queue.recall(keyOf(task));
      if (text === undefined || text === handled) return;
      const news = pullStateSchema.parse(JSON.parse(text));
      // A late delivery looks like news, so GitHub is asked before anything is cancelled.
      if (news.updatedAt >= state.updatedAt && !isDeepStrictEqual(essence(news), essence(state))) {
        const current = await currentPull(client, task.number, news);
        if (!isDeepStrictEqual(essence(current), essence(state)))
          controller.abort(new Outdated(current));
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
