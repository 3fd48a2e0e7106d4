/**
 * A job, as the spool and Redis store it. It holds no secret.
 *
 * A job is idempotent: it gives a commit the verdict that it should have at the time the job runs.
 * Running one late or twice is therefore harmless.
 *
 * Every release must read what every earlier one stored. Add optional fields freely; for anything
 * else raise `JOB_VERSION` and convert the older form in `decodeJob`.
 */
import { z } from "zod";
import type { PullState } from "../github/pulls.js";
import type { Review } from "../github/reviews.js";
import { digest } from "../system/digest.js";

/** Version 2 adds warm-ups. Other jobs are still stored as version 1, which every release reads. */
export const JOB_VERSION = 2;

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

const review = z.object({
  present: z.array(z.string()),
  comments: z.array(
    z.object({ path: z.string(), line: z.int(), fingerprint: z.string(), body: z.string() }),
  ),
}) satisfies z.ZodType<Review>;

const commit = { repository, headSha: sha };
/** `force` asks for a new run even if the commit has a verdict for the same inputs. */
export const taskSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("pull"),
    ...commit,
    number: id,
    seen: pullStateSchema.optional(),
    force: z.boolean(),
    // A release that knows neither of these takes the job for a plain check, which does no harm.
    /** The event may invalidate a passing run. The job withdraws it, and queues the check. */
    withdraw: z.boolean().optional(),
    /** The job posts these comments and does nothing else. */
    review: review.optional(),
  }),
  z.object({
    kind: z.literal("merge-group"),
    ...commit,
    /** The group's parent: the entry ahead of it, if there is one. */
    baseSha: sha,
    /** The branch that the group is to join. Without it, that is its pull request's base. */
    baseRef: z.string().optional(),
    number: id.optional(),
    force: z.boolean(),
  }),
  z.object({ kind: z.literal("suite"), ...commit }),
  z.object({
    kind: z.literal("warm-up"),
    repository: repository.pick({ id: true, owner: true, name: true }),
  }),
  z.object({ kind: z.literal("forget"), repositoryIds: z.array(id).optional() }),
]);

const jobSchema = z.object({
  version: z.literal([1, JOB_VERSION]),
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

export type GitHubRepository = z.infer<typeof repository>;
export type Task = z.infer<typeof taskSchema>;
export type PullTask = Extract<Task, { kind: "pull" }>;
export type GroupTask = Extract<Task, { kind: "merge-group" }>;
export type WarmUpTask = Extract<Task, { kind: "warm-up" }>;
export type CheckTask = Extract<Task, { kind: "pull" | "merge-group" }>;
export type Job = z.infer<typeof jobSchema>;

/** The same delivery gives the same id, however often it arrives. */
export function createJob(delivery: string, installation: number, task: Task): Job {
  return {
    version: task.kind === "warm-up" ? JOB_VERSION : 1,
    id: digest(delivery, installation, task),
    delivery,
    installation,
    receivedAt: Date.now(),
    task,
    failures: 0,
    interruptions: 0,
  };
}

/** A job that `job` leads to. Every try of `job` gives it the same id. */
export function followUpOf(job: Job, task: Task): Job {
  const next = createJob(job.delivery, job.installation, task);
  // A rerun can be the very task that led here, and must not be taken for a repeat of it.
  return { ...next, id: digest(job.id, next.id) };
}

/** Each channel has slots of its own, so that its jobs never wait behind those of another. */
export const CHANNELS = ["checks", "withdrawals", "reviews", "warmUps"] as const;
export type Channel = (typeof CHANNELS)[number];

export function channelOf({ task }: Job): Channel {
  if (task.kind === "warm-up") return "warmUps";
  if (task.kind !== "pull") return "checks";
  return task.review ? "reviews" : task.withdraw ? "withdrawals" : "checks";
}

export interface Lanes {
  /** Jobs of one lane never run together. */
  readonly own: string;
  /** A lane that must be free for the job to start, and that it does not hold. */
  readonly after?: string;
}

/** Check runs belong to commits, and comments to pull requests. Comments follow the verdict. */
export function lanesOf({ task, installation }: Job): Lanes {
  if (task.kind === "forget") return { own: `${installation}` };
  if (task.kind === "warm-up") return { own: `${task.repository.id}-warm-up` };
  const commitLane = `${task.repository.id}-${task.headSha}`;
  return task.kind === "pull" && task.review
    ? { own: `${task.repository.id}-review-${task.number}`, after: commitLane }
    : { own: commitLane };
}

/** A job from a later release is "newer": it is left for a process that can read it. */
export function decodeJob(stored: unknown): Job | "newer" | "unreadable" {
  const versioned = z.object({ version: z.number() }).safeParse(stored);
  if (versioned.success && versioned.data.version > JOB_VERSION) return "newer";
  return jobSchema.safeParse(stored).data ?? "unreadable";
}
