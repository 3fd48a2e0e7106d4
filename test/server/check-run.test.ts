import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PullRequest } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import {
  BREAKING,
  errors,
  FETCH,
  HARMLESS,
  hold,
  places,
  PROJECT,
} from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment));
const open = (change, files = {}, options = {}) =>
  new PullRequest(app.github.createRepository({ ...PROJECT, ...files }), change, options);

describe("the verdict", () => {
  test("a changed signature fails at the untouched caller, not at the old error", async () => {
    const pull = open(BREAKING);
    const run = await app.verdict(pull);
    expect(run).toMatchObject({
      name: "Typegate",
      status: "completed",
      conclusion: "failure",
      title: "1 blocking, 0 advisory",
    });
    expect(run.annotations).toMatchObject([
      { path: "caller.py", start_line: 3, annotation_level: "failure" },
    ]);
    expect(run.summary).toContain(`${pull.repository.htmlUrl}/blob/${pull.head}/caller.py#L3`);
    expect(run.summary).toMatch(/Added.*Fixed/);
  });

  test("inserted comments pass", async () => {
    expect(await app.verdict(open(HARMLESS))).toMatchObject({
      conclusion: "success",
      annotations: [],
    });
  });

  test("the webhook is answered, and the run is shown, before any work is done", async () => {
    const pull = open(BREAKING);
    const fetch = hold(app.github, FETCH);
    await app.send(pull.opened);
    await fetch.reached();
    expect(app.latestRun(pull.repository, pull.head).status).toBe("in_progress");
    fetch.release();
    await app.settle();
    expect(app.github.runsOn(pull.repository, pull.head)).toMatchObject([
      { conclusion: "failure" },
    ]);
  });

  test("the head is compared with its merge base, not with what the base has become", async () => {
    const pull = open(HARMLESS);
    pull.repository.commitOn("main", { "old.py": "count: int = 1\n" });
    expect((await app.verdict(pull)).conclusion).toBe("success");
  });

  test("120 new errors get 120 annotations", async () => {
    const run = await app.verdict(open({ "new.py": errors(120) }));
    expect(new Set(places(run)).size).toBe(120);
    expect(run.annotations).toHaveLength(120);
  });

  test("thousands of diagnostics get true totals and 1,000 annotations, errors first", async () => {
    const settings = { "typegate.toml": '[rules]\nunresolved-reference = "warn"\n' };
    const run = await app.verdict(
      open({ "a.py": "missing\n".repeat(1500), "z.py": errors(900) }, settings),
    );
    expect(run.title).toMatch(/900 blocking, 1,500 advisory/);
    expect(run.summary).toMatch(/1,?000/);
    expect(run.annotations.map((one) => one.annotation_level)).toEqual([
      ...Array(900).fill("failure"),
      ...Array(100).fill("warning"),
    ]);
  });

  test("histories with nothing in common fail, and say so", async () => {
    const repository = app.github.createRepository(PROJECT);
    const run = await app.verdict(
      new PullRequest(repository, repository.commit(BREAKING, undefined)),
    );
    expect(run.conclusion).toBe("failure");
    expect(run.summary).toContain("no commit in common");
  });
});

describe("the gate", () => {
  const WARN = '[rules]\nmissing-argument = "warn"\n';

  test.each([
    ["", "success"],
    ['[gate]\nfail-on = "warning"\n', "failure"],
  ])("a new warning with the settings %j gives %s", async (gate, conclusion) => {
    const run = await app.verdict(open(BREAKING, { "typegate.toml": WARN + gate }));
    expect(run).toMatchObject({ conclusion, annotations: [{ annotation_level: "warning" }] });
  });

  test('fail-on = "never" reports without failing', async () => {
    const run = await app.verdict(
      open(BREAKING, { "typegate.toml": '[gate]\nfail-on = "never"\n' }),
    );
    expect(["success", "neutral"]).toContain(run.conclusion);
    expect(places(run)).toEqual(["caller.py:3"]);
  });

  test("a pull request cannot switch off its own check", async () => {
    const run = await app.verdict(
      open({ ...BREAKING, "typegate.toml": '[gate]\nfail-on = "never"\n' }),
    );
    expect(run.conclusion).toBe("failure");
    expect(run.summary).toContain("typegate.toml");
  });

  test("the settings are those of the base branch as it is now", async () => {
    const pull = open(BREAKING);
    pull.repository.commitOn("main", { "typegate.toml": WARN });
    expect((await app.verdict(pull)).conclusion).toBe("success");
  });

  test("an added suppression is pointed out", async () => {
    const run = await app.verdict(open({ "new.py": "x: int = ''  # type: ignore\n" }));
    expect(run.conclusion).toBe("success");
    expect(run.summary).toMatch(/suppression/i);
  });

  test("drafts are checked by default", async () => {
    expect((await app.verdict(open(BREAKING, {}, { draft: true }))).conclusion).toBe("failure");
  });

  test("a skipped draft is checked when it is marked ready", async () => {
    const pull = open(
      BREAKING,
      { "typegate.toml": "[gate]\nskip-drafts = true\n" },
      { draft: true },
    );
    expect(await app.verdict(pull)).toMatchObject({ conclusion: "skipped", annotations: [] });
    expect((await app.verdict(pull, pull.markReady())).conclusion).toBe("failure");
  });

  test("the label turns the run neutral, and removing it restores the verdict", async () => {
    const pull = open(BREAKING);
    await app.settle(pull.opened, pull.label("bug"));
    expect(app.github.runsOn(pull.repository, pull.head)).toHaveLength(1);

    const accepted = await app.verdict(pull, pull.label("typegate-accept"));
    expect(accepted.conclusion).toBe("neutral");
    expect(accepted.summary).toContain("typegate-accept");
    expect((await app.verdict(pull, pull.unlabel("typegate-accept"))).conclusion).toBe("failure");
  });

  test("a label that is removed while the check runs does not count", async () => {
    const pull = open(BREAKING, {}, { labels: ["typegate-accept"] });
    const fetch = hold(app.github, FETCH);
    await app.send(pull.opened);
    await fetch.reached();
    await app.send(pull.unlabel("typegate-accept"));
    fetch.release();
    await app.settle();
    expect(app.github.runsOn(pull.repository, pull.head)).toMatchObject([
      { conclusion: "failure" },
    ]);
  });

  test("the label does not accept a check that could not run", async () => {
    const repository = app.github.createRepository(PROJECT);
    const pull = new PullRequest(repository, repository.commit(BREAKING, undefined), {
      labels: ["typegate-accept"],
    });
    expect((await app.verdict(pull)).conclusion).toBe("failure");
  });
});

describe("fetching", () => {
  const cachedBlobs = ({ installation, id }) =>
    execFileSync(
      "git",
      ["cat-file", "--batch-all-objects", "--batch-check=%(objecttype) %(objectname)"],
      {
        cwd: join(app.dataDirectory, `cache/0/repositories/${installation}-${id}/git`),
        encoding: "utf8",
      },
    )
      .split("\n")
      .flatMap((line) => (line.startsWith("blob ") ? line.slice(5) : []));
  const blobsOf = (repository, commit, ...paths) =>
    paths.map((path) => repository.git(["rev-parse", `${commit}:${path}`]));

  test("only Python and settings are fetched, and after a push only what is new", async () => {
    const pull = open(
      {
        ...HARMLESS,
        "logo.png": randomBytes(2000),
        "data.bin": null,
        "moved.bin": "data ".repeat(99) + "!",
      },
      { "data.bin": "data ".repeat(99), "typegate.toml": "" },
    );
    const { repository } = pull;
    await app.settle(pull.opened);
    const first = [
      ...blobsOf(repository, "main", "typegate.toml", ...Object.keys(PROJECT)),
      ...blobsOf(repository, pull.head, "old.py"),
    ];
    expect(cachedBlobs(repository).sort()).toEqual(first.sort());

    app.github.requests.length = 0;
    const checkers = app.server.logged("Checker started").length;
    expect(
      (await app.verdict(pull, pull.push({ ...BREAKING, "notes.txt": "new" }))).conclusion,
    ).toBe("failure");
    const wanted = app.github.requests.flatMap(
      ({ body }) => body.toString().match(/(?<=want )\w{40}/g) ?? [],
    );
    expect(wanted).toEqual([pull.head, ...blobsOf(repository, pull.head, "lib.py")]);
    expect(app.server.logged("Checker started")).toHaveLength(checkers);
  });

  test("a change with no Python passes without a source being fetched or checked", async () => {
    const pull = open({ "README.md": "Hello" });
    expect((await app.verdict(pull)).conclusion).toBe("success");
    expect(cachedBlobs(pull.repository)).toEqual([]);
    expect(app.server.logged("Compared").at(-1)).toMatchObject({ head: pull.head, checked: 0 });
  });
});

describe("review comments", () => {
  const ON = { "typegate.toml": "[gate]\nreview-comments = true\n" };
  const commentsOn = ({ repository }) =>
    app.github.comments.filter(({ repositoryId }) => repositoryId === repository.id);

  test("there are none unless the settings ask for them", async () => {
    const pull = open({ "new.py": errors(2) });
    expect((await app.verdict(pull)).annotations).toHaveLength(2);
    expect(commentsOn(pull)).toEqual([]);
  });

  test("each is inside the diff, is said once, and is marked when fixed", async () => {
    const pull = open({ ...BREAKING, "new.py": "a: int = 'a'\nb: int = 'b'\n" }, ON);
    expect(places(await app.verdict(pull)).sort()).toEqual(["caller.py:3", "new.py:1", "new.py:2"]);
    expect(commentsOn(pull)).toMatchObject([
      { path: "new.py", line: 1 },
      { path: "new.py", line: 2 },
    ]);
    const [first, second] = commentsOn(pull).map(({ body }) => body);

    await app.settle(pull.close(), pull.reopen());
    await app.settle(
      pull.push({
        "new.py": "# Moved down.\na: int = 'a'\nb: int = 2\n\n\ndef f() -> None:\n    undefined\n",
      }),
    );
    const comments = commentsOn(pull);
    expect(comments.map(({ line }) => line)).toEqual([1, 2, 7]);
    expect(new Set(comments.map((comment) => comment.pull_request_review_id)).size).toBe(2);
    expect(comments[0].body).toBe(first);
    expect(second).not.toMatch(/fixed/i);
    expect(comments[1].body).toMatch(/fixed/i);
  });

  test("a review whose answer is lost is posted once, and a pasted marker is ignored", async () => {
    const pull = open({ "new.py": errors(1) }, ON);
    const review = hold(app.github, /reviews$/);
    review.release("lost-reply");
    await app.settle(pull.opened);
    expect(commentsOn(pull)).toHaveLength(1);

    Object.assign(commentsOn(pull)[0], { user: { login: "someone-else" } });
    await app.settle(pull.push({ "other.py": "" }));
    expect(commentsOn(pull)).toHaveLength(2);
  });

  test("the verdict is posted even if the App may not comment", async () => {
    const pull = new PullRequest(
      app.github.createRepository({ ...PROJECT, ...ON }, { installation: 2 }),
      { "new.py": errors(1) },
    );
    app.github.installations.get(2).pull_requests = "read";
    expect(places(await app.verdict(pull))).toEqual(["new.py:1"]);
    expect(commentsOn(pull)).toEqual([]);
  });
});
