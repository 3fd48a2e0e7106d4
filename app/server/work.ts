/** `typegate worker`: runs the jobs that `typegate serve` puts into Redis. */
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { RedisQueue } from "../queue/redis-queue.js";
import { startRunner } from "../worker/runner.js";
import { loadVariables, readConfig } from "./config.js";
import { untilSignalled } from "./lifetime.js";
import { createLog } from "./log.js";
import { operationRoutes, type Route } from "./routes.js";
import { createServices } from "./services.js";

/** Resolves once the worker has been told to stop, and has drained. */
export async function work(): Promise<void> {
  const config = readConfig(loadVariables(), "worker");
  const log = await createLog(config);
  const signalled = untilSignalled();
  const queue = new RedisQueue(config.REDIS_URL ?? "", config.TYPEGATE_TAKEOVER_SECONDS, log);
  const services = createServices(config, log, queue);
  const port = config.TYPEGATE_WORKER_PORT;
  const server =
    port === undefined
      ? undefined
      : await listen(config.HOST, port, operationRoutes(queue, services.metrics));
  const runner = await startRunner(services);
  log.info({ queue: "redis" }, "Ready");

  log.info({ signal: await signalled }, "Draining");
  await runner.drain();
  server?.close();
  await queue.close();
  log.info("Stopped");
}

async function listen(host: string, port: number, route: Route): Promise<Server> {
  const server = createServer((request, response) => {
    route(request, response).then(
      (answered) => answered || response.writeHead(404).end(),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(port, host), "listening");
  return server;
}
