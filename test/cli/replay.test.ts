import { expect, test } from "vitest";
import { Sandbox } from "../support/sandbox.js";

const LIBRARY = "def fee(cents: int) -> int:\n    return cents\n";

/** Oldest first: a break, a change of docs, advice in a test, a merged branch, a broken setting. */
function history() {
  const repository = Sandbox.repository({ "fees.py": LIBRARY });
  repository.commit({ "jobs/pay.py": "from fees import fee\nimport ledgers\n" });
  repository.commit({ "README.md": "Fees\n" });
  repository.commit({ "test_fees.py": "from fees import fee\nfee('1')\n" });
  repository.git("checkout", "-qb", "side");
  repository.commit({ "draft.py": "print(unfinished)\n" }).commit({ "draft.py": "print(1)\n" });
  repository.git("checkout", "-q", "topic");
  repository.git("merge", "-q", "--no-ff", "-m", "Merge the draft", "side");
  return repository.commit({ "typegate.toml": "[rules", "fees.py": `${LIBRARY}\n` });
}

test("each merged change to Python gets its verdict, with causes and settings", () => {
  const { stdout, stderr, status } = history().run(["replay", "--output-format", "json"]);
  const report = JSON.parse(stdout);
  expect(status).toBe(0);
  expect(report).toMatchObject({
    total: 3,
    blocked: 1,
    skipped: 1,
    changes: [
      { verdict: "skipped", error: expect.stringContaining("typegate.toml") },
      { verdict: "pass", subject: "Merge the draft", new: [] },
      { verdict: "pass", new: [{ blocking: false, reason: "test" }] },
      { verdict: "fail", new: [{ blocking: true, path: "jobs/pay.py" }] },
    ],
    causes: [{ rule: "unresolved-import", about: "ledgers", changes: 1 }],
    settings: [{ setting: '[analysis]\nallowed-unresolved-imports = ["ledgers.**"]', unblocks: 1 }],
  });
  expect(stderr).toMatch(/^\[1\/4\] blocked \w+ Change\n[^]*\[4\/4\] skipped/);
});

test("a suggested setting can be tried, and so can a stricter gate", () => {
  const repository = history();
  const older = ["replay", "--branch", "HEAD~1"];
  const [{ setting }] = repository.json(older).settings;
  repository.write({ "typegate.toml": setting });
  expect(repository.run([...older, "--current-settings"]).stdout).toContain(
    "0 of the last 3 changes on HEAD~1 would have been blocked (0%). 1 other change",
  );
  const strict = [...older, "--last", "2", "--fail-on", "error", "--output-format", "markdown"];
  const heading = /^## 1 of the last 2 changes[^]*/;
  const sections = /### Blocked[^]*`test_fees.py:2` `invalid-argument-type`[^]*```toml/;
  expect(repository.run(strict).stdout).toMatch(new RegExp(heading.source + sections.source));
});

test("a branch that does not exist is named", () => {
  const { status, stderr } = Sandbox.repository({}).run(["replay", "--branch", "trunk"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("no commit named trunk")]);
});
