import type { Logger } from "pino";
import type { RepositoryClient } from "../github/client.js";
import type { PackageStore } from "../packages/store.js";
import type { CacheDirectory } from "./cache-directory.js";
import type { CheckerPool } from "./checker-pool.js";
import type { Job } from "./job.js";
import type { Repositories } from "./repositories.js";
import type { Services } from "./services.js";

/** What a process that runs jobs has one of. */
export interface Workshop extends Services {
  readonly cache: CacheDirectory;
  readonly repositories: Repositories;
  /** Absent if the operator wants no third-party types. */
  readonly packages: PackageStore | undefined;
  readonly checkers: CheckerPool;
}

/** `packages` is part of `check`. `queue` counts from the webhook to the first try. */
export type Phase = "queue" | "prepare" | "fetch" | "packages" | "check" | "publish";

/** One try of a job about a commit. */
export interface Attempt extends Workshop {
  readonly job: Job;
  /** Names the delivery in every line. */
  readonly log: Logger;
  readonly client: RepositoryClient;
  readonly signal: AbortSignal;
  readonly timed: <T>(phase: Phase, work: Promise<T>) => Promise<T>;
}
