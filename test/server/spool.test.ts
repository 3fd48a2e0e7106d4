import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeJob } from "../../app/queue/job.js";
import { PullRequest } from "../support/github/activity.js";
import { until } from "../support/server/processes.js";
import {
  BREAKING,
  CREATE_RUN,
  errors,
  FETCH,
  HARMLESS,
  hold,
  inject,
  places,
  PROJECT,
  UPDATE_RUN,
} from "../support/server/scenes.js";
import { ownDeployment } from "./shared.js";

const spooled = (app) =>
  readdirSync(join(app.dataDirectory, "spool")).filter((name) => name.endsWith(".json"));

describe("after SIGKILL", () => {
  test("at each step in turn, restarts finish the same run with each annotation once", async () => {
    const app = await ownDeployment();
    const pull = new PullRequest(app.github.createRepository(PROJECT), { "new.py": errors(120) });
    for (const [i, pattern] of [CREATE_RUN, FETCH, UPDATE_RUN, UPDATE_RUN].entries()) {
      // The last time, two requests go through: the second of them completes the run.
      const request = hold(app.github, pattern, i === 3 ? 2 : 1);
      await app.serve();
      if (i === 0) await app.send(pull.opened);
      await request.reached();
      await app.server.kill();
      // GitHub carries out the request, and nobody hears the answer.
      request.release();
    }
    expect(spooled(app)).toHaveLength(1);
    await app.serve();
    await app.settle();
    const runs = app.github.runsOn(pull.repository, pull.head);
    expect(runs).toMatchObject([{ status: "completed", title: "120 blocking, 0 advisory" }]);
    expect([runs[0].annotations.length, new Set(places(runs[0])).size]).toEqual([120, 120]);
    expect(spooled(app)).toEqual([]);
  });

  test("a run that holds part of another verdict is replaced", async () => {
    const app = await ownDeployment();
    const pull = new PullRequest(app.github.createRepository(PROJECT), {
      "a.py": errors(60),
      "b.py": errors(1),
    });
    const update = hold(app.github, UPDATE_RUN);
    await app.serve();
    await app.send(pull.opened);
    await update.reached();
    await app.server.kill();
    update.release();
    pull.repository.commitOn("main", { "typegate.toml": '[src]\nexclude = ["a.py"]\n' });
    await app.serve();
    await app.settle();
    expect(app.github.runsOn(pull.repository, pull.head)).toMatchObject([
      { conclusion: "cancelled" },
      { conclusion: "failure", annotations: [{ path: "b.py" }] },
    ]);
  });

  test("a job that keeps taking the server with it stops, and its run says so", async () => {
    const app = await ownDeployment();
    const pull = new PullRequest(app.github.createRepository(PROJECT), HARMLESS);
    for (let deaths = 0; deaths < 5; deaths++) {
      const fetch = hold(app.github, FETCH);
      await app.serve();
      if (deaths === 0) await app.send(pull.opened);
      await fetch.reached();
      await app.server.kill();
      fetch.release("unavailable");
    }
    await app.serve();
    await app.settle();
    expect(app.github.runsOn(pull.repository, pull.head)).toMatchObject([
      { conclusion: "failure", summary: expect.stringContaining("died 5 times") },
    ]);
  });
});

describe("after SIGTERM", () => {
  test("a running job ends, a waiting one is kept, and one that overruns is put back", async () => {
    const app = await ownDeployment({ TYPEGATE_CONCURRENCY: "1" });
    const [first, second] = [1, 2].map(
      () => new PullRequest(app.github.createRepository(PROJECT), BREAKING),
    );
    let fetch = hold(app.github, FETCH);
    await app.serve({ TYPEGATE_DRAIN_SECONDS: "100" });
    await app.send(first.opened, second.opened);
    await fetch.reached();
    const stopped = app.server.kill("SIGTERM");
    await app.server.printed("Draining");
    fetch.release();
    expect(await stopped).toBe(0);
    expect(app.github.runs).toMatchObject([
      { repositoryId: first.repository.id, conclusion: "failure" },
    ]);

    fetch = hold(app.github, FETCH);
    await app.serve({ TYPEGATE_DRAIN_SECONDS: "0.1" });
    await fetch.reached();
    expect(await app.server.kill("SIGTERM")).toBe(0);
    fetch.release();
    expect(
      JSON.parse(readFileSync(join(app.dataDirectory, "spool", spooled(app)[0]), "utf8")),
    ).toMatchObject({ failures: 0, interruptions: 0 });

    await app.serve();
    await app.settle();
    expect(app.github.runs.map((run) => run.title)).toEqual([
      "1 blocking, 0 advisory",
      "1 blocking, 0 advisory",
    ]);
  });
});

describe("the spool", () => {
  const STORED = new URL("stored-jobs/", import.meta.url);

  test.each(readdirSync(STORED))("the stored job %s is read whole", (name) => {
    const stored = JSON.parse(readFileSync(new URL(name, STORED), "utf8"));
    expect(decodeJob(stored)).toMatchObject({
      id: stored.id,
      delivery: stored.delivery,
      task: stored.task,
    });
  });

  test("a job of a later release, and one that cannot be read, are kept", async () => {
    const app = await ownDeployment();
    const spool = join(app.dataDirectory, "spool");
    mkdirSync(spool, { recursive: true });
    writeFileSync(join(spool, "aa.json"), '{ "version": 99 }');
    writeFileSync(join(spool, "bb.json"), '{ "version": 1, "id"');
    cpSync(new URL("v1-forget.json", STORED), join(spool, "f0.json"));
    await app.serve();
    await app.settle();
    expect(spooled(app)).toEqual(["aa.json"]);
    expect(readdirSync(join(spool, "unreadable"))).toEqual(["bb.json"]);
    expect(app.server.logged("Job")).toMatchObject([{ job: "f0", result: "done" }]);
  });

  test("a second server waits until the first has let go of it", async () => {
    const app = await ownDeployment();
    const first = await app.serve();
    const second = await app.launch("serve").printed("Waiting for another server");
    await first.kill();
    await second.printed('"Ready"');
  });

  test("one installation's backlog does not hold up another", async () => {
    const app = await ownDeployment({ TYPEGATE_CONCURRENCY: "1" });
    const busy = app.github.createRepository(PROJECT);
    const quiet = new PullRequest(
      app.github.createRepository(PROJECT, { installation: 2 }),
      HARMLESS,
    );
    const fetch = hold(app.github, FETCH);
    await app.serve();
    await app.send(
      ...[1, 2, 3, 4].map((i) => new PullRequest(busy, { "README.md": `${i}` }).opened),
      quiet.opened,
    );
    expect(await (await globalThis.fetch(`${app.url}/ready`)).json()).toEqual({
      ready: true,
      waiting: 4,
      running: 1,
    });
    fetch.release();
    await app.settle();
    expect(app.github.runs.findIndex((run) => run.repositoryId === quiet.repository.id)).toBeOneOf([
      1, 2,
    ]);
  });
});

describe("failed deliveries", () => {
  test("are asked for again at start and at intervals, until they succeed", async () => {
    const app = await ownDeployment({ TYPEGATE_REDELIVERY_SECONDS: "0.3" });
    const repository = app.github.createRepository(PROJECT);
    const [missed, refused] = [
      new PullRequest(repository, BREAKING),
      new PullRequest(repository, HARMLESS),
    ];
    const isChecked = (pull) => app.github.runsOn(repository, pull.head)[0]?.conclusion;
    expect(await app.github.deliver(missed.opened)).toBe(0);
    // These push the failed one onto the second page of the list.
    for (let i = 0; i < 120; i++)
      app.github.deliveries.push({
        guid: `${i}`,
        event: "ping",
        payload: { action: "" },
        status: 0,
        at: Date.now(),
        id: BigInt(i),
      });
    await app.serve();
    expect(await until("the missed one", () => isChecked(missed))).toBe("failure");
    await app.settle();

    // A job that cannot be stored is not acknowledged.
    const spool = join(app.dataDirectory, "spool");
    renameSync(spool, `${spool}-away`);
    expect((await fetch(`${app.url}/ready`)).status).toBe(503);
    expect(await app.github.deliver(refused.opened)).toBe(503);
    renameSync(`${spool}-away`, spool);
    expect(await until("the refused one", () => isChecked(refused))).toBe("success");

    await app.settle();
    const count = (pattern) => app.github.requests.filter(({ line }) => pattern.test(line)).length;
    const [scans, asked] = [count(/deliveries$/), count(/attempts$/)];
    await until("two more scans", () => count(/deliveries$/) > scans + 4);
    expect(count(/attempts$/)).toBe(asked);
    expect(app.github.deliveries.filter(({ event }) => event === "ping")).toHaveLength(120);

    await app.server.kill();
    await app.serve();
    const earlier = count(/deliveries$/);
    await until("two scans after a restart", () => count(/deliveries$/) > earlier + 4);
    expect(count(/attempts$/)).toBe(asked);
    const filters = app.github.requests
      .filter(({ line }) => line.endsWith("deliveries"))
      .map(({ query }) => query.get("status"));
    expect(new Set(filters)).toEqual(new Set(["failure"]));
  });

  test("a rate limit on the scan stops no token from being issued", async () => {
    const app = await ownDeployment();
    inject(app.github, /deliveries$/, "long-limit");
    await (await app.serve()).printed("Could not ask for failed deliveries");
    const pull = new PullRequest(app.github.createRepository(PROJECT), BREAKING);
    expect((await app.verdict(pull)).conclusion).toBe("failure");
  });
});
