/** The routes for whoever operates the App: `/ready` and `/metrics`. */
import type { IncomingMessage, ServerResponse } from "node:http";
import type { JobQueue } from "../queue/queue.js";
import { messageOf } from "../system/failure.js";
import type { Metrics } from "./metrics.js";

/** Resolves to whether it answered the request. */
export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

export function operationRoutes(queue: JobQueue, metrics: Metrics): Route {
  return async (request, response) => {
    const path = request.method === "GET" ? request.url?.split("?")[0] : undefined;
    if (path === "/metrics") {
      const text = await metrics.registry.metrics();
      response.writeHead(200, { "content-type": metrics.registry.contentType }).end(text);
    } else if (path === "/ready") {
      const state = await queue
        .probe()
        .then(() => queue.depth())
        .then(
          (depth) => ({ ready: true, ...depth }),
          (error: unknown) => ({ ready: false, reason: messageOf(error) }),
        );
      response
        .writeHead(state.ready ? 200 : 503, { "content-type": "application/json" })
        .end(JSON.stringify(state));
    } else return false;
    return true;
  };
}
