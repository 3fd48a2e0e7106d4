/** The hook under the real pre-commit, the action's steps in a shell, and the command line. */
import { spawnSync } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { KIT, named, notebook, USE, WRONG } from "../support/projects.js";
import { places, Sandbox } from "../support/sandbox.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const shipped = (name) => readFileSync(join(ROOT, name), "utf8");

const hasPreCommit = spawnSync("pre-commit", ["--version"]).status === 0;
if (!hasPreCommit)
  process.stderr.write("Skipping the hook's test: pre-commit is not on the PATH.\n");

// `npm run test:install` has pre-commit install the package too, which takes minutes.
test.skipIf(!hasPreCommit)("the hook refuses a commit that only deletes a module in use", () => {
  const hooks = Sandbox.repository({
    ".pre-commit-hooks.yaml": shipped(".pre-commit-hooks.yaml"),
    typegate: `#!/bin/sh\nexec "${process.execPath}" "${ROOT}dist/cli.js" "$@"\n`,
  });
  chmodSync(join(hooks.path, "typegate"), 0o755);
  const rev = hooks.git("rev-parse", "HEAD");
  const repository = Sandbox.repository({
    ".pre-commit-config.yaml": JSON.stringify({
      repos: [{ repo: hooks.path, rev, hooks: [{ id: "typegate", language: "system" }] }],
    }),
    "kit.py": KIT,
    "use.py": USE,
  });
  const env = {
    ...process.env,
    PATH: hooks.path + delimiter + process.env.PATH,
    PRE_COMMIT_HOME: hooks.cache,
    TYPEGATE_CACHE_DIR: repository.cache,
    VIRTUAL_ENV: "",
  };
  const run = (command, ...args) =>
    spawnSync(command, args, { cwd: repository.path, env, encoding: "utf8" });
  const commit = () =>
    run("git", "-c", "user.name=T", "-c", "user.email=t@t", "commit", "-am", "M");
  expect(run("pre-commit", "install").status).toBe(0);
  repository.write({ "kit.py": null });
  expect(commit()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("use.py:1:6: error[unresolved-import]"),
  });
  repository.write({ "use.py": "" });
  expect(commit().status).toBe(0);
});

test("the action annotates the head's lines from a shallow merge, and writes the summary", () => {
  const lines = "a = 1\nb = 2\nc = 3\nd = 4\n";
  const origin = Sandbox.repository({ "a.py": lines }).commit({ "a.py": lines + WRONG });
  const head = origin.git("rev-parse", "HEAD");
  origin.git("checkout", "-q", "main");
  origin.commit({ "a.py": `import os\nimport sys\n${lines}` }).git("checkout", "-qb", "merged");
  origin.git("merge", "-q", "--no-edit", "topic");
  const runner = new Sandbox();
  runner.git("clone", "-q", "--depth=1", `file://${origin.path}`, "checkout");

  const { inputs, runs } = parse(shipped("action.yml"));
  const given = { base: "main", head, "working-directory": "checkout" };
  const fill = (text) =>
    text.replace(/\$\{\{ inputs\.([\w-]+) \}\}/g, (_, name) => given[name] ?? inputs[name].default);
  const summary = join(runner.path, "summary.md");
  const results = runs.steps
    .filter(({ run }) => run)
    .map((step) =>
      spawnSync(step.shell, ["--noprofile", "--norc", "-eo", "pipefail", "-c", step.run], {
        cwd: join(runner.path, fill(step["working-directory"] ?? "")),
        encoding: "utf8",
        env: {
          PATH: process.env.PATH,
          CI: "true",
          GITHUB_ACTION_PATH: ROOT,
          GITHUB_STEP_SUMMARY: summary,
          GITHUB_SERVER_URL: "https://github.example",
          GITHUB_REPOSITORY: "o/r",
          RUNNER_TEMP: runner.cache,
          ...Object.fromEntries(
            Object.entries(step.env ?? {}).map(([name, value]) => [name, fill(value)]),
          ),
        },
      }),
    );
  expect(results).toMatchObject([
    { status: 0 },
    { status: 0 },
    { status: 1, stdout: expect.stringMatching(/^::error .*file=a\.py,line=5,/) },
  ]);
  expect(readFileSync(summary, "utf8")).toContain(
    `https://github.example/o/r/blob/${head}/a.py#L5`,
  );
});

test("diff needs no base, and its SARIF has descriptions and code scanning's fingerprint", () => {
  const repository = Sandbox.repository({}).commit({ "a.py": WRONG });
  const [ofDiff, ofCheck] = ["diff", "check"].map(
    (command) => JSON.parse(repository.run([command, "--output-format", "sarif"]).stdout).runs[0],
  );
  expect(ofDiff.tool.driver.rules).toMatchObject([
    { id: "invalid-assignment", shortDescription: { text: expect.stringContaining("assign") } },
  ]);
  expect(ofDiff.results[0].partialFingerprints.primaryLocationLineHash).toMatch(/^[\da-f]+:1$/);
  expect(ofCheck.results[0].partialFingerprints).toEqual(ofDiff.results[0].partialFingerprints);
});

test("check gives a subproject its own .venv, and reads notebooks but no nested work tree", () => {
  const repository = Sandbox.repository({
    "a/pyproject.toml": named("a"),
    "a/use.py": USE,
    "b/pyproject.toml": named("b"),
    "b/use.py": USE,
    "c.ipynb": notebook([WRONG]),
  }).write({ "b/.venv/pyvenv.cfg": "", "b/.venv/lib/python3.13/site-packages/kit.py": KIT });
  repository.git("worktree", "add", "-q", "trees/main", "main");
  expect(places(repository.json(["check"]).diagnostics)).toEqual([
    "a/use.py:1 unresolved-import",
    "b/use.py:2 invalid-argument-type",
    "c.ipynb:6 invalid-assignment",
  ]);
});

test("a nested project's environment and platform hold for it alone, in check and diff", () => {
  const windowsOnly = "import os\nos.startfile\n";
  const settings = '[tool.typegate.environment]\npython = "env"\npython-platform = "win32"\n';
  const repository = Sandbox.repository({
    ".gitignore": "env/\n",
    "pyproject.toml": named("top"),
    "sub/pyproject.toml": named("sub") + settings,
  }).write({
    "sub/env/pyvenv.cfg": "",
    "sub/env/lib/python3.13/site-packages/kit.py": KIT,
    "sub/use.py": USE,
    "sub/windows.py": windowsOnly,
    "use.py": USE,
    "windows.py": windowsOnly,
  });
  const expected = [
    "sub/use.py:2 invalid-argument-type",
    "use.py:1 unresolved-import",
    "windows.py:2 unresolved-attribute",
  ];
  expect(places(repository.json(["check"]).diagnostics)).toEqual(expected);
  expect(places(repository.json(["diff", "--base", "main"]).new).sort()).toEqual(expected);
});

test("check takes the Python version of a nested project's environment, if none is stated", () => {
  const repository = Sandbox.repository({
    "sub/pyproject.toml": `${named("sub")}[tool.typegate.environment]\npython = "env"\n`,
    "sub/use.py": "import tomllib\n",
  }).write({
    "sub/env/pyvenv.cfg": "version = 3.10.4\n",
    "sub/env/lib/python3.10/site-packages/kit.py": KIT,
  });
  expect(places(repository.json(["check"]).diagnostics)).toEqual([
    "sub/use.py:1 unresolved-import",
  ]);
});
