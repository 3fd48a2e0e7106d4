/** Stores jobs, and tells the running jobs of a pull request what its latest event showed. */
import type { Job, PullTask } from "./job.js";
import type { JobQueue } from "./queue.js";

const NOTE_TTL_MS = 600_000;

/** The key of the note that holds the state in a pull request's latest event. */
export const latestStateKey = (task: PullTask): string =>
  `pull:${task.repository.id}:${task.number}`;

export async function submit(queue: JobQueue, job: Job): Promise<void> {
  const { task } = job;
  await Promise.all([
    queue.add(job),
    task.kind === "pull" &&
      task.seen &&
      queue
        .note(latestStateKey(task), JSON.stringify(task.seen), NOTE_TTL_MS)
        .catch(() => undefined),
  ]);
}
