/** What must not wait for a worker, and what must not keep one. */
import { describe, expect, test } from "vitest";
import { PullRequest } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import { hasRedis, until } from "../support/server/processes.js";
import { BREAKING, FETCH, HARMLESS, hold, inject, PROJECT } from "../support/server/scenes.js";
import { ownDeployment, sharedServer } from "./shared.js";

const LABEL = "typegate-accept";
const SETTINGS = { "typegate.toml": "[gate]\nskip-drafts = true\nreview-comments = true\n" };
const COMMENTED = { "new.py": "undefined_name\n" };

let app: Deployment;
sharedServer((deployment) => (app = deployment), { TYPEGATE_CONCURRENCY: "1" });
const create = (installation = 1, on = app) =>
  on.github.createRepository({ ...PROJECT, ...SETTINGS }, { installation });
const conclusions = (pull, on = app) =>
  on.github.runsOn(pull.repository, pull.head).map((run) => run.conclusion);
const verdictOn = (pull, on = app) => until("the verdict", () => conclusions(pull, on).at(-1));

describe("a pass that no longer holds", () => {
  test("is replaced by a pending run while the only worker is busy", async () => {
    const repository = create();
    repository.commitOn("release", BREAKING, repository.tip("main"));
    const pulls = [
      new PullRequest(repository, BREAKING, { draft: true }),
      new PullRequest(repository, HARMLESS, { base: "release" }),
      new PullRequest(repository, BREAKING, { labels: [LABEL] }),
      new PullRequest(repository, BREAKING, { labels: [LABEL] }),
    ];
    const bystander = new PullRequest(repository, HARMLESS, { labels: ["bug"] });
    await app.settle(...[...pulls, bystander].map((pull) => pull.opened));

    const fetch = hold(app.github, FETCH);
    await app.send(new PullRequest(repository, HARMLESS).opened);
    await fetch.reached();
    // The pending runs are then missing from the list when their checks first look.
    app.github.quirks.runLagMs = () => 500;
    const [draft, moved, unlabelled, deleted] = pulls;
    await app.send(
      bystander.loseLabel("bug"),
      draft.markReady(),
      moved.retarget("main"),
      unlabelled.unlabel(LABEL),
      deleted.loseLabel(LABEL),
    );
    await until("the pending runs", () => pulls.every((pull) => conclusions(pull).at(-1) === null));
    fetch.release();
    await app.settle();
    expect([...pulls, bystander].map((pull) => conclusions(pull))).toEqual([
      ["skipped", "failure"],
      ["success", "failure"],
      ["neutral", "failure"],
      ["neutral", "failure"],
      ["success"],
    ]);
  });

  test.skipIf(!hasRedis())("is replaced on Redis although no worker is up", async () => {
    const own = await ownDeployment();
    await own.redis();
    const [worker] = await Promise.all([own.worker(), own.serve()]);
    const pull = new PullRequest(create(1, own), COMMENTED, { labels: [LABEL] });
    await own.settle(pull.opened);
    expect(own.github.comments).toHaveLength(1);
    await worker.kill("SIGTERM");
    await own.send(pull.unlabel(LABEL));
    await until("the pending run", () => conclusions(pull, own).at(-1) === null);
    await own.worker();
    await own.settle();
    expect(conclusions(pull, own)).toEqual(["neutral", "failure"]);
  });
});

describe("review comments", () => {
  const commentsOn = ({ repository }) =>
    app.github.comments.filter(({ repositoryId }) => repositoryId === repository.id);

  test("that hang follow their verdict, and hold up no other", async () => {
    const pull = new PullRequest(create(2), COMMENTED);
    const review = hold(app.github, /reviews$/);
    await app.send(pull.opened);
    await review.reached();
    expect(conclusions(pull)).toEqual(["failure"]);
    await app.send(pull.push({ "new.py": "" }));
    expect(await verdictOn(pull)).toBe("success");
    review.release();
    await app.settle();
    expect(commentsOn(pull)).toMatchObject([{ body: expect.stringMatching(/fixed/i) }]);
  });

  test("are posted when their rate limit ends", async () => {
    const pull = new PullRequest(create(3), COMMENTED);
    const faults = inject(app.github, /comments$/, "secondary-limit");
    await app.settle(pull.opened);
    expect([faults, commentsOn(pull).length]).toEqual([[], 1]);
  });

  test("leave the writes to verdicts, and their rate limit silences none", async () => {
    const own = await ownDeployment({ TYPEGATE_WRITES_PER_MINUTE: "8" });
    await own.serve();
    const postponed = () => own.server.logged("Job").filter(({ result }) => result === "postponed");
    const check = async (repository, change, waiting) => {
      const pull = new PullRequest(repository, change);
      await own.send(pull.opened);
      expect(await verdictOn(pull, own)).toBe("failure");
      await until("the review to wait", () => postponed().length >= waiting);
    };
    inject(own.github, /reviews$/, "long-limit");
    const limited = create(1, own);
    await check(limited, COMMENTED, 1);
    await check(limited, COMMENTED, 2);

    // Two verdicts use half of the writes, so the second one's review waits.
    const busy = create(2, own);
    await check(busy, BREAKING, 2);
    await check(busy, COMMENTED, 3);
    expect(own.github.comments).toEqual([]);
    expect(new Set(postponed().map(({ channel }) => channel))).toEqual(new Set(["reviews"]));
  });
});
