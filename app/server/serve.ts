/**
 * This folder has the App's two long-running commands, and wires the other folders together. Enter
 * at `serve`, which receives webhooks (`webhooks.ts`) and runs their jobs unless workers on Redis
 * do, or at `work` in `work.ts`, which is such a worker. `config.ts` has their variables.
 */
import { redeliverer } from "../github/redelivery.js";
import { LocalQueue } from "../queue/local-queue.js";
import type { JobQueue } from "../queue/queue.js";
import { repeat } from "../system/repeat.js";
import { startRunner, startWithdrawals } from "../worker/runner.js";
import { hasCredentials, loadVariables, readConfig } from "./config.js";
import { EVENTS } from "./events.js";
import { untilSignalled } from "./lifetime.js";
import { createLog } from "./log.js";
import { operationRoutes } from "./routes.js";
import { createServices } from "./services.js";
import { listenForWebhooks } from "./webhooks.js";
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
    ? new (await import("../queue/redis-queue.js")).RedisQueue(
        config.REDIS_URL,
        config.TYPEGATE_TAKEOVER_SECONDS,
        log,
      )
    : await LocalQueue.open(config.TYPEGATE_DATA_DIR, log);
  const services = createServices(config, log, queue);

  const stopListening = await listenForWebhooks(services, operationRoutes(queue, services.metrics));
  const runner = config.REDIS_URL ? startWithdrawals(services) : await startRunner(services);
  const stopRedelivering = repeat(
    config.TYPEGATE_REDELIVERY_SECONDS,
    log,
    "ask for failed deliveries",
    redeliverer(services.github, {
      events: EVENTS,
      log,
      history: {
        load: () => queue.loadRecord("redeliveries"),
        save: (text) => queue.saveRecord("redeliveries", text),
      },
      onRedelivery: () => services.metrics.redeliveries.inc(),
    }),
  );
  log.info({ queue: config.REDIS_URL ? "redis" : "spool" }, "Ready");

  log.info({ signal: await signalled }, "Draining");
  stopRedelivering();
  await Promise.all([stopListening(), runner.drain()]);
  await queue.close();
  log.info("Stopped");
}
