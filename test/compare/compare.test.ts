/** A comparison's policy, environments, trees and cache. */
import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { readGate } from "../../app/compare/gate.js";
import { linesInDiff } from "../../app/git/hunks.js";
import { places, Sandbox } from "../support/sandbox.js";

const WRONG = 'count: int = "none"\n';
const compare = ({ path }: Sandbox, options = {}) =>
  compareRevisions({ gitDirectory: path, base: "main", head: "topic", ...options });

describe("the gate", () => {
  test.each([
    ["", "error", "fail"],
    ["", "warn", "pass"],
    ['fail-on = "warning"', "warn", "fail"],
    ['fail-on = "never"', "error", "pass"],
  ])("with [%s], a new %s gives %s", async (gate, level, verdict) => {
    const repository = Sandbox.repository({
      "typegate.toml": `rules.invalid-assignment = "${level}"\n[gate]\n${gate}`,
    }).commit({ "a.py": WRONG });
    expect(await compare(repository)).toMatchObject({ verdict, new: [{ path: "a.py" }] });
  });

  test("is the base branch's as it is now, not the change's or the branch point's", async () => {
    const repository = Sandbox.repository({ "typegate.toml": 'gate.fail-on = "never"' }).commit({
      "a.py": WRONG,
    });
    repository.git("checkout", "-q", "main");
    repository.commit({ "typegate.toml": "gate.skip-drafts = true" });
    const gate = { failOn: "breakage", skipDrafts: true, reviewComments: false };
    expect(await compare(repository)).toMatchObject({ verdict: "fail", gate });
    expect(await readGate(repository.path, "main")).toEqual(gate);
  });
});

describe("settings", () => {
  test.each(["[rules\n", 'rules.invalid-asignment = "ignore"\n'])(
    "broken on the base as %j do not block the change that mends them",
    async (broken) => {
      const result = await compare(
        Sandbox.repository({ "typegate.toml": broken, "a.py": WRONG }).commit({
          "typegate.toml": "[rules]\n",
        }),
      );
      expect(result).toMatchObject({
        verdict: "pass",
        changedSettings: ["typegate.toml"],
        notices: [expect.stringContaining("typegate.toml")],
      });
    },
  );

  test("broken on the base do not stop other changes from being checked", async () => {
    const result = await compare(
      Sandbox.repository({ "typegate.toml": "[rules\n" }).commit({ "a.py": WRONG }),
    );
    expect(places(result.new)).toEqual(["a.py:1 invalid-assignment"]);
  });

  test("that the change breaks are refused", async () => {
    await expect(
      compare(Sandbox.repository({}).commit({ "typegate.toml": "gate.fail-in = 1" })),
    ).rejects.toThrow("typegate.toml: `gate.fail-in` is not a setting; did you mean `fail-on`?");
  });

  test("count as changed only if our own tables differ", async () => {
    const text = (version) =>
      `[project]\nname = "a"\nversion = "${version}"\n[tool.typegate.gate]\nskip-drafts = true\n`;
    expect(
      (
        await compare(
          Sandbox.repository({ "pyproject.toml": text(1) }).commit({ "pyproject.toml": text(2) }),
        )
      ).changedSettings,
    ).toEqual([]);
  });
});

test("added suppressions are listed, and moved or quoted ones are not", async () => {
  const old = 'a: int = ""  # type: ignore\n';
  const repository = Sandbox.repository({ "a.py": old }).commit({
    "a.py": 'text = "# type: ignore"\nb: int = ""  # ty: ignore[invalid-assignment]\n',
    "b.py": old,
  });
  expect(await compare(repository)).toMatchObject({
    verdict: "pass",
    addedSuppressions: [{ path: "a.py", line: 2 }],
  });
});

describe("dependencies", () => {
  const release = (version, parameter) =>
    new Sandbox({
      [`left_pad-${version}.dist-info/METADATA`]: "",
      "left_pad.py": `def pad(text: ${parameter}) -> None: ...\n`,
    }).path;
  const APP = {
    "app.py": 'from left_pad import pad\n\npad("a")\n',
    "requirements.txt": "left-pad==1\n",
  };

  test("an upgrade is told which calls it breaks", async () => {
    const releases = { "==1": release(1, "str"), "==2": release(2, "bytes") };
    const packages = async ([{ specifier }]) => ({ directories: [releases[specifier]] });
    const result = await compare(
      Sandbox.repository(APP).commit({ "requirements.txt": "left-pad==2\n" }),
      { packages },
    );
    expect(result).toMatchObject({
      new: [{ path: "app.py", line: 3, touched: false }],
      notices: [],
    });
  });

  test("both sides share one environment, which is told what comes from a URL", async () => {
    const asked = [];
    const packages = async (wanted) => (
      asked.push(wanted.map(({ name, indexed }) => `${name} ${indexed}`)),
      { directories: [] }
    );
    const repository = Sandbox.repository({
      ...APP,
      "requirements.txt": "left-pad==1\nown @ https://example.invalid/own.zip\n",
    }).commit({ "b.py": "import left_pad, own, lefty\n" });
    const result = await compare(repository, { packages });
    expect(asked).toEqual([["left-pad true", "own false"]]);
    expect(result).toMatchObject({
      new: [{ message: expect.stringContaining("lefty") }],
      notices: [expect.stringContaining("left-pad, own")],
    });
  });

  test("a cached result is used again until a package that it read is edited", async () => {
    const library = new Sandbox({ "left_pad.py": "def pad(text: str) -> None: ...\n" });
    const repository = Sandbox.repository({}).commit(APP);
    let checked = 0;
    const options = {
      cacheDirectory: repository.cache,
      packages: async () => ({ directories: [library.path] }),
      onProgress: () => checked++,
    };
    expect((await compare(repository, options)).verdict).toBe("pass");
    expect((await compare(repository, options)).verdict).toBe("pass");
    expect(checked).toBe(1);
    library.write({ "left_pad.py": "def pad(text: int) -> None: ...\n" });
    expect((await compare(repository, options)).verdict).toBe("fail");
  });
});

describe("trees", () => {
  test("the working tree has unstaged, untracked and deleted files, not ignored ones", async () => {
    const repository = Sandbox.repository({
      "a.py": "",
      "gone.py": "",
      "b.py": "import gone\n",
      ".gitignore": "out/\n",
    });
    repository.write({
      "a.py": WRONG,
      "new.py": WRONG,
      "gone.py": null,
      "out/x.py": WRONG,
      "env/pyvenv.cfg": "",
      "env/x.py": WRONG,
    });
    expect((await compare(repository, { head: undefined })).new.map(({ path }) => path)).toEqual([
      "a.py",
      "b.py",
      "new.py",
    ]);
    expect((await compare(repository)).new).toEqual([]);
  });

  test("neither a link nor a setting leads out of the tree", async () => {
    const outside = new Sandbox({ "secret.py": WRONG });
    const extraPaths = JSON.stringify([outside.path, "../..", "linked"]);
    const repository = Sandbox.repository({
      "typegate.toml": `environment.extra-paths = ${extraPaths}`,
    });
    symlinkSync(join(outside.path, "secret.py"), join(repository.path, "secret.py"));
    symlinkSync(outside.path, join(repository.path, "linked"));
    expect(places((await compare(repository.commit({ "a.py": "import secret\n" }))).new)).toEqual([
      "a.py:1 unresolved-import",
    ]);
  });

  test("a missing blob of an untouched file is no internal error", async () => {
    const repository = Sandbox.repository({ "a.py": "lost = 1\n" }).commit({
      "b.py": "import a\n",
    });
    const id = repository.git("rev-parse", "main:a.py");
    rmSync(join(repository.path, ".git/objects", id.slice(0, 2), id.slice(2)));
    await expect(compare(repository.write({ "a.py": null }))).rejects.toThrow("content of a.py");
  });

  test("a missing blob is a failure", async () => {
    const repository = Sandbox.repository({ "a.py": "lost = 1\n" }).commit({ "a.py": "" });
    const id = repository.git("rev-parse", "main:a.py");
    rmSync(join(repository.path, ".git/objects", id.slice(0, 2), id.slice(2)));
    await expect(compare(repository)).rejects.toThrow("lacks the content of a.py");
  });

  test("the lines inside the diff follow renames and unusual names", async () => {
    const lines = Array.from({ length: 30 }, (_, i) => `x${i} = ${i}\n`);
    const repository = Sandbox.repository({ "a.py": lines.join(""), "z.txt": "" }).commit({
      "a.py": null,
      'é "b".py': lines.with(14, "y = 1\n").join(""),
      "c.py": "diff --git\n",
      "z.txt": "x",
    });
    expect(Object.fromEntries(await linesInDiff(repository.path, "main", "topic"))).toEqual({
      'é "b".py': [[12, 18]],
      "c.py": [[1, 1]],
    });
  });
});

test("a new error points at the changed declaration; its fingerprint survives shifts", async () => {
  const repository = Sandbox.repository({
    "lib.py": "def f(): ...\n",
    "app.py": "from lib import f\nf()\nf()\n",
  }).commit({ "lib.py": "\ndef f(a): ...\n" });
  const first = await compare(repository);
  expect(first.new[0]).toMatchObject({
    touched: false,
    cause: { path: "lib.py", line: 2 },
    excerpt: { firstLine: 2, lines: ["f()"] },
  });
  const second = await compare(
    repository.commit({ "app.py": "from lib import f\n\n\nf( )\nf()\n" }),
  );
  expect(second.new.map(({ fingerprint }) => fingerprint)).toEqual(
    first.new.map(({ fingerprint }) => fingerprint),
  );
  expect(first.new[0].fingerprint).not.toBe(first.new[1].fingerprint);
});

describe("a file that Typegate fails on", () => {
  const huge = `import prices\n${"#".repeat(33 * 2 ** 20)}\n`;
  const deep = `import prices\nx = y${".a".repeat(100_000)}\n`;
  const change = (text, files) =>
    compare(Sandbox.repository({ "bad.py": text, "prices.py": "" }).commit(files));

  test("does not block a change elsewhere, and gets a notice", async () => {
    expect(await change(huge, { "other.py": "x = 1\n" })).toMatchObject({
      verdict: "pass",
      notices: [expect.stringContaining("fails on bad.py")],
    });
  });

  test.each([
    ["edits it", { "bad.py": `${deep}\n` }],
    ["edits a module that it imports", { "prices.py": "x = 1\n" }],
  ])("blocks a change that %s", async (_, files) => {
    expect(places((await change(deep, files)).new)).toEqual(["bad.py:1 internal-error"]);
  });
});
