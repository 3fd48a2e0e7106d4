import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Queue } from "bullmq";
import { Redis } from "ioredis";
import { describe, expect, test } from "vitest";
import { PullRequest, rerunAll, webhook } from "../support/github/activity.js";
import { freePort, hasRedis, until } from "../support/server/processes.js";
import {
  BREAKING,
  errors,
  FETCH,
  filesUnder,
  HARMLESS,
  hold,
  places,
  PROJECT,
  UPDATE_RUN,
} from "../support/server/scenes.js";
import { ownDeployment } from "./shared.js";

if (!hasRedis())
  process.stderr.write("Skipping the tests of the Redis queue: redis-server is not on the PATH.\n");

async function onRedis(variables = {}) {
  const app = await ownDeployment({
    TYPEGATE_CONCURRENCY: "1",
    TYPEGATE_SWEEP_SECONDS: "0.2",
    ...variables,
  });
  const redis = await app.redis();
  await app.serve();
  return { app, redis };
}

describe.skipIf(!hasRedis())("on Redis", () => {
  test("the server only receives, and a worker lets installations take turns", async () => {
    const { app } = await onRedis();
    const busy = app.github.createRepository(PROJECT);
    const quiet = new PullRequest(
      app.github.createRepository(PROJECT, { installation: 2 }),
      BREAKING,
    );
    await app.send(
      ...[1, 2, 3, 4].map((i) => new PullRequest(busy, { "README.md": `${i}` }).opened),
      quiet.opened,
      quiet.opened,
    );
    expect(await app.metric('typegate_queue_jobs{state="waiting"}')).toBe(5);
    expect(app.github.runs).toEqual([]);

    const port = await freePort();
    const worker = await app.worker({ WEBHOOK_SECRET: undefined, TYPEGATE_WORKER_PORT: `${port}` });
    await app.settle();
    expect(app.github.runs.map((run) => run.conclusion)).toEqual([
      "success",
      "failure",
      "success",
      "success",
      "success",
    ]);
    expect(
      await app.metric('typegate_verdicts_total{conclusion="success"}', `http://127.0.0.1:${port}`),
    ).toBe(4);

    const stored = Buffer.concat([
      ...filesUnder(join(app.directory, "appendonlydir")).values(),
    ]).toString();
    expect(stored).toContain(quiet.head);
    for (const secret of [...app.github.tokens.keys(), app.github.secret, "PRIVATE KEY"])
      expect(stored).not.toContain(secret);
    expect(await worker.kill("SIGTERM")).toBe(0);
    expect(await app.server.kill("SIGTERM")).toBe(0);
  });

  test("a dead worker's job is taken over, and the same run is finished", async () => {
    const { app } = await onRedis({ TYPEGATE_TAKEOVER_SECONDS: "3" });
    const pull = new PullRequest(app.github.createRepository(PROJECT), { "new.py": errors(120) });
    const update = hold(app.github, UPDATE_RUN, 2);
    const doomed = await app.worker();
    await app.send(pull.opened);
    await update.reached();
    await app.worker();
    await doomed.kill();
    update.release();
    await app.settle();
    expect(app.github.runs).toMatchObject([
      { conclusion: "failure", title: "120 blocking, 0 advisory" },
    ]);
    expect([
      app.github.runs[0].annotations.length,
      new Set(places(app.github.runs[0])).size,
    ]).toEqual([120, 120]);
  });

  test("two workers share no commit, hear of a push, and both forget an installation", async () => {
    const { app } = await onRedis();
    const workers = await Promise.all([app.worker(), app.worker()]);
    const pull = new PullRequest(app.github.createRepository(PROJECT), BREAKING);
    const older = pull.head;
    const fetch = hold(app.github, FETCH);
    await app.send(pull.opened);
    await fetch.reached();

    // The idle worker passes over the job on the busy commit, and runs the one behind it.
    const bystander = new PullRequest(pull.repository, HARMLESS);
    const waiting = rerunAll(pull.repository, older);
    await app.send(waiting, bystander.opened);
    await until(
      "the bystander's verdict",
      () => app.github.runsOn(pull.repository, bystander.head)[0]?.conclusion,
    );
    expect(
      workers.flatMap(({ logs }) => logs).filter(({ delivery }) => delivery === waiting.guid),
    ).toEqual([]);

    await app.settle(pull.push(HARMLESS));
    fetch.release();
    expect(app.github.runsOn(pull.repository, older)).toMatchObject([{ conclusion: "cancelled" }]);
    expect(app.github.runsOn(pull.repository, pull.head)).toMatchObject([
      { conclusion: "failure" },
    ]);

    const caches = () =>
      [0, 1].filter((slot) =>
        existsSync(join(app.dataDirectory, `cache/${slot}/repositories/1-${pull.repository.id}`)),
      );
    expect(caches()).toEqual([0, 1]);
    await app.settle(webhook("installation", "deleted", 1, {}));
    await until("both caches to go", () => caches().length === 0);
  });

  test("while Redis is down webhooks are refused, and afterwards asked for again", async () => {
    const { app, redis } = await onRedis({ TYPEGATE_REDELIVERY_SECONDS: "0.5" });
    await app.worker();
    const pull = new PullRequest(app.github.createRepository(PROJECT), BREAKING);
    await redis.kill();
    await until(
      "the server not to be ready",
      async () => (await fetch(`${app.url}/ready`)).status === 503,
    );
    expect(await app.github.deliver(pull.opened)).toBe(503);
    await app.redis();
    expect(await until("the verdict", () => app.github.runs[0]?.conclusion)).toBe("failure");
  });

  test("a job from an earlier release is run, and one from a later release is kept", async () => {
    const { app } = await onRedis();
    const connection = new Redis(app.variables.REDIS_URL, { maxRetriesPerRequest: null });
    const queue = new Queue("jobs", { connection, prefix: "typegate" });
    await queue.add("other", { version: 99 }, { jobId: "later" });
    await queue.add(
      "forget",
      JSON.parse(readFileSync(new URL("stored-jobs/v1-forget.json", import.meta.url), "utf8")),
    );
    const worker = await app.worker();
    await until("the job", () => worker.logged("Job").length > 0);
    expect(worker.logged("Job")).toMatchObject([{ job: "f0", result: "done" }]);
    expect(await queue.getJobState("later")).toBe("delayed");
    await queue.close();
    connection.disconnect();
  });
});
