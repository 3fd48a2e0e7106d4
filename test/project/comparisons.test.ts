/** Changes to repositories with several projects, links, submodules, scripts and notebooks. */
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { compareStaged } from "../../app/compare/staged.js";
import { defaultBranch, openRepository } from "../../app/git/git.js";
import { followLinks } from "../../app/git/links.js";
import { KIT, named, notebook, USE, WRONG } from "../support/projects.js";
import { places, Sandbox } from "../support/sandbox.js";

const CALL = "from kit import take\ntake(1)\n";
const BROKEN = KIT.replace("n: int", "n: int, m: int");

/** The working tree against main. The quick verdict, cold and cached, must be the full one. */
async function compare({ path, cache }: Sandbox, more = {}) {
  const options = { gitDirectory: path, base: "main", ...more };
  const full = await compareRevisions({ ...options, allFiles: true });
  for (let run = 0; run < 2; run++) {
    const quick = await compareRevisions({ ...options, cacheDirectory: cache });
    expect([quick.new, quick.fixed, quick.notices]).toEqual([full.new, full.fixed, full.notices]);
  }
  return full;
}

describe("an untouched file is checked again", () => {
  const EXTEND = "import pkgutil\n__path__ = pkgutil.extend_path(__path__, __name__)\n";
  const script = (python) => `# /// script\n# requires-python = ">=${python}"\n# ///\n`;
  test.each([
    [
      "when its project's Python version changes",
      { "top.py": "", ".python-version": "3.9", "a/.python-version": "3.12", "a/setup.cfg": "" },
      { "a/.python-version": "3.11" },
      "def f() -> None:\n    from itertools import batched\n",
    ],
    [
      "when a file that its requirements include drops a package",
      { "a/requirements.txt": "-r deps.list", "a/deps.list": "left" },
      { "a/deps.list": "right" },
      "\nimport left\n",
    ],
    [
      "when its project no longer depends on another",
      { "a/requirements.txt": "../b", "b/setup.py": "", "b/kit.py": KIT },
      { "a/requirements.txt": "" },
      "\nimport kit\n",
    ],
    [
      "when a conftest.py no longer adds a root",
      { "a/conftest.py": "import sys\nsys.path.append('b')\n", "b/kit.py": KIT },
      { "a/conftest.py": "" },
      "\nimport kit\n",
    ],
    [
      "when a package no longer extends its path",
      { "src/ns/__init__.py": EXTEND, "ns/kit.py": KIT },
      { "src/ns/__init__.py": "" },
      "\nimport ns.kit\n",
    ],
    [
      "when git no longer ignores a module",
      { ".gitignore": "local.py" },
      { ".gitignore": "" },
      "\nimport local\n",
    ],
  ])("%s", async (_, base, head, code) => {
    const result = await compare(Sandbox.repository({ ...base, "a/use.py": code }).write(head));
    expect(result.new.map(({ path, line }) => `${path}:${line}`)).toEqual(["a/use.py:2"]);
  });

  test("as are the functions of a script whose header alone changes", async () => {
    const code = "import os\ndef f() -> None:\n    os.process_cpu_count()\n";
    const repository = Sandbox.repository({ "a.py": "", "b.py": script("3.13") + code });
    const result = await compare(repository.write({ "b.py": script("3.12") + code }));
    expect(places(result.new)).toEqual(["b.py:6 unresolved-attribute"]);
  });
});

test("code outside every project is not blamed for the version of one that is added", async () => {
  const repository = Sandbox.repository({
    "a/pyproject.toml": named("a", ">=3.10"),
    "tool.py": "import cgi\n",
  }).write({ "b/pyproject.toml": named("b", ">=3.13") });
  expect((await compare(repository)).new).toEqual([]);
});

test("each project gets its own version of a package; equal needs are asked once", async () => {
  const sites = { "==1": new Sandbox({ "kit.py": KIT }), "==2": new Sandbox({ "kit.py": BROKEN }) };
  const files = { "typegate.toml": 'src.exclude = ["d/*.py"]', "d/requirements.txt": "kit==3" };
  for (const name of "abcd") files[`${name}/use.py`] = CALL;
  for (const name of "abc") files[`${name}/requirements.txt`] = "kit==1";
  const repository = Sandbox.repository(files).write({ "b/requirements.txt": "kit==2" });
  const asked = [];
  const packages = async ([{ specifier }]) => {
    asked.push(specifier);
    return { directories: [sites[specifier].path] };
  };
  expect(places((await compare(repository, { packages })).new)).toEqual([
    "b/use.py:2 missing-argument",
  ]);
  expect(asked).toEqual(["==1", "==2", "==1", "==2", "==1", "==2"]);
});

test("a use that a change leaves behind is found in a script", async () => {
  const boiler = (name) => `class Boiler:\n    def ${name}(self): ...\n`;
  const repository = Sandbox.repository({
    "plant.py": boiler("bleed_radiators"),
    run: "#!/usr/bin/python3\nimport plant\ndef service(boiler):\n    boiler.bleed_radiators()\n",
  }).write({ "plant.py": boiler("vent_radiators") });
  expect((await compare(repository)).new).toMatchObject([{ path: "run", line: 4 }]);
});

describe("links", () => {
  test.each([["the working tree"], ["a commit", "topic"]])(
    "to files and folders are followed in %s, and what is behind them is checked once",
    async (_, head?) => {
      const repository = Sandbox.repository({
        "shared/kit/__init__.py": KIT,
        "impl.txt": KIT,
        "a/use.py": CALL,
        "b/use.py": CALL,
      });
      symlinkSync("../shared/kit", join(repository.path, "a/kit"));
      symlinkSync("../impl.txt", join(repository.path, "b/kit.py"));
      repository.commit().git("branch", "-f", "main");
      repository.write({ "shared/kit/__init__.py": BROKEN + WRONG, "impl.txt": BROKEN });
      if (head) repository.commit();
      expect(places((await compare(repository, { head })).new)).toEqual([
        "a/use.py:2 missing-argument",
        "b/use.py:2 missing-argument",
        "shared/kit/__init__.py:2 invalid-assignment",
      ]);
    },
  );

  const follow = (targets) =>
    followLinks(new Map([["a/x.py", ""]]), new Map(Object.entries(targets)));

  test("that leave the tree or run in a circle lead nowhere, with a notice", () => {
    const targets = { "b.py": "../a/x.py", "c.py": "/a/x.py", "d.py": "e.py", "e.py": "d.py" };
    const { links, notices } = follow({ ...targets, up: "a/../..", "f.py": "up/a/x.py" });
    expect([links.size, notices.length]).toEqual([0, 5]);
  });

  test("that multiply each other are cut short, with a notice", () => {
    const targets = {};
    for (let depth = 0; depth < 30; depth++)
      for (const name of "lr") targets[`d${depth}/${name}`] = `../d${depth + 1}`;
    expect(follow(targets).notices).toEqual([expect.stringContaining("Links lead to over")]);
  });
});

test("a submodule and an ignored module are Unknown, with notices", async () => {
  const repository = Sandbox.repository({ ".gitignore": "local.py", "kit/__init__.py": "" });
  repository.write({
    "kit/use.py": "from vendor.parser.core import a\nimport parser\nfrom . import local, gone\n",
  });
  repository.git("add", "-A");
  repository.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},vendor/parser`);
  repository.git("commit", "-qm", "Add a submodule");
  expect(await compare(repository, { head: "topic" })).toMatchObject({
    new: [{ line: 3, message: expect.stringContaining("gone") }],
    notices: [expect.stringContaining("vendor/parser"), expect.stringContaining(".local")],
  });
});

test("a change breaks a script and a notebook; old errors stay old as cells move", async () => {
  const repository = Sandbox.repository({
    "kit.py": KIT,
    "bin/run": `#!/usr/bin/env python\n${CALL}`,
    "a.ipynb": notebook([WRONG, CALL]),
  }).write({ "kit.py": BROKEN, "a.ipynb": notebook(["# Title", "import os", WRONG, CALL]) });
  expect(await compare(repository)).toMatchObject({
    existing: 1,
    new: [
      { path: "a.ipynb", blocking: true, cell: { number: 4, line: 2 } },
      { path: "bin/run", blocking: true, line: 3 },
    ],
  });
});

test("an include that matches nothing is named whatever the change", async () => {
  const repository = Sandbox.repository({
    "typegate.toml": 'src.include = ["scr"]',
    "src/a.py": "",
  });
  expect((await compare(repository.write({ "README.md": "Text." }))).notices).toEqual([
    expect.stringContaining('"scr"'),
  ]);
});

describe("what is staged", () => {
  const staged = async ({ path }: Sandbox) =>
    places((await compareStaged({ gitDirectory: path })).new);

  test("is judged, whatever the working tree has", async () => {
    const repository = Sandbox.repository({ "old.py": WRONG }).write({ "a.py": WRONG, "b.py": "" });
    repository.git("add", "-A");
    repository.write({ "a.py": "", "b.py": WRONG, "c.py": WRONG }).git("add", "-N", "c.py");
    expect(await staged(repository)).toEqual(["a.py:1 invalid-assignment"]);
  });

  test("for a first commit is all new, under its own settings", async () => {
    const repository = new Sandbox({
      "typegate.toml": 'src.exclude = ["b.py"]',
      "a.py": WRONG,
      "b.py": WRONG,
    });
    repository.git("init", "-q");
    repository.git("add", "-A");
    expect(await staged(repository)).toEqual(["a.py:1 invalid-assignment"]);
  });

  test("for a merge is blamed only for what neither parent has", async () => {
    const repository = Sandbox.repository({ "kit.py": KIT, "both.py": "" });
    repository.commit({ "ours.py": WRONG, "use.py": CALL, "both.py": "a = 1\n" });
    repository.git("checkout", "-q", "main");
    repository.commit({ "theirs.py": USE, "kit.py": BROKEN, "both.py": "a = 2\n" });
    repository.git("checkout", "-q", "topic");
    expect(() => repository.git("merge", "main")).toThrow();
    await expect(staged(repository)).rejects.toThrow("both.py has a conflict");
    repository.write({ "both.py": "" }).git("add", "-A");
    expect(await staged(repository)).toEqual(["use.py:2 missing-argument"]);
  });
});

test("the default base is the remote's default branch, or else main or master", async () => {
  const sandbox = Sandbox.repository({});
  const repository = await openRepository(sandbox.path);
  expect(await defaultBranch(repository)).toBe("refs/heads/main");
  sandbox.git("branch", "-m", "main", "master");
  expect(await defaultBranch(repository)).toBe("refs/heads/master");
  sandbox.git("branch", "-m", "master", "trunk");
  await expect(defaultBranch(repository)).rejects.toThrow("--base");
  sandbox.git("update-ref", "refs/remotes/origin/trunk", "trunk");
  sandbox.git("symbolic-ref", "refs/remotes/origin/HEAD", "refs/remotes/origin/trunk");
  sandbox.git("branch", "main");
  expect(await defaultBranch(repository)).toBe("refs/remotes/origin/trunk");
});
