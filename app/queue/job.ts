/**
 * A job, as the spool and Redis store it. It holds no secret.
 *
 * A job is a reminder, not an order: "see that this commit has the verdict that it should have
 * now". Running one late or twice is therefore harmless.
 *
 * Every release must read what every earlier one stored. Add optional fields freely; for anything
 * else raise `JOB_VERSION` and convert the older form in `decodeJob`.
 */
import { z } from "zod";
import type { PullState } from "../github/pulls.js";
import { digest } from "../system/digest.js";

export const JOB_VERSION = 1;

const id = z.int().positive();
const sha = z.string().regex(/^[0-9a-f]{40}$/);

const repository = z.object({
  id,
  owner: z.string(),
  name: z.string(),
  cloneUrl: z.string(),
  htmlUrl: z.string(),
});

export const pullStateSchema = z.object({
  headSha: sha,
  baseRef: z.string(),
  open: z.boolean(),
  draft: z.boolean(),
  accepted: z.boolean(),
  updatedAt: z.number(),
  before: z.string().optional(),
}) satisfies z.ZodType<PullState>;

const commit = { repository, headSha: sha };
/** `force` asks for a new run even if the commit has a verdict for the same inputs. */
export const taskSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("pull"),
    ...commit,
    number: id,
    seen: pullStateSchema.optional(),
    force: z.boolean(),
  }),
  z.object({
    kind: z.literal("merge-group"),
    ...commit,
    baseSha: sha,
    number: id.optional(),
    force: z.boolean(),
  }),
  z.object({ kind: z.literal("suite"), ...commit }),
  z.object({ kind: z.literal("forget"), repositoryIds: z.array(id).optional() }),
]);

const jobSchema = z.object({
  version: z.literal(JOB_VERSION),
  id: z.string().regex(/^[0-9a-f]+$/),
  delivery: z.string(),
  installation: id,
  receivedAt: z.number(),
  task: taskSchema,
  /** Tries that ended in an error. */
  failures: z.int(),
  /** Tries that began and never ended. Counted before each try, and taken back after it. */
  interruptions: z.int(),
});

export type Repository = z.infer<typeof repository>;
export type Task = z.infer<typeof taskSchema>;
export type PullTask = Extract<Task, { kind: "pull" }>;
export type CheckTask = Extract<Task, { kind: "pull" | "merge-group" }>;
export type Job = z.infer<typeof jobSchema>;

/** The same delivery gives the same id, however often it arrives. */
export function createJob(delivery: string, installation: number, task: Task): Job {
  return {
    version: JOB_VERSION,
    id: digest(delivery, installation, task),
    delivery,
    installation,
    receivedAt: Date.now(),
    task,
    failures: 0,
    interruptions: 0,
  };
}

/** Jobs of one lane never run together. Check runs belong to commits, so a lane is a commit. */
export function laneOf({ task, installation }: Job): string {
  return task.kind === "forget" ? `${installation}` : `${task.repository.id}-${task.headSha}`;
}

/** A job from a later release is "newer": it is left for a process that can read it. */
export function decodeJob(stored: unknown): Job | "newer" | "unreadable" {
  const versioned = z.object({ version: z.number() }).safeParse(stored);
  if (versioned.success && versioned.data.version > JOB_VERSION) return "newer";
  return jobSchema.safeParse(stored).data ?? "unreadable";
}
