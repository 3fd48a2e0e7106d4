/** A listing that git did not finish would make files seem deleted, or hide them from the check. */
import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { places, Sandbox } from "../support/sandbox.js";

const GIT = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
const DIFF = ["diff", "--base", "main", "--head", "topic"];

/** The variables under which `git ls-tree` is the shell command `instead`. */
function listingBy(instead) {
  const script = `#!/bin/sh\n[ "$1" = ls-tree ] || exec ${GIT} "$@"\n${instead}\n`;
  const bin = new Sandbox({ git: script });
  chmodSync(join(bin.path, "git"), 0o755);
  return { env: { PATH: bin.path + delimiter + process.env.PATH } };
}

const broken = () => Sandbox.repository({ "a.py": "" }).commit({ "b.py": "len()\n" });

test("output that is read long after git's exit still counts", () => {
  const late = listingBy(`(sleep 0.5; ${GIT} "$@") &`);
  expect(places(broken().json(DIFF, late).new)).toEqual(["b.py:1 missing-argument"]);
});

test("a git that is killed gives no verdict", () => {
  const { status, stderr } = broken().run(DIFF, listingBy("kill -9 $$"));
  expect([status, stderr]).toEqual([2, expect.stringContaining("git ls-tree stopped")]);
});

test("of two merge bases, the one that git names is taken", () => {
  const sandbox = Sandbox.repository({ "a.py": "" }).commit({ "topic.py": "" });
  const first = sandbox.git("rev-parse", "topic");
  sandbox.git("checkout", "-q", "main");
  const second = sandbox.commit({ "main.py": "" }).git("rev-parse", "main");
  sandbox.git("merge", "-q", first);
  sandbox.git("checkout", "-q", "topic");
  sandbox.git("merge", "-q", second);
  expect(sandbox.git("merge-base", "--all", "main", "topic").split("\n")).toHaveLength(2);
  expect(sandbox.json(DIFF).mergeBase).toBe(sandbox.git("merge-base", "main", "topic"));
});
