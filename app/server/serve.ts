/** `typegate serve`: receives webhooks and, unless workers on Redis do it, runs their jobs. */
import { GitHubApp } from "../github/client.js";
import { redeliverer } from "../github/redelivery.js";
import { listenForWebhooks } from "../github/webhooks.js";
import { LocalQueue } from "../jobs/local-queue.js";
import type { JobQueue } from "../jobs/queue.js";
import { startRunner } from "../jobs/runner.js";
import type { Services } from "../jobs/services.js";
import { hasCredentials, loadVariables, readConfig } from "./config.js";
import { repeat, untilSignalled } from "./lifetime.js";
import { createLog } from "./log.js";
import { createMetrics } from "./metrics.js";
import { operationRoutes } from "./routes.js";
import { runWizard } from "./wizard.js";

/** Resolves once the server has been told to stop, and has drained. */
export async function serve(): Promise<void> {
  const variables = loadVariables();
  if (!hasCredentials(variables) && variables.NODE_ENV !== "production")
    return runWizard(variables);

  const config = readConfig(variables, "serve");
  const log = await createLog(config);
  const signalled = untilSignalled();
  const queue: JobQueue = config.REDIS_URL
    ? new (await import("../jobs/redis-queue.js")).RedisQueue(
        config.REDIS_URL,
        config.TYPEGATE_TAKEOVER_SECONDS,
        log,
      )
    : await LocalQueue.open(config.TYPEGATE_DATA_DIR, log);
  const services: Services = {
    config,
    log,
    queue,
    metrics: createMetrics(queue),
    github: new GitHubApp(config),
  };

  const stopListening = await listenForWebhooks(services, operationRoutes(queue, services.metrics));
  const runner = config.REDIS_URL ? undefined : await startRunner(services);
  const stopRedelivering = repeat(
    config.TYPEGATE_REDELIVERY_SECONDS,
    log,
    "ask for failed deliveries",
    redeliverer(services),
  );
  log.info({ queue: config.REDIS_URL ? "redis" : "spool" }, "Ready");

  log.info({ signal: await signalled }, "Draining");
  stopRedelivering();
  await Promise.all([stopListening(), runner?.drain()]);
  await queue.close();
  log.info("Stopped");
}
