/** What the code that runs jobs is given, from the process down to one try. */
import type { Logger } from "pino";
import type { Counter, Gauge, Histogram } from "prom-client";
import type { GitHubApp, RepositoryClient } from "../github/client.js";
import type { PackageStore, PackageStoreOptions } from "../packages/store.js";
import type { Job } from "../queue/job.js";
import type { JobQueue } from "../queue/queue.js";
import type { CacheDirectory } from "../system/cache-directory.js";
import type { CheckerPool } from "./checker-pool.js";
import type { Repositories } from "./repositories.js";

/** `.env.example` explains each of these under the variable that sets it. */
export interface WorkerOptions {
  readonly dataDirectory: string;
  /** The only origin to which git sends a token. */
  readonly gitOrigin: string;
  /** Absent if the operator wants no third-party types. */
  readonly index: Pick<PackageStoreOptions, "indexUrl" | "tool"> | undefined;
  readonly concurrency: number;
  readonly jobSeconds: number;
  readonly jobMemoryMegabytes: number;
  readonly maxDownloadMegabytes: number;
  readonly maxFiles: number;
  readonly cacheMegabytes: number;
  readonly retrySeconds: number;
  readonly drainSeconds: number;
  readonly sweepSeconds: number;
}

export interface WorkerMetrics {
  readonly jobs: Counter<"result">;
  readonly verdicts: Counter<"conclusion">;
  readonly cache: Counter<"cache" | "result">;
  readonly cacheBytes: Gauge;
  readonly phases: Histogram<"phase">;
}

/** What the entry point supplies. */
export interface WorkerContext {
  readonly options: WorkerOptions;
  readonly log: Logger;
  readonly metrics: WorkerMetrics;
  readonly queue: JobQueue;
  readonly github: GitHubApp;
}

/** Shared by all the jobs of a process. */
export interface WorkerServices extends WorkerContext {
  readonly cache: CacheDirectory;
  readonly repositories: Repositories;
  /** Absent if the operator wants no third-party types. */
  readonly packages: PackageStore | undefined;
  readonly checkers: CheckerPool;
}

/** `packages` is part of `check`. `queue` counts from the webhook to the first try. */
export type Phase = "queue" | "prepare" | "fetch" | "packages" | "check" | "publish";

/** One try of a job about a commit. */
export interface Attempt extends WorkerContext {
  readonly job: Job;
  /** Names the delivery in every line. */
  readonly log: Logger;
  readonly client: RepositoryClient;
  readonly signal: AbortSignal;
  readonly timed: <T>(phase: Phase, work: Promise<T>) => Promise<T>;
}

/** A try of a job that may compare revisions. */
export type CheckAttempt = Attempt & WorkerServices;
