// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses each
// install as a user would. The git URL has what is committed. Arguments choose: `pack`, `git`,
// and `hook`, for which pre-commit installs it.
import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const scratch = mkdtempSync(join(tmpdir(), "typegate-install-"));

/** @type {(cwd: string, command: string, ...args: string[]) => string} */
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

/** @type {(cli: string, folder: string) => void} */
function checkCommands(cli, folder) {
  mkdirSync(folder);
  run(folder, "git", "init", "-qb", "main");
  run(
    folder,
    "git",
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "-qm",
    "Start",
    "--allow-empty",
  );
  writeFileSync(join(folder, "app.py"), "import os, yaml\nos.getcwd(1)\nyaml.safe_load()\n");
  for (const args of [["check"], ["diff", "--base", "main"]]) {
    const { status, stdout, stderr } = spawnSync(
      cli,
      [...args, "--no-cache", "--output-format", "concise"],
      { cwd: folder, encoding: "utf8" },
    );
    assert.match(
      stdout + stderr,
      /^app\.py:2:.*too-many-positional-arguments.*\napp\.py:3:.*missing-argument/,
    );
    assert.equal(status, 1);
  }
}

/** @type {(folder: string) => void} */
function checkLibrary(folder) {
  const program = [
    'import { checkSources } from "typegate/checker";',
    'const [first] = checkSources({ "a.py": "len()" });',
    "// @ts-expect-error: without the declarations this would be `any`.",
    "const line: string = first.line;",
    "console.log(first.rule, line);",
  ];
  writeFileSync(join(folder, "use.ts"), program.join("\n"));
  run(
    folder,
    process.execPath,
    join(root, "node_modules/typescript/bin/tsc"),
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "use.ts",
  );
  assert.equal(run(folder, process.execPath, "use.js"), "missing-argument 1\n");
}

/** @type {(cli: string, folder: string) => Promise<void>} */
async function checkServer(cli, folder) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (probe.address());
  await once(probe.close(), "close");
  const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({
    type: "pkcs1",
    format: "pem",
  });
  // The server is its own GitHub here, so that nothing leaves loopback.
  const env = {
    PATH: process.env.PATH,
    APP_ID: "1",
    PRIVATE_KEY: String(key),
    WEBHOOK_SECRET: "install-check",
    HOST: "127.0.0.1",
    PORT: String(port),
    GHE_HOST: `127.0.0.1:${port}`,
    GHE_PROTOCOL: "http",
    TYPEGATE_DATA_DIR: join(folder, "data"),
  };
  const server = spawn(cli, ["serve"], {
    cwd: folder,
    env,
    stdio: ["ignore", "ignore", "inherit"],
  });
  const ended = once(server, "exit");
  try {
    let answer;
    for (let attempt = 0; !answer && attempt < 600 && server.exitCode === null; attempt++)
      answer = await fetch(`http://127.0.0.1:${port}/ping`).catch(() => setTimeout(200));
    assert.equal(answer?.status, 200);
  } finally {
    server.kill();
    await ended;
  }
}

/** @type {(folder: string) => void} */
function checkHook(folder) {
  mkdirSync(folder);
  run(folder, "git", "init", "-q");
  const rev = run(root, "git", "rev-parse", "HEAD").trim();
  const hook = { id: "typegate", language_version: "system", args: ["--no-cache"] };
  const config = {
    repos: [{ repo: root, rev, hooks: [hook] }],
  };
  writeFileSync(join(folder, ".pre-commit-config.yaml"), JSON.stringify(config));
  writeFileSync(join(folder, "app.py"), "len()\n");
  run(folder, "git", "add", "-A");
  const { status, stdout, stderr } = spawnSync("pre-commit", ["run"], {
    cwd: folder,
    env: { ...process.env, PRE_COMMIT_HOME: join(scratch, "pre-commit") },
    encoding: "utf8",
  });
  assert.match(`${stdout}${stderr}`, /^app\.py:1:.*missing-argument/m);
  assert.equal(status, 1);
  console.log("Installed by pre-commit: the hook works.");
}

/** @type {Record<string, () => string>} */
const SOURCES = {
  pack() {
    run(root, "npm", "pack", "--silent", "--pack-destination", scratch);
    return join(scratch, readdirSync(scratch).find((name) => name.endsWith(".tgz")) ?? "");
  },
  git: () => `git+${pathToFileURL(root).href}#${run(root, "git", "rev-parse", "HEAD").trim()}`,
};

try {
  for (const way of process.argv.length > 2 ? process.argv.slice(2) : ["pack", "git", "hook"]) {
    const folder = join(scratch, way);
    if (way === "hook") {
      checkHook(folder);
      continue;
    }
    const source = SOURCES[way];
    assert(source, `${way} is not pack, git or hook`);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{ "type": "module", "private": true }');
    run(
      folder,
      "npm",
      "install",
      "--no-audit",
      "--no-fund",
      "--prefer-offline",
      "--loglevel=error",
      source(),
    );
    for (const licence of ["typeshed/LICENSE", "THIRD-PARTY-LICENSES"])
      assert(
        existsSync(join(folder, "node_modules/typegate/dist", licence)),
        `${licence} is missing`,
      );
    const cli = join(folder, "node_modules/.bin/typegate");
    checkCommands(cli, join(folder, "project"));
    checkLibrary(folder);
    await checkServer(cli, folder);
    console.log(`Installed from ${way}: check, diff, serve and typegate/checker work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
