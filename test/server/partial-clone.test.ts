import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { MissingBlob, treeFileSystem } from "../../app/git/blobs.js";
import { openRepository } from "../../app/git/git.js";
import { readCommit } from "../../app/git/trees.js";
import { PullRequest } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import { BREAKING, places, UNTIDY_PROJECT } from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment));
const open = (change) => new PullRequest(app.github.createRepository(UNTIDY_PROJECT), change);

describe("the App's cache, which has only some blobs", () => {
  test("a change of docs passes", async () => {
    expect((await app.verdict(open({ "README.md": "# New\n" }))).conclusion).toBe("success");
  });

  test("a change is checked after its base branch has moved on", async () => {
    const pull = open(BREAKING);
    pull.repository.commitOn("main", {
      "a.py": "a = 1\n",
      "caller.py": "import lib\n",
      "setup.py": "import os\n",
      "tools/pyproject.toml": '[project]\nname = "renamed"\n',
    });
    expect(places(await app.verdict(pull))).toEqual(["caller.py:3"]);
  });

  test("review comments find their lines among links, submodules and renames", async () => {
    const pull = open({
      "alias.py": { link: "old.py" },
      "added_link.py": { link: "caller.py" },
      "setup.py": { link: "tools/report.py" },
      "vendor/kit.py": { submodule: "2".repeat(40) },
      "samples.py/notes.txt": "Changed.\n",
      "tools/report.py": null,
      "tools/moved.py": `${UNTIDY_PROJECT["tools/report.py"]}report(1)\n`,
    });
    expect(places(await app.verdict(pull))).toEqual(["tools/moved.py:5"]);
    expect(app.github.comments).toMatchObject([{ path: "tools/moved.py", line: 5 }]);
  });
});

describe("a partial clone that has only the blob of b.py", () => {
  async function clone() {
    const origin = app.github.createRepository({ "a.py": "a\n", "b.py": "b\n", "c.py": "c\n" });
    origin.git(["config", "uploadpack.allowFilter", "true"]);
    const directory = join(app.directory, `clone-${origin.id}`);
    origin.git([
      "clone",
      "-q",
      "--bare",
      "--filter=blob:none",
      `file://${origin.directory}`,
      directory,
    ]);
    const git = (...args) => origin.git(["-C", directory, ...args]);
    git("cat-file", "blob", "main:b.py");
    const fs = treeFileSystem(await readCommit(await openRepository(directory), "main"));
    const missing = () => git("rev-list", "--objects", "--missing=print", "main").match(/^\?/gm);
    return { git, missing, read: (path) => Buffer.from(fs.read(path)).toString() };
  }

  test("gives that file, and names another as missing if it cannot download", async () => {
    const { git, read } = await clone();
    git("config", "protocol.file.allow", "never");
    expect(read("b.py")).toBe("b\n");
    expect(() => read("c.py")).toThrow(MissingBlob);
    expect(() => read("a.py")).toThrow("lacks the content of a.py");
  });

  test.skipIf(process.env.GIT_NO_LAZY_FETCH)("downloads only what is read", async () => {
    const { missing, read } = await clone();
    expect([read("b.py"), read("c.py")]).toEqual(["b\n", "c\n"]);
    expect(missing()).toHaveLength(1);
  });
});
