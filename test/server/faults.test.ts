import {
  chmodSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  existsSync,
  mkdirSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PullRequest, rerun } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import {
  BREAKING,
  CREATE_RUN,
  errors,
  FETCH,
  HARMLESS,
  inject,
  places,
  PROJECT,
  UPDATE_RUN,
} from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment), {
  TYPEGATE_RETRY_SECONDS: "0.005",
  TYPEGATE_CONCURRENCY: "1",
});
const open = (change, options = {}) =>
  new PullRequest(app.github.createRepository(PROJECT, options), change);
const runsOf = (pull) => app.github.runsOn(pull.repository, pull.head);

describe("GitHub's faults", () => {
  test.each([
    ["the token", /access_tokens$/, ["unavailable", "dropped"]],
    ["the pull request", /pulls\/1$/, Array(5).fill("unavailable")],
    ["the list of runs", /^GET .*check-runs$/, ["dropped"]],
    ["creating the run", CREATE_RUN, ["unavailable", "lost-reply"]],
    ["the reply to creating the run", CREATE_RUN, ["dropped"]],
    ["the list of annotations", /^PATCH|annotations$/, ["lost-reply", "dropped"]],
    ["annotating", UPDATE_RUN, ["lost-reply", "unavailable", "dropped", "lost-reply"]],
    ["the fetch", /git-upload-pack$/, [undefined, "dropped", "unavailable"]],
  ])("errors in %s leave one run, with each annotation once", async (_, pattern, faults) => {
    const pull = open({ "new.py": errors(120) });
    const left = inject(app.github, pattern, ...faults);
    const run = await app.verdict(pull);
    expect(left).toEqual([]);
    expect(runsOf(pull)).toMatchObject([
      { conclusion: "failure", title: "120 blocking, 0 advisory" },
    ]);
    expect([run.annotations.length, new Set(places(run)).size]).toEqual([120, 120]);
  });

  test.each(["primary-limit", "secondary-limit"] as const)(
    "a %s silences one installation, and no other",
    async (fault) => {
      const limited = open(BREAKING, { installation: 7, name: fault });
      const other = open(BREAKING, { installation: 8 });
      inject(app.github, new RegExp(`^POST .*${fault}/check-runs$`), fault);
      app.github.requests.length = 0;
      await app.settle(limited.opened, other.opened);

      const requests = app.github.requests.filter(({ line }) => line.includes(fault));
      const refused = requests.findIndex(({ status }) => status === 403);
      expect(requests[refused + 1].at - requests[refused].at).toBeGreaterThanOrEqual(1000);
      expect(runsOf(limited)).toMatchObject([{ title: "1 blocking, 0 advisory" }]);
      expect(runsOf(other)[0].id).toBeLessThan(runsOf(limited)[0].id);
    },
  );

  test("expired tokens are replaced", async () => {
    const pull = open(HARMLESS);
    await app.settle(pull.opened);
    for (const token of app.github.tokens.values()) token.expiresAt = 0;
    const failures = app.server.logged("A try failed").length;
    expect(places(await app.verdict(pull, pull.push(BREAKING)))).toEqual(["caller.py:3"]);
    expect(app.server.logged("A try failed")).toHaveLength(failures);
  });

  test("a fetch that keeps failing fails the run and says why, and a re-run mends it", async () => {
    const pull = open(HARMLESS);
    app.github.intercept = ({ line }) => (FETCH.test(line) ? "unavailable" : undefined);
    const run = await app.verdict(pull);
    expect(runsOf(pull)).toMatchObject([
      { conclusion: "failure", title: "The check could not be run" },
    ]);
    expect(run.summary).toMatch(/could not be fetched.*503/);

    app.github.intercept = () => undefined;
    expect((await app.verdict(pull, rerun(pull.repository, run))).conclusion).toBe("success");
  });

  test("an outage that outlasts every try still ends in the verdict", async () => {
    const pull = open(BREAKING);
    const tries = () =>
      app.server.logged("Job").filter(({ delivery }) => delivery === pull.opened.guid).length;
    app.github.intercept = () => (tries() < 8 ? "unavailable" : undefined);
    expect(places(await app.verdict(pull))).toEqual(["caller.py:3"]);
  });

  test("a job is dropped once the App has no access to report anything", async () => {
    const pull = open(BREAKING, { installation: 9 });
    const removed = open(BREAKING);
    app.github.installations.delete(9);
    app.github.repositories.pop();
    await app.settle(pull.opened, removed.opened);
    expect(app.server.logged("Job").slice(-2)).toMatchObject([
      { result: "dropped" },
      { result: "dropped" },
    ]);
  });
});

describe("the disk's faults", () => {
  const gitOf = ({ repository }) =>
    join(app.dataDirectory, `cache/0/repositories/${repository.installation}-${repository.id}/git`);
  const packs = (git) =>
    readdirSync(join(git, "objects/pack"))
      .filter((name) => name.endsWith(".pack"))
      .map((name) => join(git, "objects/pack", name));
  const overwrite = (path, change) => {
    chmodSync(path, 0o600);
    writeFileSync(path, change(readFileSync(path)));
  };

  test.each([
    [
      "truncated packs",
      (git) => packs(git).forEach((pack) => overwrite(pack, (bytes) => bytes.subarray(0, 40))),
    ],
    // The type of the first object follows the header, and 3 is a blob.
    [
      "corrupt blobs",
      (git) =>
        overwrite(
          packs(git).find((pack) => ((readFileSync(pack)[12] >> 4) & 7) === 3),
          (bytes) => bytes.fill(0x55, 18, bytes.length - 20),
        ),
    ],
    ["no objects", (git) => rmSync(join(git, "objects"), { recursive: true })],
    ["a broken config", (git) => writeFileSync(join(git, "config"), "[")],
    ["a stale lock", (git) => writeFileSync(join(git, "refs/head/1.lock"), "")],
  ])("a cache with %s is fetched again", async (name, damage) => {
    // Contents of its own, so that a warm checker has none of them parsed.
    const files = Object.fromEntries(
      Object.entries(PROJECT).map(([path, text]) => [path, `${text}# ${name}\n`]),
    );
    const pull = new PullRequest(app.github.createRepository(files), { "other.py": "" });
    await app.settle(pull.opened);
    damage(gitOf(pull));
    expect(places(await app.verdict(pull, pull.push(BREAKING)))).toEqual(["caller.py:3"]);
  });

  /** Each try asks for the pull request first. Its first write to the cache meets a full device. */
  function fillDisk(pull, tries) {
    const stamp = join(gitOf(pull), "../.used");
    app.github.intercept = ({ line }) => {
      if (!/pulls\/1$/.test(line) || tries-- <= 0 || existsSync(stamp)) return undefined;
      mkdirSync(join(stamp, ".."), { recursive: true });
      symlinkSync("/dev/full", stamp);
      return undefined;
    };
  }

  test.skipIf(!existsSync("/dev/full"))(
    "a disk that stays full fails the run, and is named as the cause",
    async () => {
      const pull = open(HARMLESS);
      fillDisk(pull, Infinity);
      expect(await app.verdict(pull)).toMatchObject({
        conclusion: "failure",
        summary: expect.stringContaining("disk is full"),
      });
    },
  );

  test.skipIf(!existsSync("/dev/full"))(
    "on a full disk, caches are evicted and the job is tried again",
    async () => {
      const pull = open(BREAKING);
      fillDisk(pull, 1);
      expect(places(await app.verdict(pull))).toEqual(["caller.py:3"]);
      expect(app.server.logged("A try failed").at(-1)).toMatchObject({
        head: pull.head,
        err: { message: expect.stringContaining("ENOSPC") },
      });
    },
  );
});
