import { spawnSync } from "node:child_process";
import { copyFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readConfig, VARIABLE_NAMES } from "../../app/server/config.js";
import { PullRequest } from "../support/github/activity.js";
import { PERMISSIONS } from "../support/github/stand-in.js";
import { ROOT } from "../support/server/processes.js";
import { BREAKING, PROJECT } from "../support/server/scenes.js";
import { ownDeployment } from "./shared.js";

describe("starting", () => {
  test("with credentials and no WEBHOOK_SECRET it refuses, naming every bad variable", async () => {
    const app = await ownDeployment();
    const server = app.launch("serve", {
      WEBHOOK_SECRET: undefined,
      PORT: "http",
      PRIVATE_KEY: "not-a-key",
      TYPEGATE_CONCURRENCY: "0",
    });
    expect(await server.exited).toBe(2);
    const output = server.lines.join("\n");
    for (const problem of [
      "WEBHOOK_SECRET is not set",
      "PORT must be",
      "PRIVATE_KEY is not a PEM",
      "TYPEGATE_CONCURRENCY must be",
    ])
      expect(output).toContain(problem);
    expect(output).not.toContain("not-a-key");
  });

  test("a worker needs Redis, and a key can be given in base64 or by its path", async () => {
    const { variables, directory, github } = await ownDeployment();
    expect(() => readConfig(variables, "worker")).toThrow(/REDIS_URL is not set/);
    const PRIVATE_KEY_PATH = join(directory, "key.pem");
    writeFileSync(PRIVATE_KEY_PATH, github.privateKey);
    const { privateKey } = readConfig(variables, "serve");
    expect(
      readConfig({ ...variables, PRIVATE_KEY: btoa(github.privateKey) }, "serve").privateKey,
    ).toBe(privateKey);
    expect(
      readConfig({ ...variables, PRIVATE_KEY: undefined, PRIVATE_KEY_PATH }, "serve").privateKey,
    ).toBe(privateKey);
  });

  test(".env.example has every variable, and its defaults are the real ones", async () => {
    const { variables } = await ownDeployment();
    const example = new Map(
      [
        ...readFileSync(join(ROOT, ".env.example"), "utf8").matchAll(/^(?:# )?([A-Z_]+)=(.*)$/gm),
      ].map(([, name, value]) => [name, value]),
    );
    expect([...example.keys()]).toEqual(expect.arrayContaining(VARIABLE_NAMES));
    const required = { APP_ID: "1", PRIVATE_KEY: variables.PRIVATE_KEY, WEBHOOK_SECRET: "s" };
    const defaults = Object.fromEntries([...example].filter(([, value]) => value));
    expect(readConfig({ ...defaults, ...required }, "serve")).toEqual(
      readConfig(required, "serve"),
    );
  });

  test("the wizard registers a private App whose first webhook works", async () => {
    const app = await ownDeployment({
      APP_ID: undefined,
      PRIVATE_KEY: undefined,
      WEBHOOK_SECRET: undefined,
    });
    copyFileSync(join(ROOT, "app.yml"), join(app.directory, "app.yml"));
    copyFileSync(join(ROOT, ".env.example"), join(app.directory, ".env"));
    const wizard = await app
      .launch("serve", { TYPEGATE_PUBLIC_URL: app.url })
      .printed("Listening on");
    const page = await (await fetch(`${app.url}/probot`)).text();
    const manifest = JSON.parse(/name="manifest"[^>]*value='([^']*)'/.exec(page)[1]);
    expect(manifest).toMatchObject({
      public: false,
      url: expect.stringMatching(/^https:/),
      hook_attributes: { url: app.github.hookUrl },
    });
    expect(manifest.default_permissions).toEqual(PERMISSIONS);
    expect(manifest.default_events).toEqual([
      "check_run",
      "check_suite",
      "merge_group",
      "pull_request",
      "push",
    ]);

    expect((await fetch(`${app.url}/probot/setup?code=abc`, { redirect: "manual" })).status).toBe(
      302,
    );
    expect(statSync(join(app.directory, ".env")).mode & 0o777).toBe(0o600);
    expect(readFileSync(join(app.directory, ".env"), "utf8")).not.toMatch(/WEBHOOK_PROXY_URL=./);
    await wizard.kill("SIGTERM");

    await app.serve();
    // The hook URL that the wizard gives an App when it knows no better.
    app.github.hookUrl = `${app.url}/`;
    expect(
      (await app.verdict(new PullRequest(app.github.createRepository(PROJECT), BREAKING)))
        .conclusion,
    ).toBe("failure");
  });
});

test("logs name the delivery, and metrics count the work", async () => {
  const app = await ownDeployment({ TYPEGATE_CONCURENCY: "3" });
  await app.serve();
  const pull = new PullRequest(app.github.createRepository(PROJECT), BREAKING);
  await app.settle(pull.opened);
  await app.settle(pull.push({ "caller.py": "" }));

  expect(app.server.logs).toHaveLength(app.server.lines.length);
  expect(app.server.lines.join()).toContain("TYPEGATE_CONCURENCY is not a variable");
  expect(
    app.server.logs.filter(({ delivery }) => delivery === pull.opened.guid).map(({ msg }) => msg),
  ).toEqual(["Webhook", "Fetched", "Compared", "Check run completed", "Job"]);
  const expected = {
    'typegate_verdicts_total{conclusion="failure"}': 1,
    'typegate_verdicts_total{conclusion="success"}': 1,
    'typegate_cache_lookups_total{cache="repository",result="hit"}': 1,
    'typegate_cache_lookups_total{cache="checker",result="hit"}': 1,
    'typegate_phase_seconds_count{phase="fetch"}': 2,
    'typegate_phase_seconds_count{phase="check"}': 2,
  };
  for (const [series, value] of Object.entries(expected))
    expect([series, await app.metric(series)]).toEqual([series, value]);
  expect(await (await fetch(`${app.url}/ping`)).text()).toBe("PONG");
});

test("the demo prints a run that blames the untouched caller only", () => {
  const { status, stdout } = spawnSync(
    process.execPath,
    ["scripts/run-typescript.mjs", "demo/main.ts"],
    { cwd: ROOT, encoding: "utf8" },
  );
  expect(status).toBe(0);
  expect(stdout.match(/^\S+: failure:/gm)).toEqual(["shop/invoice.py:5: failure:"]);
});
