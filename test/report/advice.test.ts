/** How the default gate's rulings reach a reviewer, from a real comparison. */
import { expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { checkRunOf } from "../../app/report/check-run.js";
import { formatComparison } from "../../app/report/formats.js";
import { commentedOn, markedFixed, reviewCommentBody } from "../../app/report/review.js";
import { Sandbox } from "../support/sandbox.js";

const LINKS = { repositoryUrl: "https://github.example/o/r", headSha: "abc" };

function compare(failOn = undefined) {
  const { path } = Sandbox.repository({
    "fees.py": "def fee(cents: int) -> int:\n    return cents\n",
    "old.py": "import os\nos.legacy\nos.legacy\nos.legacy\n",
  }).commit({
    "a_test.py": "import os\nfrom fees import fee\nfee('1')\nos.legacy\n",
    "pay.py": "import fees\n\ndef pay(amount):\n\treturn '€', fees.fee(amuont)\n",
  });
  return compareRevisions({ gitDirectory: path, base: "main", head: "topic", failOn });
}

test("what blocks comes first, advice is folded, and precedent is only counted", async () => {
  const comparison = await compare();
  const { conclusion, title, summary, annotations } = checkRunOf(comparison, LINKS);
  expect([conclusion, title]).toEqual(["failure", "1 blocking, 2 advisory"]);
  expect(annotations).toMatchObject([
    { path: "pay.py", annotation_level: "failure" },
    {
      path: "a_test.py",
      annotation_level: "warning",
      message: expect.stringContaining("in a test"),
    },
  ]);
  const blocking = /Not listed: 1 advisory error of a kind[^]*### Blocking[^]*pay\.py:4[^]*/;
  const folded = /<details>\n<summary>1 advisory[^]*a_test\.py:3[^]*<\/details>\n$/;
  expect(summary).toMatch(new RegExp(blocking.source + folded.source));
  expect(formatComparison(comparison, { format: "github" })).toMatch(
    /^::error .*\n::warning .*\n::notice /,
  );
});

test("only what blocks is commented on, with the mended line as a suggestion", async () => {
  const bodies = commentedOn(await compare()).map(reviewCommentBody);
  expect(bodies).toEqual([
    expect.stringContaining("\n```suggestion\n\treturn '€', fees.fee(amount)\n```\n"),
  ]);
  expect(markedFixed(bodies[0], "abc")).not.toContain("suggestion");
});

test("a gate by severity blocks on every error, and has no advice", async () => {
  const comparison = await compare("error");
  const { title, summary, annotations } = checkRunOf(comparison, LINKS);
  expect(title).toBe("3 new errors");
  expect(summary).not.toMatch(/advisory/i);
  expect(annotations.map((one) => one.annotation_level)).toEqual(Array(3).fill("failure"));
  expect(commentedOn(comparison)).toHaveLength(3);
});
