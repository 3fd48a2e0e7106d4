/** GitHub lags behind itself: what it has just made is denied or not found for a moment. */
import { expect, test } from "vitest";
import { PullRequest } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import { until } from "../support/server/processes.js";
import {
  BREAKING,
  CREATE_RUN,
  FETCH,
  hold,
  inject,
  places,
  PROJECT,
} from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment), { TYPEGATE_RETRY_SECONDS: "0.002" });
const open = (options = {}) =>
  new PullRequest(app.github.createRepository(PROJECT, options), BREAKING);
const runsOf = (pull) => app.github.runsOn(pull.repository, pull.head);

test.each([401, 403, 404] as const)(
  "a new token that is denied with %i is tried again, by the API and by git",
  async (status) => {
    app.github.quirks.tokenLag = () => ({ status, ms: 1000 });
    app.github.requests.length = 0;
    const tokens = app.github.tokens.size;
    const pull = open();
    await app.settle(pull.opened);
    expect(runsOf(pull).map(places)).toEqual([["caller.py:3"]]);
    expect(app.github.requests.map((request) => request.status)).toContain(status);
    expect(app.github.tokens.size - tokens).toBe(2);
  },
);

test("a run that answers 404 at first is completed", async () => {
  app.github.quirks.runLagMs = () => 2000;
  const pull = open();
  await app.settle(pull.opened);
  expect(runsOf(pull).map(places)).toEqual([["caller.py:3"]]);
  expect(runsOf(pull)[0].status).toBe("completed");
});

test("a run whose creation got no answer, and is not listed yet, is not left open", async () => {
  app.github.quirks.runLagMs = () => 1000;
  inject(app.github, CREATE_RUN, "lost-reply");
  const pull = open();
  await app.settle(pull.opened);
  expect(runsOf(pull).map((run) => run.status)).not.toContain("in_progress");
  expect(places(runsOf(pull).at(-1))).toEqual(["caller.py:3"]);
});

test("such a run is closed even if a later one is listed before it", async () => {
  const lags = [3000];
  app.github.quirks.runLagMs = () => lags.shift() ?? 0;
  inject(app.github, CREATE_RUN, "lost-reply");
  const pull = open();
  await app.settle(pull.opened);
  expect(runsOf(pull).map((run) => run.status)).not.toContain("in_progress");
  expect(places(runsOf(pull).at(-1))).toEqual(["caller.py:3"]);
});

test("a run that is superseded before it is listed is closed", async () => {
  app.github.quirks.runLagMs = () => 1000;
  const pull = open();
  const older = pull.head;
  const fetch = hold(app.github, FETCH);
  await app.send(pull.opened);
  await fetch.reached();
  app.github.quirks = {};
  await app.settle(pull.push({ "other.py": "" }));
  fetch.release();
  expect(app.github.runsOn(pull.repository, older)).toMatchObject([{ conclusion: "cancelled" }]);
});

test("a job outlasts its tries while a permission is missing, then gives the verdict", async () => {
  const pull = open({ installation: 2 });
  const granted = app.github.installations.get(2);
  granted.checks = "read";
  await app.send(pull.opened);
  await until("more tries than a failure gets", () =>
    app.server.logged("A try failed").some(({ head, tries }) => head === pull.head && tries > 8),
  );
  granted.checks = "write";
  await app.settle();
  expect(runsOf(pull)).toMatchObject([{ status: "completed", conclusion: "failure" }]);
});
