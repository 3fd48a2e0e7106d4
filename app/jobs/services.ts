import type { Logger } from "pino";
import type { GitHubApp } from "../github/client.js";
import type { Config } from "../server/config.js";
import type { Metrics } from "../server/metrics.js";
import type { JobQueue } from "./queue.js";

/** What a process has one of, whether it receives webhooks or runs jobs. */
export interface Services {
  readonly config: Config;
  readonly log: Logger;
  readonly metrics: Metrics;
  readonly queue: JobQueue;
  readonly github: GitHubApp;
}
