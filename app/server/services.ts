/** Builds the API client, the metrics and the worker's options from the configuration. */
import type { Logger } from "pino";
import { GitHubApp } from "../github/client.js";
import type { JobQueue } from "../queue/queue.js";
import type { WorkerContext, WorkerOptions } from "../worker/services.js";
import type { Config } from "./config.js";
import { createMetrics, type Metrics } from "./metrics.js";

/** Shared by the whole process, whether it receives webhooks or runs jobs. */
export interface Services extends WorkerContext {
  readonly config: Config;
  readonly metrics: Metrics;
}

export function createServices(config: Config, log: Logger, queue: JobQueue): Services {
  const github = new GitHubApp({
    appId: Number(config.APP_ID),
    privateKey: config.privateKey,
    apiUrl: config.apiUrl,
    writesPerMinute: config.TYPEGATE_WRITES_PER_MINUTE,
    retrySeconds: config.TYPEGATE_RETRY_SECONDS,
  });
  return {
    config,
    options: workerOptions(config),
    log,
    queue,
    metrics: createMetrics(queue),
    github,
  };
}

function workerOptions(config: Config): WorkerOptions {
  const { TYPEGATE_INDEX_URL: indexUrl, TYPEGATE_INSTALLER: tool } = config;
  return {
    dataDirectory: config.TYPEGATE_DATA_DIR,
    gitOrigin: config.gitOrigin,
    index: indexUrl === "none" ? undefined : { indexUrl, tool },
    concurrency: config.TYPEGATE_CONCURRENCY,
    jobSeconds: config.TYPEGATE_JOB_SECONDS,
    jobMemoryMegabytes: config.TYPEGATE_JOB_MEMORY_MB,
    maxDownloadMegabytes: config.TYPEGATE_MAX_DOWNLOAD_MB,
    maxFiles: config.TYPEGATE_MAX_FILES,
    cacheMegabytes: config.TYPEGATE_CACHE_MB,
    retrySeconds: config.TYPEGATE_RETRY_SECONDS,
    drainSeconds: config.TYPEGATE_DRAIN_SECONDS,
    sweepSeconds: config.TYPEGATE_SWEEP_SECONDS,
  };
}
