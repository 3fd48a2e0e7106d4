import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { Environment } from "../../app/packages/environment.js";
import { markerHolds } from "../../checker/project/dependencies/markers.js";
import { PackageStore } from "../../app/packages/store.js";
import { parseRequirement } from "../../checker/project/dependencies/requirements.js";
import { PullRequest, rerun } from "../support/github/activity.js";
import { Deployment } from "../support/server/deployment.js";
import { PackageIndex } from "../support/server/package-index.js";
import { filesUnder, places } from "../support/server/scenes.js";

const isThere = {
  uv: spawnSync("uv", ["--version"]).status === 0,
  pip: spawnSync("python3", ["-m", "pip", "--version"]).status === 0,
};
const typed = (name, source) => ({ [`${name}/__init__.py`]: source, [`${name}/py.typed`]: "" });
const PYTHON = { "pyproject.toml": '[project]\nname = "app"\nrequires-python = ">=3.13"\n' };

for (const tool of ["uv", "pip"]) {
  if (!isThere[tool])
    process.stderr.write(`Skipping the tests that install with ${tool}: it is not on the PATH.\n`);

  describe.skipIf(!isThere[tool])(`third-party types, with ${tool}`, () => {
    let app: Deployment;
    let index: PackageIndex;
    let proof: string;
    beforeAll(async () => {
      index = await new PackageIndex().start();
      app = await Deployment.create({
        TYPEGATE_INDEX_URL: `${index.origin}/simple`,
        TYPEGATE_INSTALLER: tool,
        TYPEGATE_MAX_DOWNLOAD_MB: "20",
      });
      proof = join(app.directory, "was-built");
      const extras = {
        "widgets/native.so": "machine code",
        "widgets/logo.png": "picture",
        "widgets.pth": "/\n",
      };
      index.addWheel(
        "widgets",
        "1.0",
        { ...typed("widgets", "def make(size: int) -> int: ...\n"), ...extras },
        [`needy @ ${index.origin}/files/needy-1.0.tar.gz`],
      );
      index.addSourceOnly("needy", "1.0", proof);
      await app.serve();
    });
    afterAll(async () => {
      index.stop();
      await app.stop();
    });
    afterEach(() => void (index.refuse = () => undefined));
    const open = (files, change) =>
      new PullRequest(app.github.createRepository({ ...PYTHON, ...files }), change);

    test("a wrong call into a pinned dependency is annotated, and no sdist is built", async () => {
      const pull = open(
        { "requirements.txt": "widgets==1.0\nneedy==1.0\n" },
        {
          "use.py":
            "import needy\nimport widgets\nfrom widgets.native import fast\n\n" +
            "needy.anything()\nwidgets.make('large')\n",
        },
      );
      const run = await app.verdict(pull);
      expect(places(run)).toEqual(["use.py:6"]);
      expect(run.summary).toContain("needy");
      expect(index.requests).toContain("/simple/needy/");
      expect(index.requests).not.toContain("/files/needy-1.0.tar.gz");
      expect(existsSync(proof)).toBe(false);

      const kept = [...filesUnder(join(app.dataDirectory, "cache/0/packages"))];
      expect(kept.filter(([path]) => /\.(pth|png)$/.test(path))).toEqual([]);
      expect(kept.find(([path]) => path.endsWith("native.so"))[1]).toHaveLength(0);

      index.requests.length = 0;
      expect(
        places(
          await app.verdict(pull, pull.push({ "more.py": "import widgets\nwidgets.make()\n" })),
        ).sort(),
      ).toEqual(["more.py:2", "use.py:6"]);
      expect(index.requests).toEqual([]);
    });

    // pip takes a second to start, and treats every status alike.
    test.each(tool === "uv" ? [401, 403, 503] : [401])(
      "an index that answers %i is logged and a notice, and nothing is cached",
      async (status) => {
        const name = `late${status}`;
        index.addWheel(name, "1.0", typed(name, "def call() -> None: ...\n"));
        const pull = open(
          { "requirements.txt": `${name}==1.0\n` },
          { "use.py": `import ${name}\n${name}.call(1)\n` },
        );
        index.refuse = () => status;
        const run = await app.verdict(pull);
        expect(run).toMatchObject({
          conclusion: "success",
          summary: expect.stringContaining("could not be downloaded"),
        });
        expect(app.server.logged("Could not download a package").at(-1)).toMatchObject({
          package: `${name}==1.0`,
          reason: expect.stringContaining(`${status} `),
        });
        index.refuse = () => undefined;
        expect(places(await app.verdict(pull, rerun(pull.repository, run)))).toEqual(["use.py:2"]);
      },
    );

    test("a wheel that unpacks to more than the limit is left out, with a notice", async () => {
      index.addWheel("bulky", "1.0", {
        ...typed("bulky", "def call() -> None: ...\n"),
        "bulky/data.bin": "0".repeat(30_000_000),
      });
      const pull = open(
        { "requirements.txt": "bulky==1.0\n" },
        { "use.py": "import bulky\nbulky.call(1)\n" },
      );
      expect(await app.verdict(pull)).toMatchObject({
        conclusion: "success",
        summary: expect.stringContaining("bulky"),
      });
      expect(app.server.logged("Could not download a package").at(-1).reason).toMatch(
        /limit of 20 MB/,
      );
    });

    // What follows is the same code for both tools.
    if (tool === "pip" && isThere.uv) return;

    test("an index that fails for a moment is asked again at once", async () => {
      index.addWheel("brief", "1.0", typed("brief", "def call() -> None: ...\n"));
      const pull = open(
        { "requirements.txt": "brief==1.0\n" },
        { "use.py": "import brief\nbrief.call(1)\n" },
      );
      const statuses = [403, 503];
      index.refuse = () => statuses.shift();
      expect(places(await app.verdict(pull))).toEqual(["use.py:2"]);
    });

    test("an upgrade that cannot be downloaded does not pass, until a re-run gets it", async () => {
      for (const version of ["1.0", "2.0"]) index.addWheel("gears", version, typed("gears", ""));
      const pull = open(
        { "requirements.txt": "gears==1.0\n", "use.py": "import gears\n" },
        { "requirements.txt": "gears==2.0\n" },
      );
      index.refuse = (url) => (url.includes("gears-2.0") ? 401 : undefined);
      const run = await app.verdict(pull);
      expect(run).toMatchObject({
        conclusion: "failure",
        summary: expect.stringContaining("could not be downloaded: gears"),
      });
      index.refuse = () => undefined;
      expect((await app.verdict(pull, rerun(pull.repository, run))).conclusion).toBe("success");
    });

    test.each([
      ["the old version of an upgrade", ["cogs==1.0"], ["cogs==2.0"], true],
      ["an added package", [], ["cogs==1.0"], true],
      ["a removed package", ["cogs==1.0"], [], false],
      ["a package that stays as it is", ["cogs==1.0"], ["cogs==1.0", "widgets==1.0"], false],
    ])("whether the failure to download %s stops the comparison", async (_, base, head, stops) => {
      for (const version of ["1.0", "2.0"]) index.addWheel("cogs", version, typed("cogs", ""));
      index.refuse = (url) => (url.includes("cogs-1.0") ? 503 : undefined);
      const store = new PackageStore({
        cache: join(app.directory, "plain-folder"),
        indexUrl: `${index.origin}/simple`,
        maxMegabytes: 20,
        retrySeconds: 0.001,
        log: { warn: () => undefined },
      });
      const environment = new Environment(store, new AbortController().signal);
      for (const lines of [base, head])
        await environment.build(
          lines.flatMap((line) => parseRequirement(line)),
          { version: 13, platform: "linux", changedProject: "" },
        );
      const require = () => environment.requireChangedPackages();
      if (stops) expect(require).toThrow("cogs");
      else expect(require).not.toThrow();
    });

    test("too many dependencies fail the run, before any is downloaded", async () => {
      const requirements = Array.from({ length: 3001 }, (_, i) => `many${i}==1.0\n`).join("");
      const pull = open({ "requirements.txt": requirements }, { "use.py": "import os\n" });
      expect(await app.verdict(pull)).toMatchObject({
        conclusion: "failure",
        summary: expect.stringContaining("limit of 3000 dependencies"),
      });
      expect(index.requests.join()).not.toContain("many");
    });

    test("an upgrade is told which call sites it breaks", async () => {
      index.addWheel(
        "widgets",
        "2.0",
        typed("widgets", "def make(size: int, colour: str) -> int: ...\n"),
      );
      const lock = (version) => ({
        "uv.lock":
          `version = 1\n[[package]]\nname = "widgets"\nversion = "${version}"\n` +
          `source = { registry = "${index.origin}/elsewhere" }\n`,
      });
      const pull = open(
        { ...lock("1.0"), "use.py": "import widgets\nwidgets.make(1)\n" },
        lock("2.0"),
      );
      expect(places(await app.verdict(pull))).toEqual(["use.py:2"]);
      expect(index.requests.join()).not.toContain("elsewhere");
    });

    test("indirect dependencies follow extras, markers and everyone's bounds", async () => {
      index.addWheel(
        "frame",
        "1.0",
        typed("frame", "from core import start as start\nfrom turbo import boost as boost\n"),
        [
          "core<2",
          'turbo; extra == "fast"',
          'unwanted; extra == "docs"',
          'unwanted; python_version < "3.9"',
        ],
      );
      index.addWheel("core", "1.5", typed("core", "def start(old: int) -> None: ...\n"));
      index.addWheel("core", "2.0", typed("core", "def start(new: int) -> None: ...\n"));
      index.addWheel(
        "turbo",
        "1.0",
        typed("turbo", "def boost() -> None: ...\n"),
        [],
        "py39-none-any",
      );
      const pull = open(
        { "requirements.txt": "core>=1\nframe[fast]\n" },
        { "use.py": "import frame\nframe.start(old=1)\nframe.boost(1)\n" },
      );
      expect(places(await app.verdict(pull))).toEqual(["use.py:3"]);
      expect(index.requests.join()).not.toContain("unwanted");
    });

    test("no URL, path or option of the repository reaches the installer", async () => {
      const url = `${index.origin}/files/needy-1.0.tar.gz`;
      const lines = [
        `--index-url ${index.origin}/elsewhere`,
        `--extra-index-url ${index.origin}/elsewhere`,
        "--no-binary :all:",
        `-f ${index.origin}/elsewhere`,
        url,
        `needy @ ${url}`,
        "-e .",
        "widgets==1.0 --no-binary=widgets",
      ];
      const pull = open(
        { "use.py": "import widgets\n" },
        {
          "requirements.txt": lines.join("\n"),
          "setup.py": `open(${JSON.stringify(proof)}, "w")\n`,
          "use.py": "import widgets\nwidgets.make()\n",
        },
      );
      expect(places(await app.verdict(pull))).toEqual(["use.py:2"]);
      expect(index.requests.join()).not.toMatch(/elsewhere|tar\.gz/);
      expect(existsSync(proof)).toBe(false);
    });
  });
}

test.each([
  ["", true],
  ['python_version < "3.9"', false],
  ['python_version >= "3.9"', true],
  ["'3.12' == python_version", true],
  ['python_full_version < "3.12.4"', false],
  ['sys_platform == "win32" or (os_name != "nt" and extra == "Fast_Path")', true],
  ['sys_platform == "linux" and extra == "docs"', false],
  ['"linux" not in sys_platform', false],
  ["(((", false],
])("the marker %j is %s on Linux and Python 3.12 with the extra fast-path", (marker, holds) => {
  expect(markerHolds(marker, { version: 12, platform: "linux" }, "fast-path")).toBe(holds);
});
