/**
 * This folder stores jobs until they are done. Enter at `submit` in `submit.ts` to add one, and at
 * `JobQueue.work` to run them. `LocalQueue` implements the queue on one machine's disk, and
 * `RedisQueue` for several machines. `job.ts` has the stored format.
 */
import type { Channel, Job } from "./job.js";

/** A job that a runner has taken from the queue. */
export interface Claim {
  readonly job: Job;
  /**
   * Aborts when the job must be given back: at the end of a drain, or if another worker took it.
   */
  readonly signal: AbortSignal;
  /** Stores the job's counters, so that they outlive this process. */
  save(job: Job): Promise<void>;
}

export type HandlerResult = "done" | { readonly retryAt: number };
export type Handler = (claim: Claim) => Promise<HandlerResult>;

export interface QueueDepth {
  readonly waiting: number;
  readonly running: number;
}

/**
 * Hands each job to a handler at least once, one job of a lane at a time, and lets installations
 * take turns.
 */
export interface JobQueue {
  /** Resolves once the job is stored. A job that is in the queue already is not added again. */
  add(job: Job): Promise<void>;
  work(channel: Channel, concurrency: number, handler: Handler): void;
  /** Starts no more jobs, and waits for the running ones. After `graceMs` they are given back. */
  drain(graceMs: number): Promise<void>;
  close(): Promise<void>;

  /** Leaves a hint for running jobs and for other workers. No verdict may depend on one. */
  note(key: string, value: string, ttlMs: number): Promise<void>;
  recall(key: string): Promise<string | undefined>;

  /** Like a note, but kept through a restart. `name` is a plain word. */
  saveRecord(name: string, text: string): Promise<void>;
  loadRecord(name: string): Promise<string | undefined>;

  depth(): Promise<QueueDepth>;
  /** Rejects, with the reason, unless the queue could store a job now. */
  probe(): Promise<void>;
}

/**
 * The pause after a handler has itself failed, or before a job of a later release is seen again.
 */
export const SET_ASIDE_MS = 30_000;
