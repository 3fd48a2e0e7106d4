import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createJob, decodeJob } from "../../app/queue/job.js";
import { PullRequest, webhook } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import { BREAKING, FETCH, filesUnder, hold, places, PROJECT } from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment), { TYPEGATE_CONCURRENCY: "1" });

const pushTo = (repository, branch = "main") => ({
  guid: randomUUID(),
  event: "push",
  payload: {
    ref: `refs/heads/${branch}`,
    installation: { id: repository.installation },
    repository: repository.json(),
  },
});

/** The cache's entries that hold results, by name. */
const resultsOf = ({ installation, id }) =>
  [...filesUnder(join(app.dataDirectory, "cache"))]
    .filter(([path]) => path.includes(`/${installation}-${id}/results/`))
    .filter(([, content]) => content.includes("invalid-assignment"))
    .map(([path]) => path);

test("a push to the default branch is checked, and a pull request starts from that", async () => {
  const repository = app.github.createRepository(PROJECT);
  await app.settle(pushTo(repository));
  expect(app.github.runsOn(repository, repository.tip("main"))).toEqual([]);
  const [warm, ...others] = resultsOf(repository);
  expect([typeof warm, others]).toEqual(["string", []]);

  expect(places(await app.verdict(new PullRequest(repository, BREAKING)))).toEqual(["caller.py:3"]);
  // Under any other key, the base would have an entry of its own beside the head's.
  expect(resultsOf(repository)).toHaveLength(2);
});

test("an installation warms its Python repositories, and no other branch is", async () => {
  const [python, other] = [PROJECT, { "README.md": "Text.\n" }].map((files) =>
    app.github.createRepository(files),
  );
  await app.settle(pushTo(python, "topic"));
  expect(resultsOf(python)).toEqual([]);
  for (const repository of [python, other]) {
    const { id, name, full_name } = repository.json();
    const repositories = [{ id, name, full_name }];
    await app.settle(webhook("installation", "created", repository.installation, { repositories }));
  }
  expect(resultsOf(python)).toHaveLength(1);
  const cached = [...filesUnder(join(app.dataDirectory, "cache")).keys()];
  expect(cached.filter((path) => path.includes(`-${other.id}/`))).toEqual([]);
});

test("a warm-up gives way to a check, and is finished afterwards", async () => {
  const [pushed, proposed] = [1, 2].map(() => app.github.createRepository(PROJECT));
  const fetch = hold(app.github, FETCH);
  await app.send(pushTo(pushed));
  await fetch.reached();
  // The held request is never answered, so the queue empties only if that try is given up.
  expect(places(await app.verdict(new PullRequest(proposed, BREAKING)))).toEqual(["caller.py:3"]);
  expect(resultsOf(pushed)).toHaveLength(1);
  fetch.release();
});

test("only a warm-up is stored in a version that earlier releases leave alone", () => {
  const repository = { id: 1, owner: "a", name: "b" };
  const jobs = [{ kind: "forget" }, { kind: "warm-up", repository }].map((task) =>
    createJob("delivery", 1, task),
  );
  expect(jobs.map(({ version }) => version)).toEqual([1, 2]);
  expect(jobs.map((job) => decodeJob(JSON.parse(JSON.stringify(job))))).toEqual(jobs);
});
