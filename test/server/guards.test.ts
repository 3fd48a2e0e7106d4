import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { connectionSettings } from "../../app/git/fetch-remote.js";
import { PullRequest, webhook } from "../support/github/activity.js";
import { StandInGitHub } from "../support/github/stand-in.js";
import type { Deployment } from "../support/server/deployment.js";
import { PackageIndex } from "../support/server/package-index.js";
import { until } from "../support/server/processes.js";
import {
  BREAKING,
  errors,
  FETCH,
  filesUnder,
  HARMLESS,
  hold,
  places,
  PROJECT,
} from "../support/server/scenes.js";
import { ownDeployment, sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment), {
  TYPEGATE_MAX_FILES: "50",
  TYPEGATE_MAX_DOWNLOAD_MB: "1",
  TYPEGATE_ALLOWED_ACCOUNTS: "ACME, friends",
  TYPEGATE_RETRY_SECONDS: "0.002",
});
const open = (change, files = {}, options = {}) =>
  new PullRequest(app.github.createRepository({ ...PROJECT, ...files }, options), change);
const refused = (cause) => ({
  conclusion: "failure",
  title: "The check could not be run",
  summary: expect.stringMatching(cause),
});

/** A commit on top of main, with a tree that no git command would make from files. */
function commitTree(repository, tree) {
  const head = repository.git([
    "-c",
    "user.name=Typegate",
    "-c",
    "user.email=typegate@example.invalid",
    "commit-tree",
    "-m",
    "Change",
    "-p",
    "main",
    tree,
  ]);
  repository.commits.add(head);
  return head;
}

describe("webhooks", () => {
  test("a wrong signature is refused", async () => {
    const pull = open(BREAKING);
    expect(await app.github.deliver(pull.opened, "another secret")).toBe(400);
    await app.settle();
    expect(app.github.runsOn(pull.repository, pull.head)).toEqual([]);
  });

  test("a payload that lacks a part is refused, and the part is named", async () => {
    const { opened } = open(BREAKING);
    const payload = structuredClone(opened.payload);
    payload.pull_request.head.sha = "--upload-pack=true";
    expect(await app.github.deliver({ ...opened, payload })).toBe(400);
    await app.server.printed("lacks what a pull_request event has: headSha");
  });

  test.each(["announced", "chunked"])(
    "a body over 25 MB is refused when it is %s",
    async (kind) => {
      const size = 25 * 1024 * 1024 + 1;
      const status = await new Promise((resolve, reject) => {
        const post = request(
          app.github.hookUrl,
          { method: "POST", headers: kind === "announced" ? { "content-length": size } : {} },
          (response) => resolve(response.statusCode),
        );
        post.on("error", reject).write(Buffer.alloc(kind === "announced" ? 1 : size));
      });
      expect(status).toBe(413);
    },
  );

  test("an account that is not listed is not served", async () => {
    const pull = open(BREAKING, {}, { owner: "stranger", installation: 5 });
    await app.settle(pull.opened);
    expect(
      app.github.requests.filter(({ line }) => /stranger|installations\/5/.test(line)),
    ).toEqual([]);
    expect(app.server.logged("Webhook").at(-1)).toMatchObject({
      delivery: pull.opened.guid,
      result: "not-allowed",
    });
  });
});

describe("a repository cannot read outside its tree", () => {
  /** If the checker read one of these, a message would show the word. */
  function plantSecrets() {
    const outside = join(app.directory, "outside");
    for (const folder of ["", "stdlib", "lib/python3.13/site-packages"]) {
      mkdirSync(join(outside, folder), { recursive: true });
      writeFileSync(
        join(outside, folder, folder === "stdlib" ? "private.pyi" : "private.py"),
        "from typing import Final\nKEY: Final = 'swordfish'\nswordfish\n",
      );
    }
    writeFileSync(join(outside, "stdlib/VERSIONS"), "private: 3.0-\n");
    writeFileSync(join(outside, "pyvenv.cfg"), "version = 3.13\n");
    writeFileSync(join(outside, "requirements.txt"), "swordfish==1.0\n");
    return outside;
  }
  const USE = { "use.py": "from private import KEY\nnumber: int = KEY\n" };
  const expectNothingRevealed = (run) => {
    expect(run.conclusion).toBe("failure");
    expect(JSON.stringify(run)).not.toContain("swordfish");
  };

  test("through links, submodules or an included requirements file", async () => {
    const outside = plantSecrets();
    const other = app.github.createRepository({ "__init__.py": "swordfish\n" });
    const run = await app.verdict(
      open({
        ...USE,
        "private.py": { link: join(outside, "private.py") },
        src: { link: outside },
        "typegate.toml": { link: join(outside, "private.py") },
        vendored: { submodule: other.tip("main") },
        ".gitmodules": `[submodule "vendored"]\npath = vendored\nurl = ${other.cloneUrl}\n`,
        "requirements.txt": `-r ${outside}/requirements.txt\n`,
      }),
    );
    expectNothingRevealed(run);
    expect(places(run)).toEqual(["use.py:1"]);
    expect(app.github.requests.filter(({ line }) => line.includes(`/${other.name}.git`))).toEqual(
      [],
    );
  });

  test.each(["extra-paths = [PATH]", "root = [PATH]", "python = PATH", "typeshed = PATH"])(
    "through the setting %s",
    async (setting) => {
      for (const path of [plantSecrets(), "../../../../../../outside"])
        expectNothingRevealed(
          await app.verdict(
            open(USE, {
              "typegate.toml": `[environment]\n${setting.replace("PATH", JSON.stringify(path))}\n`,
            }),
          ),
        );
    },
  );

  test("through a path that climbs", async () => {
    const repository = app.github.createRepository(PROJECT);
    const tree = repository.git(
      ["mktree"],
      `040000 tree ${repository.git(["rev-parse", "main^{tree}"])}\t..\n`,
    );
    const head = commitTree(repository, tree);
    expect(await app.verdict(new PullRequest(repository, head))).toMatchObject(
      refused(/would not check out/),
    );
  });

  test("odd names of files and branches are only names", async () => {
    const repository = app.github.createRepository(PROJECT);
    const base = "--upload-pack=$(x);'é/#1";
    repository.commitOn(base, {}, repository.tip("main"));
    const paths = ["--help.py", ":(top)a.py", 'sp ace/"é\n@team.py'];
    const run = await app.verdict(
      new PullRequest(repository, Object.fromEntries(paths.map((path) => [path, errors(1)])), {
        base,
      }),
    );
    expect(run.annotations.map(({ path }) => path).sort()).toEqual(paths);
  });

  test("a base that is no ref is refused", async () => {
    const pull = open(HARMLESS);
    expect(await app.verdict(pull, pull.retarget("*:refs/heads/*"))).toMatchObject(
      refused(/not a valid git ref/),
    );
  });
});

describe("limits", () => {
  test.each([
    [
      "files",
      Object.fromEntries(Array.from({ length: 50 }, (_, i) => [`${i}.txt`, ""])),
      /limit of 50 files/,
    ],
    ["folders", { [`${"a/".repeat(200)}deep.py`]: "" }, /limit of 200 folders/],
    ["characters", { [`${`${"a".repeat(200)}/`.repeat(21)}long.py`]: "" }, /4096 characters/],
    [
      "download",
      { "large.py": `# ${randomBytes(1_500_000).toString("base64")}\n` },
      /limit of 1 MB/,
    ],
  ])("too many %s fail the run at the first try", async (_, change, cause) => {
    const pull = open(change);
    expect(await app.verdict(pull)).toMatchObject(refused(cause));
    expect(app.server.logged("Job").filter(({ head }) => head === pull.head)).toHaveLength(1);
  });

  test.each([
    ["a huge file", { "huge.py": `${"#".repeat(99)}\n`.repeat(700_000) }, /huge\.py/],
    [
      "deep nesting",
      { "deep.py": `x = ${"(".repeat(50_000)}1${")".repeat(50_000)}\n` },
      /nest|deep/i,
    ],
    [
      "a pattern that explodes",
      { "typegate.toml": `[src]\nexclude = ["${"*a".repeat(40)}"]\n` },
      /pattern that is too complex/,
    ],
  ])("%s does not pass, and the summary says why", async (_, change, cause) => {
    expect(await app.verdict(open(change))).toMatchObject({
      conclusion: "failure",
      summary: expect.stringMatching(cause),
    });
  });

  test("a file just within the limit of folders is checked", async () => {
    const path = `${"a/".repeat(198)}deep.py`;
    expect(places(await app.verdict(open({ [path]: "x: int = ''\n" })))).toEqual([`${path}:1`]);
  });

  test("a few trees that multiply into a billion paths are refused", async () => {
    const repository = app.github.createRepository(PROJECT);
    let tree = repository.git(["rev-parse", "main^{tree}"]);
    for (let level = 0; level < 9; level++)
      tree = repository.git(
        ["mktree"],
        Array.from({ length: 10 }, (_, i) => `040000 tree ${tree}\t${`${i}`.repeat(200)}\n`).join(
          "",
        ),
      );
    expect(
      await app.verdict(new PullRequest(repository, commitTree(repository, tree))),
    ).toMatchObject(refused(/limit of 128 MB/));
  });

  test("a job that takes too long is stopped", async () => {
    const own = await ownDeployment({ TYPEGATE_JOB_SECONDS: "0.5" });
    const fetch = hold(own.github, FETCH);
    await own.serve();
    expect(
      await own.verdict(new PullRequest(own.github.createRepository(PROJECT), HARMLESS)),
    ).toMatchObject(refused(/limit of 0.5 seconds/));
    fetch.release();
  });

  test("a job that takes too much memory is stopped, and the server goes on", async () => {
    const own = await ownDeployment({ TYPEGATE_JOB_MEMORY_MB: "200" });
    await own.serve();
    const repository = own.github.createRepository(PROJECT);
    const heavy = Object.fromEntries(
      [1, 2, 3, 4, 5, 6].map((i) => [`heavy${i}.py`, `a${i} = [a, a, a]\n`.repeat(100_000)]),
    );
    expect(await own.verdict(new PullRequest(repository, heavy))).toMatchObject(
      refused(/limit of 200 MB of memory/),
    );
    expect(places(await own.verdict(new PullRequest(repository, BREAKING)))).toEqual([
      "caller.py:3",
    ]);
  });

  test("a job that keeps killing its checker stops after three tries", async () => {
    const own = await ownDeployment();
    await own.serve();
    const killed = new Set();
    const killer = setInterval(() => {
      for (const { checker } of own.server.logged("Checker started"))
        if (!killed.has(checker) && killed.add(checker)) process.kill(checker, "SIGKILL");
    }, 1);
    onTestFinished(() => clearInterval(killer));
    const pull = new PullRequest(own.github.createRepository(PROJECT), {
      "new.py": errors(20_000),
    });
    expect(await own.verdict(pull)).toMatchObject(refused(/died 3 times.*SIGKILL/));
  });
});

describe("tokens", () => {
  test("each is for one repository, and git's can only read", async () => {
    await app.settle(open(BREAKING).opened);
    for (const { repositoryIds } of app.github.tokens.values())
      expect(repositoryIds).toHaveLength(1);
    const { authorization } = app.github.requests.findLast(({ line }) => FETCH.test(line));
    const token = atob(authorization.split(" ")[1]).split(":")[1];
    expect(app.github.tokens.get(token).permissions).toEqual({ contents: "read" });
  });

  test("none goes to a host other than GitHub's", async () => {
    const other = await StandInGitHub.start(join(app.directory, "other"));
    onTestFinished(() => other.stop());
    const repository = app.github.createRepository(PROJECT);
    repository.cloneUrl = other.createRepository(PROJECT).cloneUrl;
    expect(await app.verdict(new PullRequest(repository, HARMLESS))).toMatchObject(
      refused(/could not be fetched/),
    );
    expect(new Set(other.requests.map(({ authorization }) => authorization))).toEqual(
      new Set([undefined]),
    );
  });

  test("none follows a redirect", async () => {
    const other = await StandInGitHub.start(join(app.directory, "redirected"));
    onTestFinished(() => other.stop());
    const pull = open(HARMLESS);
    pull.repository.movedTo = other.createRepository(PROJECT).cloneUrl;
    expect(await app.verdict(pull)).toMatchObject(refused(/could not be fetched.*301/));
    expect(other.requests).toEqual([]);
  });

  test.each([
    "file:///srv/other.git",
    "/srv/other.git",
    "ext::true",
    "ssh://127.0.0.1/a.git",
    "--upload-pack=true",
  ])("the clone URL %s is refused", async (url) => {
    await expect(connectionSettings({ url, trustedOrigin: "https://github.com" })).rejects.toThrow(
      /not an http or https URL/,
    );
  });

  test("none reaches a log, an argument, the disk, the checker or the installer", async () => {
    const index = await new PackageIndex().start();
    onTestFinished(() => index.stop());
    const own = await ownDeployment({
      LOG_LEVEL: "trace",
      TYPEGATE_INDEX_URL: `${index.origin}/simple`,
      TYPEGATE_INSTALLER: "pip",
    });
    // These note how they were called, and then run the real program.
    const [bin, calls] = ["bin", "calls"].map((name) => join(own.directory, name));
    mkdirSync(bin);
    for (const [name, note] of [
      ["git", 'echo git "$@"; [ "$1" = fetch ] || env'],
      ["python3", 'echo python3 "$@"; env'],
    ]) {
      const real = execFileSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).trim();
      writeFileSync(
        join(bin, name),
        `#!/bin/sh\n{ ${note}; } >>${calls}\nPATH="${process.env.PATH}" exec ${real} "$@"\n`,
        { mode: 0o755 },
      );
    }
    await own.serve({ PATH: `${bin}:${process.env.PATH}` });
    const pull = new PullRequest(
      own.github.createRepository({
        ...PROJECT,
        "requirements.txt": "absent==1\n",
        ".python-version": "3.13",
      }),
      BREAKING,
    );
    const fetch = hold(own.github, FETCH);
    await own.send(pull.opened);
    await fetch.reached();
    const whileRunning = [...filesUnder(join(own.dataDirectory, "spool")).values()];
    fetch.release("unavailable");
    await own.settle();

    expect(readFileSync(calls, "utf8")).toMatch(/git fetch[^]*git cat-file[^]*python3 .*absent==1/);
    const everything = [
      readFileSync(calls),
      ...own.server.lines,
      ...whileRunning,
      ...filesUnder(own.dataDirectory).values(),
      JSON.stringify(own.github.runs),
    ].join("\n");
    const tokens = [...own.github.tokens.keys()];
    expect(tokens).toHaveLength(2);
    for (const secret of [
      ...tokens,
      ...tokens.map((token) => btoa(`x-access-token:${token}`)),
      own.github.secret,
      own.github.privateKey.split("\n")[2],
    ])
      expect(everything).not.toContain(secret);
  });
});

describe("caches", () => {
  const isCached = (deployment, { repository }) =>
    existsSync(
      join(
        deployment.dataDirectory,
        `cache/0/repositories/${repository.installation}-${repository.id}`,
      ),
    );

  test("go when a repository is removed, or the App is uninstalled", async () => {
    const pulls = [11, 11, 12].map((installation) =>
      open({ "README.md": "" }, {}, { installation }),
    );
    await app.settle(...pulls.map((pull) => pull.opened));
    await app.settle(
      webhook("installation_repositories", "removed", 11, {
        repositories_removed: [{ id: pulls[0].repository.id }],
      }),
    );
    expect(pulls.map((pull) => isCached(app, pull))).toEqual([false, true, true]);
    await app.settle(webhook("installation", "deleted", 11, {}));
    expect(pulls.map((pull) => isCached(app, pull))).toEqual([false, false, true]);
  });

  test("stay within their budget, losing the least recently used first", async () => {
    const own = await ownDeployment({ TYPEGATE_CACHE_MB: "1", TYPEGATE_SWEEP_SECONDS: "0.1" });
    await own.serve();
    const pulls = [1, 2].map(
      () =>
        new PullRequest(own.github.createRepository(PROJECT), {
          "large.py": `# ${randomBytes(600_000).toString("base64")}\n`,
        }),
    );
    for (const pull of pulls) await own.settle(pull.opened);
    await until("an eviction", () => !isCached(own, pulls[0]));
    expect(isCached(own, pulls[1])).toBe(true);
  });

  test("have their packs merged, and lose nothing by it", async () => {
    const own = await ownDeployment({ TYPEGATE_SWEEP_SECONDS: "0.1" });
    await own.serve();
    const pull = new PullRequest(own.github.createRepository(PROJECT), HARMLESS);
    await own.settle(pull.opened);
    const git = join(own.dataDirectory, `cache/0/repositories/1-${pull.repository.id}/git`);
    const packs = () =>
      readdirSync(join(git, "objects/pack")).filter((name) => name.endsWith(".pack"));
    const addPacks =
      `for i in $(seq ${65 - packs().length}); do ` +
      "echo $i | git hash-object -w --stdin | git pack-objects -q objects/pack/pack; done";
    execFileSync("sh", ["-c", addPacks], { cwd: git });
    await until("the packs to be merged", () => packs().length <= 2);
    expect(places(await own.verdict(pull, pull.push(BREAKING)))).toEqual(["caller.py:3"]);
    expect(own.server.logged("Fetched").at(-1)).toMatchObject({ wasCached: true, blobs: 1 });
  });
});
