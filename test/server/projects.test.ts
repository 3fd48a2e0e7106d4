/** Realistic repositories, through the App: its partial clone, and wheels from an index. */
import { afterAll, beforeAll, expect, test } from "vitest";
import { PullRequest } from "../support/github/activity.js";
import { KIT, named, notebook, WRONG } from "../support/projects.js";
import { Deployment } from "../support/server/deployment.js";
import { PackageIndex } from "../support/server/package-index.js";
import { places } from "../support/server/scenes.js";

const CALL = "from kit import take\ntake(1)\n";
const BROKEN = KIT.replace("n: int", "n: int, m: int");

let app: Deployment;
let index: PackageIndex;
beforeAll(async () => {
  index = await new PackageIndex().start();
  index.addWheel("kit", "1.0", { "kit/__init__.py": KIT });
  index.addWheel("kit", "2.0", { "kit/__init__.py": BROKEN });
  app = await Deployment.create({ TYPEGATE_INDEX_URL: `${index.origin}/simple` });
  await app.serve();
});
afterAll(async () => {
  index.stop();
  await app.stop();
});

const verdict = (base, change) =>
  app.verdict(
    new PullRequest(app.github.createRepository({ ".python-version": "3.13", ...base }), change),
  );

test("an upgrade behind two includes and a link is told what breaks in its project", async () => {
  const run = await verdict(
    {
      "a/requirements.txt": "kit==1.0\n",
      "a/use.py": CALL,
      "b/requirements.txt": "-r deps/first.list\n",
      "b/deps/first.list": "-r second\n",
      "b/deps/second": { link: "../../pins.data" },
      "pins.data": "kit==1.0\n",
      "b/use.py": CALL,
    },
    { "pins.data": "kit==2.0\n" },
  );
  expect(places(run)).toEqual(["b/use.py:2"]);
});

test("scripts, notebooks and the targets of links are fetched and checked", async () => {
  const run = await verdict(
    {
      "shared/kit.txt": KIT,
      "kit.py": { link: "shared/kit.txt" },
      "bin/run": `#!/usr/bin/env python3\n${CALL}`,
      "a.ipynb": notebook([WRONG, CALL]),
    },
    { "shared/kit.txt": BROKEN },
  );
  expect(places(run).sort()).toEqual(["a.ipynb:13", "bin/run:3"]);
});

test("wheels lie over each other, with the folders that their .pth files add", async () => {
  index.addWheel("tool", "1.0", { "tool/__init__.py": "", "tool/plugins/__init__.py": "" });
  index.addWheel("plugin", "1.0", { "tool/plugins/kit.py": KIT });
  index.addWheel("bundle", "1.0", {
    "bundle.pth": "import os\n../..\n/\nbundled/lib\n",
    "bundled/lib/inner.py": KIT,
  });
  const run = await verdict(
    { "requirements.txt": "tool\nplugin\nbundle\n" },
    { "use.py": "from tool.plugins import kit\nimport inner\nkit.take()\ninner.take()\n" },
  );
  expect(places(run)).toEqual(["use.py:3", "use.py:4"]);
});

test("a constraint pins an indirect dependency, and asks for nothing itself", async () => {
  index.addWheel("frame", "1.0", { "frame.py": "from kit import take\n" }, ["kit"]);
  const run = await verdict(
    { "requirements.txt": "-c pins.txt\nframe\n", "pins.txt": "kit==1.0\nunused==1.0\n" },
    { "use.py": "from frame import take\ntake(1)\ntake(1, 2)\n" },
  );
  expect(places(run)).toEqual(["use.py:3"]);
  expect(index.requests.join()).not.toContain("unused");
});

test("a lock gives the version whose markers hold", async () => {
  const entry = (version, test) =>
    `[[package]]\nname = "kit"\nversion = "${version}"\n` +
    `resolution-markers = ["python_full_version ${test}"]\n`;
  const run = await verdict(
    { "uv.lock": entry("1.0", "< '3.13'") + entry("2.0", ">= '3.13'") },
    { "use.py": `${CALL}take(1, 2)\n` },
  );
  expect(places(run)).toEqual(["use.py:2"]);
});

test("a package from a private index is Unknown, even if a public wheel asks for it", async () => {
  index.addWheel("ours", "1.0", { "ours.py": KIT });
  index.addWheel("addon", "1.0", { "addon.py": "" }, ["ours"]);
  const sources = '[tool.uv]\nsources.ours.index = "inner"\n';
  const run = await verdict(
    { "pyproject.toml": named("app", "", ["ours", "addon"]) + sources },
    { "use.py": "import ours\nours.take()\n" },
  );
  expect(run).toMatchObject({
    conclusion: "success",
    summary: expect.stringContaining("private index"),
  });
  expect(index.requests.join()).not.toContain("ours");
});
