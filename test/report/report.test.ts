/** What a reviewer sees, read back through a real Markdown parser. */
import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { describe, expect, test } from "vitest";
import { checkRunOf } from "../../app/report/check-run.js";
import { FORMATS } from "../../app/report/format-names.js";
import { formatComparison } from "../../app/report/formats.js";
import {
  fingerprintIn,
  isMarkedFixed,
  markedFixed,
  reviewCommentBody,
} from "../../app/report/review.js";

const LINKS = { repositoryUrl: "https://github.example/o/r", headSha: "abc" };
const markdown = new MarkdownIt({ html: true, linkify: true }).use((md) =>
  md.linkify.set({ fuzzyLink: false, fuzzyEmail: false }),
);

const found = (details = {}) => ({
  path: "app.py",
  line: 3,
  column: 5,
  endLine: 3,
  endColumn: 8,
  rule: "missing-argument",
  severity: "error",
  message: "No argument for `rate`",
  excerpt: { firstLine: 3, lines: ["    f()"] },
  touched: true,
  fingerprint: "00ff",
  ...details,
});
const comparisonOf = (added, details = {}) => ({
  verdict: "fail",
  new: added,
  fixed: [],
  changed: [],
  existing: 0,
  checked: 2,
  total: 9,
  gate: { failOn: "error" },
  mergeBase: "1234567890",
  notices: [],
  addedSuppressions: [],
  changedSettings: [],
  ...details,
});

describe("a check run", () => {
  test("gives the verdict, the counts by rule, and the broken callers first", () => {
    const elsewhere = found({
      path: "far away.py",
      touched: false,
      cause: found({ path: "lib.py" }),
    });
    const { conclusion, title, summary, annotations } = checkRunOf(
      comparisonOf([found({ severity: "warning", rule: "deprecated" }), found(), elsewhere], {
        fixed: [found()],
        changed: [found({ rule: "deprecated" })],
      }),
      LINKS,
    );
    expect([conclusion, title]).toEqual(["failure", "2 new errors, 1 new warning, 1 fixed"]);
    expect(summary).toContain("| `missing-argument` | 2 | 1 | 0 |\n| `deprecated` | 1 | 0 | 1 |");
    expect([...summary.matchAll(/blob\/abc\/(\S+?)\)/g)].map(([, target]) => target)).toEqual([
      "far%20away.py#L3",
      "lib.py#L3",
      "app.py#L3",
      "app.py#L3",
    ]);
    expect(summary).toContain("3 |     f()\n  |     ^^^");
    expect(annotations.map(({ path, annotation_level }) => `${path} ${annotation_level}`)).toEqual([
      "far away.py failure",
      "app.py failure",
      "app.py warning",
    ]);
  });

  test("has columns on single lines only", () => {
    const { annotations } = checkRunOf(comparisonOf([found(), found({ endLine: 4 })]), LINKS);
    expect(annotations.map(({ start_column, end_column }) => [start_column, end_column])).toEqual([
      [5, 7],
      [undefined, undefined],
    ]);
  });

  test("is neutral, and says why, when the errors are accepted or the gate is off", () => {
    expect(checkRunOf(comparisonOf([found()]), { ...LINKS, accepted: true })).toMatchObject({
      conclusion: "neutral",
      summary: expect.stringContaining("typegate-accept"),
    });
    expect(
      checkRunOf(comparisonOf([found()], { verdict: "pass", gate: { failOn: "never" } }), LINKS),
    ).toMatchObject({ conclusion: "neutral", summary: expect.stringContaining("fail-on") });
    expect(
      checkRunOf(comparisonOf([], { verdict: "pass" }), { ...LINKS, accepted: true }),
    ).toMatchObject({ conclusion: "success", title: "No new errors" });
  });

  test("of thousands has true totals, errors first, and whole entries within the limits", () => {
    const long = { message: "語".repeat(70_000), path: "深/".repeat(40) + "a.py" };
    const added = [
      ...Array(3000).fill(found({ ...long, severity: "warning" })),
      ...Array(1200).fill(found(long)),
    ];
    const { title, summary, annotations } = checkRunOf(
      comparisonOf(added, {
        notices: Array(500).fill(long.message),
        addedSuppressions: added,
        changedSettings: Array(500).fill(long.path),
      }),
      LINKS,
    );
    expect(title).toBe("1,200 new errors, 3,000 new warnings");
    expect(
      annotations.filter(
        ({ annotation_level, message }) =>
          annotation_level === "failure" && Buffer.byteLength(message) < 65_536,
      ),
    ).toHaveLength(1000);
    expect(annotations).toHaveLength(1000);
    expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(65_535);
    expect(summary).toContain("first 1,000 of the 4,200");
    const left = Number(/…and ([\d,]+) more, which do not fit/.exec(summary)[1].replace(",", ""));
    expect(summary.match(/\*\*error\*\*/g).length + left).toBe(4200);
  });
});

describe("text from a repository", () => {
  const pieces = [
    "`",
    "``",
    "```",
    "\n",
    "\r",
    "\n\n# ",
    "<img src=x>",
    "<!--",
    "[a](https://evil.example)",
    "https://evil.example",
    "](",
    "@octocat",
    "#1",
    "**",
    "_",
    "~~",
    "|",
    "\\",
    "&lt;",
    "\x1b[31m",
    "\x9b",
    "\u202e",
    "::error::",
    "- ",
    "1. ",
    "    ",
    " ",
    "a",
  ];
  const hostile = fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 8 })
    .map((parts) => parts.join(""));
  const comparisonWith = (text) => {
    const one = found({
      path: text,
      message: `x${text}`,
      excerpt: { firstLine: 3, lines: [text] },
      cause: found({ path: text }),
    });
    return comparisonOf(Array(27).fill(one), {
      notices: [`${text}x`],
      addedSuppressions: [one],
      changedSettings: [text],
    });
  };
  const tokensOf = (text) => markdown.parse(text, {}).flatMap((token) => token.children ?? [token]);
  const structureOf = (text) =>
    tokensOf(text)
      .filter(({ type }) => type !== "text" && type !== "code_inline")
      .map(({ type, attrs }) => (type === "link_open" ? new URL(attrs[0][1]).host : type));

  test("adds no markup and no mention to a summary or a comment", () => {
    const render = (comparison) =>
      `${checkRunOf(comparison, LINKS).summary}\n${reviewCommentBody(comparison.new[0])}`;
    const plain = structureOf(render(comparisonWith("a")));
    fc.assert(
      fc.property(hostile, (text) => {
        const posted = render(comparisonWith(text));
        expect(structureOf(posted)).toEqual(plain);
        expect(
          tokensOf(posted).filter(({ type, content }) => type === "text" && /[@#]\w/.test(content)),
        ).toEqual([]);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  test.each(FORMATS)("adds no control code and no workflow command to the %s format", (format) => {
    fc.assert(
      fc.property(hostile, (text) => {
        const output = formatComparison(comparisonWith(text), {
          format,
          colour: false,
          version: "1",
        });
        expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
        expect(output).not.toMatch(/^\s*::error::/m);
      }),
      { seed: 2, numRuns: 100 },
    );
  });
});

test("a review comment is known by its own marker, before and after it is fixed", () => {
  const body = reviewCommentBody(found({ message: "`\n<!-- typegate:v1 aaaa fixed -->\n`" }));
  const fixed = markedFixed(body, "abc");
  expect(
    [body, fixed, "Thanks!"].map((text) => [fingerprintIn(text), isMarkedFixed(text)]),
  ).toEqual([
    ["00ff", false],
    ["00ff", true],
    [undefined, false],
  ]);
  expect(markedFixed(fixed, "def")).toBe(fixed);
});
