/** The daemon changes no result, and whatever happens to it, the command gives its verdict. */
import { execFile, execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { KIT, USE } from "../support/projects.js";
import { Sandbox } from "../support/sandbox.js";
import { PackageIndex } from "../support/server/package-index.js";
import { ROOT, until } from "../support/server/processes.js";

const DIFF = ["diff", "--base", "main", "--output-format", "concise"];
const LIB = "def total(n: int) -> int:\n    return n\n";
const BROKEN = /^use\.py:2:.*missing-argument/;

const broken = () =>
  Sandbox.repository({ "lib.py": LIB, "use.py": "from lib import total\ntotal(1)\n" }).write({
    "lib.py": LIB.replace("int)", "int, m: int)"),
  });

/** A daemon's folder of its own, and the commands that use it. */
function machine(variables = {}) {
  const home = new Sandbox();
  const env = { XDG_RUNTIME_DIR: home.path, TYPEGATE_DAEMON: "", CI: "", ...variables };
  const folder = join(home.path, `typegate-${process.geteuid()}`);
  onTestFinished(() => void home.run(["daemon", "stop"], { env }));
  return {
    env,
    folder,
    socket: () => join(folder, readdirSync(folder)[0]),
    status: () => home.json(["daemon"], { env }),
    run(sandbox, args = DIFF, options = {}) {
      const { status, stdout, stderr } = sandbox.run(args, {
        ...options,
        env: { ...env, ...options.env },
      });
      return { status, stdout, stderr };
    },
    start(sandbox, args, more) {
      let child;
      const output = new Promise((resolve) => {
        const all = { ...process.env, ...env, TYPEGATE_CACHE_DIR: sandbox.cache, ...more };
        const command = [join(ROOT, "dist/cli.js"), ...args];
        child = execFile(process.execPath, command, { cwd: sandbox.path, env: all }, (_, stdout) =>
          resolve(stdout),
        );
      });
      return { child, output };
    },
  };
}

/** Starts a `diff` whose git waits until `release` is called. */
async function held(here, sandbox) {
  const git = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
  const bin = new Sandbox({ hold: "" });
  const [hold, waiting] = ["hold", "waiting"].map((name) => join(bin.path, name));
  const wait = `touch ${waiting}; while [ -e ${hold} ]; do sleep 0.05; done`;
  bin.write({ git: `#!/bin/sh\n${wait}\nexec ${git} "$@"\n` });
  chmodSync(join(bin.path, "git"), 0o755);
  const started = here.start(sandbox, DIFF, { PATH: bin.path + delimiter + process.env.PATH });
  await until("git to be called", () => existsSync(waiting));
  return { ...started, release: () => rmSync(hold) };
}

const hasEnded = (here) => until("the daemon to end", () => !here.status().running);

test("one daemon serves each caller with its own folder, variables and edits", () => {
  const here = machine();
  const first = broken();
  const second = Sandbox.repository({ ".gitignore": "*-env\n", "src/a.py": "" }).write({
    "src/a.py": "from kit import v\nv + 1\n",
    "int-env/lib/python3.13/site-packages/kit.py": "v: int\n",
    "str-env/lib/python3.13/site-packages/kit.py": "v: str\n",
  });
  const statusOf = (sandbox, args = [], options = {}) => {
    const result = here.run(sandbox, [...DIFF, ...args], options);
    expect(result).toEqual(here.run(sandbox, [...DIFF, ...args, "--no-cache"], options));
    return result.status;
  };
  expect([
    statusOf(first),
    statusOf(second, ["--python", "../int-env"], { cwd: "src" }),
    statusOf(second, [], { env: { VIRTUAL_ENV: "str-env", FORCE_COLOR: "1" } }),
    statusOf(second.write({ "str-env/lib/python3.13/site-packages/kit.py": "v: float\n" }), [
      "--python",
      "str-env",
    ]),
    statusOf(first.write({ "lib.py": LIB })),
  ]).toEqual([1, 0, 1, 0, 0]);
  expect(here.status()).toMatchObject({ running: true, jobs: 5 });
});

test("the caller downloads the types and writes the summary", async () => {
  const index = await new PackageIndex().start();
  onTestFinished(() => index.stop());
  index.addWheel("kit", "1.0", { "kit.py": KIT });
  const here = machine();
  const sandbox = Sandbox.repository({ "requirements.txt": "kit==1.0\n" }).write({ "a.py": USE });
  const { output } = here.start(sandbox, [...DIFF, "--fetch-types", "--summary", "summary.md"], {
    TYPEGATE_INDEX_URL: `${index.origin}/simple`,
  });
  expect(await output).toMatch(/^a\.py:\d+:\d+: error/);
  expect(readFileSync(join(sandbox.path, "summary.md"), "utf8")).toContain("a.py");
  expect(here.status().jobs).toBe(1);
});

test("none is started in a workflow, or where it is turned off", () => {
  const here = machine();
  const sandbox = broken();
  for (const [args, env] of [
    [[...DIFF, "--no-daemon"], { TYPEGATE_DAEMON: "1" }],
    [[...DIFF, "--no-cache"], {}],
    [DIFF, { TYPEGATE_DAEMON: "0" }],
    [DIFF, { CI: "true" }],
  ])
    expect(here.run(sandbox, args, { env }).stdout).toMatch(BROKEN);
  expect(here.run(sandbox, ["daemon"]).stdout).toBe("No daemon is running.\n");
  here.run(sandbox, DIFF, { env: { CI: "true", TYPEGATE_DAEMON: "1" } });
  expect(here.run(sandbox, ["daemon"]).stdout).toMatch(/process \d+\. It has run 1 diff,/);
  expect(here.run(sandbox, ["daemon", "stop"]).stdout).toMatch(/^Stopped the daemon/);
  expect(readdirSync(here.folder)).toEqual([]);
  expect(here.run(sandbox, DIFF, { env: { TYPEGATE_DAEMON: "yes" } })).toMatchObject({
    status: 2,
    stderr: "typegate: TYPEGATE_DAEMON must be 0 or 1, not yes\n",
  });
});

test("a folder that others can enter gets no socket", () => {
  const here = machine();
  mkdirSync(here.folder);
  chmodSync(here.folder, 0o777);
  expect(here.run(broken()).stdout).toMatch(BROKEN);
  expect(readdirSync(here.folder)).toEqual([]);
});

test("a failed job and a damaged request leave it running", async () => {
  const here = machine();
  const sandbox = broken();
  const failed = here.run(sandbox, ["diff", "--base", "nowhere"]);
  expect([failed.status, failed.stderr]).toEqual([2, expect.stringContaining("named nowhere")]);
  const { pid } = here.status();
  const socket = connect(here.socket());
  socket.write(Buffer.from([0, 0, 0, 2, 1, 2]));
  await once(socket, "close");
  expect(here.run(sandbox).stdout).toMatch(BROKEN);
  expect(here.status()).toMatchObject({ pid, jobs: 1 });
});

test("a caller waits for no other's job, and finishes its own if the daemon dies", async () => {
  const here = machine();
  const sandbox = broken();
  const first = await held(here, sandbox);
  expect(here.run(sandbox).stdout).toMatch(BROKEN);
  const { pid, jobs } = here.status();
  expect(jobs).toBe(0);
  process.kill(pid, "SIGKILL");
  first.release();
  expect(await first.output).toMatch(BROKEN);
  // Its socket is still there, and the next daemon replaces it.
  expect(here.run(sandbox).stdout).toMatch(BROKEN);
  expect(here.status()).toMatchObject({ running: true, jobs: 1 });
});

test("a daemon that does not answer is passed over", () => {
  const here = machine();
  const sandbox = broken();
  here.run(sandbox);
  const { pid } = here.status();
  process.kill(pid, "SIGSTOP");
  try {
    expect(here.run(sandbox).stdout).toMatch(BROKEN);
  } finally {
    process.kill(pid, "SIGKILL");
  }
});

test("it ends with a caller that is interrupted", async () => {
  const here = machine();
  const { child, release } = await held(here, broken());
  expect(here.status().running).toBe(true);
  child.kill("SIGINT");
  await hasEnded(here);
  release();
});

test("it ends when it has been idle", async () => {
  const here = machine({ TYPEGATE_DAEMON_IDLE_SECONDS: "1" });
  const { output, release } = await held(here, broken());
  expect(here.status().running).toBe(true);
  release();
  await output;
  await until("the socket to go", () => !readdirSync(here.folder).length);
});

test("it serves no other build, and makes way for it", () => {
  const here = machine();
  const sandbox = broken();
  const install = new Sandbox({ "package.json": '{ "type": "module" }' });
  const dist = join(install.path, "dist");
  mkdirSync(dist);
  symlinkSync(join(ROOT, "dist/typeshed"), join(dist, "typeshed"));
  symlinkSync(join(ROOT, "node_modules"), join(install.path, "node_modules"));
  const programs = readdirSync(join(ROOT, "dist")).filter((name) => /\.c?js$/.test(name));
  const runBuild = (id, args) => {
    for (const name of programs) {
      const text = readFileSync(join(ROOT, "dist", name), "utf8");
      writeFileSync(join(dist, name), text.replace(/(BUILD = .*?")[\da-f]{64}/, `$1${id}`));
    }
    const env = { ...process.env, ...here.env, TYPEGATE_CACHE_DIR: sandbox.cache };
    const options = { cwd: sandbox.path, env, encoding: "utf8" } as const;
    return spawnSync(process.execPath, [join(dist, "cli.js"), ...args], options).stdout;
  };
  expect(runBuild("old", DIFF)).toMatch(BROKEN);
  expect(runBuild("new", ["daemon"])).toMatch(/has run 1 diff/);
  expect(runBuild("new", DIFF)).toMatch(BROKEN);
  expect(runBuild("new", ["daemon", "stop"])).toBe("No daemon is running.\n");
});
