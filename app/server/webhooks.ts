/** Probot's server. A webhook is verified, stored as a job and acknowledged, and nothing else. */
import type { IncomingMessage } from "node:http";
import { Probot, ProbotOctokit, Server } from "probot";
import { z } from "zod";
import { createJob, type Task, taskSchema } from "../queue/job.js";
import { submit } from "../queue/submit.js";
import { MEGABYTE } from "../system/disk-usage.js";
import { EVENTS, taskOf, WARM_UP_EVENTS, warmUpsOf } from "./events.js";
import type { Route } from "./routes.js";
import type { Services } from "./services.js";

/** GitHub sends nothing larger. */
const MAX_BODY_BYTES = 25 * MEGABYTE;
const CLOSE_GRACE_MS = 5000;

/** Resolves, once it listens, to what stops the server. */
export async function listenForWebhooks(
  services: Services,
  routes: Route,
): Promise<() => Promise<void>> {
  const { config, log } = services;
  const Configured = Probot.defaults({
    appId: config.APP_ID,
    privateKey: config.privateKey,
    secret: config.WEBHOOK_SECRET,
    baseUrl: config.apiUrl,
    // Handlers call no API, so the client that Probot makes for each event need not be paced.
    Octokit: ProbotOctokit.defaults({ throttle: { enabled: false } }),
  });
  class Guarded extends Configured {
    override async getNodeMiddleware(): Promise<Route> {
      const receive = await super.getNodeMiddleware();
      return async (request, response) => {
        // Probot's wizard registers "/" as the hook URL when it is given none.
        const path = request.url?.split("?")[0]?.replace(/(?<=.)\/$/, "");
        if (request.method !== "POST" || (path !== "/" && path !== config.WEBHOOK_PATH))
          return false;
        const body = await readBody(request);
        if (body === undefined)
          response.writeHead(413, { connection: "close" }).end("A webhook is at most 25 MB.\n");
        else await receive(Object.assign(request, { body, url: config.WEBHOOK_PATH }), response);
        return true;
      };
    }
  }
  const server = new Server({
    Probot: Guarded,
    // Probot logs every request with its headers, health checks included, and has no switch for it.
    log: log.level === "info" ? log.child({}, { level: "warn" }) : log,
    host: config.HOST,
    port: config.PORT,
    webhookPath: config.WEBHOOK_PATH,
    webhookProxy: config.WEBHOOK_PROXY_URL,
    enableStaticFiles: false,
  });
  await server.load((app, { addHandler }) => {
    app.on([...EVENTS], ({ id, name, payload }) =>
      accept(services, id.slice(0, 100), name, payload, () => [taskOf(payload) ?? []].flat()),
    );
    app.on([...WARM_UP_EVENTS], ({ id, name, payload }) =>
      accept(services, id.slice(0, 100), name, payload, () => warmUpsOf(payload)),
    );
    addHandler(routes);
  });
  const http = await server.start();
  log.info(`Listening on http://${server.host}:${server.port}`);
  // Longer than a load balancer keeps an idle connection, so that it never reuses a closed one.
  http.keepAliveTimeout = 75_000;
  return async () => {
    const timer = setTimeout(() => http.closeAllConnections(), CLOSE_GRACE_MS);
    await server.stop();
    clearTimeout(timer);
  };
}

/** Probot would read a body of any size before it looks at the signature. */
function readBody(request: IncomingMessage): Promise<string | undefined> {
  if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size <= MAX_BODY_BYTES) chunks.push(chunk);
      else resolve(undefined);
    });
    request.on("end", () => resolve(Buffer.concat(chunks).toString()));
    request.on("error", reject);
  });
}

async function accept(
  { config, log, metrics, queue }: Services,
  delivery: string,
  event: string,
  payload: { action?: string; installation?: { id: number } | null },
  tasksOf: () => Task[],
): Promise<void> {
  const record = (result: string, job?: string): void => {
    metrics.webhooks.inc({ event, result });
    log.info({ delivery, event, action: payload.action, job, result }, "Webhook");
  };
  const refuse = (result: string, status: number, message: string): Error => {
    record(result);
    return Object.assign(new Error(message), { status });
  };

  let jobs;
  try {
    jobs = tasksOf().map((task) =>
      createJob(
        delivery,
        z.int().positive().parse(payload.installation?.id),
        taskSchema.parse(task),
      ),
    );
  } catch (error) {
    const detail =
      error instanceof z.ZodError
        ? `: ${error.issues.map(({ path }) => path.join(".") || "installation").join(", ")}`
        : "";
    throw refuse("malformed", 400, `The payload lacks what a ${event} event has${detail}.`);
  }

  // The jobs of one event are all of one account.
  const [job] = jobs;
  if (!job) return record("ignored");
  const allowed = config.TYPEGATE_ALLOWED_ACCOUNTS?.toLowerCase()
    .split(",")
    .map((name) => name.trim());
  if (
    allowed &&
    job.task.kind !== "forget" &&
    !allowed.includes(job.task.repository.owner.toLowerCase())
  )
    return record("not-allowed");

  try {
    await Promise.all(jobs.map((each) => submit(queue, each)));
  } catch (err) {
    log.error({ err, delivery }, "Could not store a job");
    // GitHub records the delivery as failed, which is how it is found and sent again.
    throw refuse("not-stored", 503, "The job could not be stored.");
  }
  record("queued", job.id);
}
