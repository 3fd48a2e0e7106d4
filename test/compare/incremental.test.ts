/** Which results survive a change, and that those which do are still right. */
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { IncrementalCheck } from "../../app/compare/incremental-check.js";
import { openSnapshot } from "../../app/compare/snapshots.js";
import { openDiskCache } from "../../app/compare/store.js";
import { treeFileSystem } from "../../app/git/blobs.js";
import { openRepository } from "../../app/git/git.js";
import { readCommit } from "../../app/git/trees.js";
import { diskFileSystem } from "../../checker/modules/file-system.js";
import { planOf } from "../../checker/project/plan.js";
import { readProject } from "../../checker/project/project.js";
import { places, Sandbox } from "../support/sandbox.js";

/** Checks `paths` as a new process would, and says which of them the cache did not have. */
async function check(
  sandbox: Sandbox,
  paths: string[],
  { commit = "HEAD", policy = [], installed = [] } = {},
) {
  const files = commit
    ? await readCommit(await openRepository(sandbox.path), commit)
    : sandbox.path;
  const project = readProject(commit ? treeFileSystem(files) : diskFileSystem(files), {});
  const plan = planOf(project, policy, { version: 13, platform: "linux" }, installed);
  const description = { files, plan, isRecorded: true };
  const checks = new IncrementalCheck(openSnapshot(description), openDiskCache(sandbox.cache));
  checks.load();
  const missing = checks.missing(paths);
  const diagnostics = await checks.diagnosticsOf(paths);
  checks.save();
  return { missing, diagnostics };
}

const LIB = "def one(n: int) -> int:\n    return n\n\ndef two(n: int) -> int:\n    return n\n";
const PROJECT = {
  "lib.py": LIB,
  "a.py": "from lib import one\none('')\n",
  "b.py": "from lib import two\ntwo(1)\n",
};
const PATHS = Object.keys(PROJECT);

test("a kept diagnostic points at where its declaration is now", async () => {
  const sandbox = Sandbox.repository(PROJECT);
  const lines = ({ diagnostics }) => diagnostics.map(({ declaration }) => declaration.line);
  expect(lines(await check(sandbox, PATHS))).toEqual([1]);
  const moved = await check(sandbox.commit({ "lib.py": `import os\n\n${LIB}` }), PATHS);
  expect([moved.missing, lines(moved)]).toEqual([["lib.py"], [3]]);
  // Now the file is checked again, and the finding comes from a kept part of it.
  const edited = { "a.py": `${PROJECT["a.py"]}x = 1\n`, "lib.py": `import os\n\n\n\n${LIB}` };
  expect(lines(await check(sandbox.commit(edited), PATHS))).toEqual([5]);
});

test("an import that gains a name reaches no user of its other names", async () => {
  const lib =
    "from typing import TYPE_CHECKING, Sized\ndef one(n: Sized): ...\n" +
    "if TYPE_CHECKING:\n    import re\n";
  const sandbox = Sandbox.repository({ "lib.py": lib, "a.py": "from lib import one\none('')\n" });
  const run = () => check(sandbox, ["a.py", "lib.py"]);
  await run();
  const more = lib.replace("Sized\n", "Any, Sized\nif TYPE_CHECKING:\n    import os\n");
  sandbox.commit({ "lib.py": more });
  expect(await run()).toEqual({ missing: ["lib.py"], diagnostics: [] });
  sandbox.commit({ "lib.py": more.replace("Any, Sized", "SupportsInt as Sized") });
  expect(places((await run()).diagnostics)).toEqual(["a.py:2 invalid-argument-type"]);
});

test("results from one branch serve another", async () => {
  const sandbox = Sandbox.repository(PROJECT).commit({ "lib.py": LIB.replace("two(n", "two(m") });
  await check(sandbox, PATHS);
  expect((await check(sandbox, PATHS, { commit: "main" })).missing).toEqual(["lib.py", "b.py"]);
  expect((await check(sandbox, PATHS, { commit: "topic" })).missing).toEqual([]);
});

test("a dependency that changes reaches only its importers", async () => {
  const sandbox = Sandbox.repository({ "a.py": "from x import v\nv + 1\n", "b.py": "import y\n" });
  const wheels = new Sandbox({ "x1/x.pyi": "v: int\n", "x2/x.pyi": "v: str\n", "y1/y.pyi": "" });
  const run = (...names) =>
    check(sandbox, ["a.py", "b.py"], {
      installed: names.map((name) => join(wheels.path, name)),
    });
  expect((await run("x1", "y1")).diagnostics).toEqual([]);
  const upgraded = await run("x2", "y1");
  expect(upgraded.missing).toEqual(["a.py"]);
  expect(places(upgraded.diagnostics)).toEqual(["a.py:2 unsupported-operator"]);
  wheels.write({ "x2/x.pyi": "v: float\n" });
  expect(await run("x2", "y1")).toEqual({ missing: ["a.py"], diagnostics: [] });
});

test("a setting of the gate keeps every result, and a rule's level none", async () => {
  const sandbox = Sandbox.repository(PROJECT);
  const missingUnder = async (tables) =>
    (await check(sandbox, PATHS, { policy: [{ directory: "", tables }] })).missing;
  await missingUnder({});
  expect(await missingUnder({ gate: { "fail-on": "warning" } })).toEqual([]);
  expect(await missingUnder({ rules: { all: "error" } })).toEqual(PATHS);
});

test("in a folder, an edit or a new file reaches only the files that looked there", async () => {
  const sandbox = new Sandbox({ ...PROJECT, "c.py": "import later\n", "d.py": "import os\n" });
  const run = () => check(sandbox, [...PATHS, "c.py", "d.py"], { commit: "" });
  await run();
  sandbox.write({ "b.py": "\n", "later.py": "" });
  const { missing, diagnostics } = await run();
  expect(missing).toEqual(["b.py", "c.py"]);
  expect(places(diagnostics)).toEqual(["a.py:2 invalid-argument-type"]);
});

test("a file on disk is read up to the same size as one in git", async () => {
  const sandbox = new Sandbox({ "large.py": "#".repeat(32 * 2 ** 20 + 1) });
  const { diagnostics } = await check(sandbox, ["large.py"], { commit: "" });
  expect(diagnostics.map(({ message }) => message).join()).toMatch(
    /^.*: large.py is larger than 32 MB.*$/,
  );
});

/** Dependencies that the imports and headers of a file do not spell out. */
test.each([
  [
    "an aliased Protocol",
    "from typing import Protocol as P\n" +
      "class Wanted(P):\n    def go(self) -> int: ...\n" +
      "class Given:\n    def go(self) -> int:\n        return 1\n" +
      "def use(w: Wanted): ...\n",
    ["def go(self) -> int:\n        return 1", "def go(self) -> str:\n        return ''"],
    "from lib import Given, use\nuse(Given())\n",
  ],
  [
    "a wrapped class header",
    "class A:\n    x = 1\nclass B(\n    A,\n):\n    pass\n",
    ["    A,\n", "    object,\n"],
    "from lib import B\nB().x\n",
  ],
  [
    "a string of three quotes",
    'from typing import Final\nX: Final = """\n  a\n"""\n',
    ["  a", "    a"],
    'from typing import Literal\nfrom lib import X\ny: Literal["\\n  a\\n"] = X\n',
  ],
  [
    "import_module",
    "def f(a): ...\n",
    ["f(a)", "f(a, b)"],
    "import importlib\nimportlib.import_module('lib').f(1)\n",
  ],
  [
    "a list typed by its later uses",
    "items = []\nitems.append(1)\n",
    ["append(1)", "append('')"],
    "from lib import items\nx: int = items[0]\n",
  ],
])("a change is followed through %s", async (_, lib, [old, now], user) => {
  const { path } = Sandbox.repository({ "lib.py": lib, "user.py": user }).commit({
    "lib.py": lib.replace(old, now),
  });
  const options = { gitDirectory: path, base: "main", head: "topic" };
  const quick = await compareRevisions(options);
  expect(quick.new.map(({ path }) => path)).toEqual(["user.py"]);
  expect(quick.new).toEqual((await compareRevisions({ ...options, allFiles: true })).new);
});
