import { describe, expect, test } from "vitest";
import { PullRequest, rerun, rerunAll } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import { until } from "../support/server/processes.js";
import { BREAKING, FETCH, HARMLESS, hold, places, PROJECT } from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
// With one job at a time, a newer push gets its turn only if the older job really stops.
sharedServer((deployment) => (app = deployment), { TYPEGATE_CONCURRENCY: "1" });
const open = (change, options = {}) =>
  new PullRequest(app.github.createRepository(PROJECT), change, options);
const conclusions = ({ repository, head }, sha = head) =>
  app.github.runsOn(repository, sha).map((run) => run.conclusion);

describe("pull requests", () => {
  test("a fork is fetched through the base repository", async () => {
    expect(places(await app.verdict(open(BREAKING, { fork: true })))).toEqual(["caller.py:3"]);
  });

  test("a push and a reopening each get a run, and an edited title does not", async () => {
    const pull = open(BREAKING);
    await app.settle(pull.opened);
    await app.settle(
      pull.push({ "caller.py": "from lib import greet\n\ngreet('a', True)\n" }),
      pull.retitle(),
    );
    expect(conclusions(pull)).toEqual(["success"]);
    await app.settle(pull.close(), pull.reopen());
    expect(conclusions(pull)).toEqual(["success", "success"]);
  });

  test("a changed base gets a new verdict", async () => {
    const repository = app.github.createRepository(PROJECT);
    repository.commitOn("release/1.x", BREAKING, repository.tip("main"));
    const pull = new PullRequest(repository, HARMLESS, { base: "release/1.x" });
    await app.settle(pull.opened);
    await app.settle(pull.retarget("main"));
    expect(conclusions(pull)).toEqual(["success", "failure"]);
  });

  test("the head is checked although refs/pull still names the one before", async () => {
    const pull = open(HARMLESS);
    const run = await app.verdict(pull, pull.push(pull.repository.commit(BREAKING, pull.head)));
    expect(places(run)).toEqual(["caller.py:3"]);
  });

  test("a head that git does not serve yet is waited for", async () => {
    const pull = open(HARMLESS);
    const pushed = pull.push(pull.repository.commit(BREAKING, pull.head));
    pull.repository.withheld.add(pull.head);
    app.github.intercept = () => {
      if (app.server.logged("A try failed").some(({ head }) => head === pull.head))
        pull.repository.withheld.clear();
      return undefined;
    };
    expect(places(await app.verdict(pull, pushed))).toEqual(["caller.py:3"]);
    expect(pull.repository.withheld.size).toBe(0);
    expect(conclusions(pull)).toEqual(["failure"]);
  });

  test("the webhook is believed while the API still shows the head before", async () => {
    const pull = open(HARMLESS);
    pull.repository.stale.set(1, { ...pull.state });
    expect((await app.verdict(pull, pull.push(BREAKING))).conclusion).toBe("failure");
  });
});

describe("re-runs, whose events name no pull request", () => {
  test("of one run, and of the suite, check against the present base", async () => {
    const pull = open(BREAKING, { fork: true });
    const first = await app.verdict(pull);
    pull.repository.commitOn("main", { "typegate.toml": '[rules]\nmissing-argument = "ignore"\n' });
    await app.settle(rerun(pull.repository, first));
    await app.settle(rerunAll(pull.repository, pull.head));
    expect(conclusions(pull)).toEqual(["failure", "success", "success"]);
  });

  test("of a suite that has no run yet find the pull request by its head", async () => {
    const pull = open(BREAKING, { fork: true });
    await app.settle(rerunAll(pull.repository, pull.head));
    expect(conclusions(pull)).toEqual(["failure"]);
  });
});

describe("two pull requests with one head", () => {
  function pair() {
    const failing = open(BREAKING);
    failing.repository.commitOn("other", {}, failing.head);
    return [failing, new PullRequest(failing.repository, failing.head, { base: "other" })];
  }
  const verdictOf = (pull) =>
    app.github
      .runsOn(pull.repository, pull.head)
      .findLast((run) => run.external_id.includes(`pull/${pull.state.number}/`))?.conclusion;

  test.each(["failing", "passing"])(
    "each has its own verdict, and the newest run fails, with the %s one first",
    async (first) => {
      const [failing, passing] = pair();
      await app.settle(
        ...(first === "failing"
          ? [failing.opened, passing.opened]
          : [passing.opened, failing.opened]),
      );
      expect([verdictOf(failing), verdictOf(passing)]).toEqual(["failure", "success"]);
      expect(conclusions(failing).at(-1)).toBe("failure");
      expect(conclusions(failing)).not.toContain(null);
    },
  );

  test("closing the failing one frees the other", async () => {
    const [failing, passing] = pair();
    await app.settle(passing.opened, failing.opened);
    await app.settle(failing.close());
    expect(conclusions(passing)).toEqual(["success", "failure", "success"]);
  });
});

describe("order", () => {
  test.each([
    ["a newer push", (pull) => pull.push(HARMLESS), "Superseded by a newer push"],
    ["closing", (pull) => pull.close(), "The pull request was closed"],
  ])("%s cancels the running job and closes its run", async (_, act, title) => {
    const pull = open(BREAKING);
    const older = pull.head;
    const fetch = hold(app.github, FETCH);
    await app.send(pull.opened);
    await fetch.reached();
    await app.settle(act(pull));
    fetch.release();
    expect(app.github.runsOn(pull.repository, older)).toMatchObject([
      { conclusion: "cancelled", title },
    ]);
    if (pull.head !== older) expect(conclusions(pull)).toEqual(["failure"]);
  });

  test("a late delivery neither cancels the newer job nor gets a run", async () => {
    const pull = open(HARMLESS);
    const older = pull.head;
    const fetch = hold(app.github, FETCH);
    await app.send(pull.push(BREAKING));
    await fetch.reached();
    await app.send(pull.opened);
    fetch.release();
    await app.settle();
    expect([conclusions(pull, older), conclusions(pull)]).toEqual([[], ["failure"]]);
  });

  test("repeated deliveries post nothing more", async () => {
    const pull = open(BREAKING);
    await app.settle(pull.opened, pull.opened);
    const again = rerun(pull.repository, app.latestRun(pull.repository, pull.head));
    for (const webhook of [pull.opened, again, again, { ...pull.opened, guid: "another" }])
      await app.settle(webhook);
    expect(conclusions(pull)).toEqual(["failure", "failure"]);
  });

  test("a late label event does not bring the label back", async () => {
    const pull = open(BREAKING);
    const labelled = pull.label("typegate-accept");
    await app.settle(pull.unlabel("typegate-accept"));
    await app.settle(labelled);
    expect(conclusions(pull)).toEqual(["failure"]);
  });

  test("a push whose own webhook is lost is found through an older one", async () => {
    const pull = open(HARMLESS);
    pull.push(BREAKING);
    await app.settle(pull.opened);
    expect(conclusions(pull)).toEqual(["failure"]);
  });

  test("a head that is pushed back after its run was cancelled is checked", async () => {
    const pull = open(BREAKING);
    const older = pull.head;
    const fetch = hold(app.github, FETCH);
    await app.send(pull.opened);
    await fetch.reached();
    await app.send(pull.push(HARMLESS));
    await until("the run to be cancelled", () => conclusions(pull, older)[0]);
    fetch.release();
    await app.settle(pull.push(older));
    expect(conclusions(pull)).toEqual(["cancelled", "failure"]);
  });
});
