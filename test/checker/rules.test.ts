import { checkSources } from "typegate/checker";
import { describe, expect, test } from "vitest";
import { RULES, RULES_BY_TOPIC } from "../../checker/diagnostics/registry.js";
import { CHANGES } from "../../checker/diagnostics/rules/changes.js";

function filesOf(example) {
  const [first, ...named] = example.trim().split(/^# file: (.*)\n/m);
  return named.length
    ? Object.fromEntries(named.flatMap((path, i) => (i % 2 ? [] : [[path, named[i + 1]]])))
    : { "main.py": first };
}

describe("the example of a rule breaks it on the marked line", () => {
  // Those that need two revisions are run in test/compare/taken-away.test.ts.
  test.each(Object.entries(RULES).filter(([rule]) => !(rule in CHANGES)))(
    "%s",
    (rule, { example }) => {
      const files = filesOf(example);
      const marked = Object.entries(files).flatMap(([path, text]) =>
        text
          .split("\n")
          .flatMap((line, i) => (line.includes(`# error: [${rule}]`) ? [`${path}:${i + 1}`] : [])),
      );
      const found = checkSources(files, {
        pythonVersion: "3.13",
        rules: { [rule]: "error" },
      }).filter((diagnostic) => diagnostic.rule === rule);
      expect(marked).toHaveLength(1);
      expect([...new Set(found.map(({ path, line, rule }) => `${path}:${line} ${rule}`))]).toEqual([
        `${marked[0]} ${rule}`,
      ]);
    },
  );
});

const INTRODUCTION = `# Rules

<!-- Generated from checker/diagnostics/rules/ by \
\`npx vitest run test/checker/rules --update\`. -->

A rule's level is \`error\`, \`warn\` or \`ignore\`, and the [settings](settings.md) can change it.
Three more cannot be changed or suppressed: \`invalid-syntax\`, \`internal-error\` (a failure of
ours in that file) and \`revealed-type\` (the answer to \`reveal_type\`). A rule's usual
[basis](gate.md#the-basis) says how sure its diagnostics are, which decides whether they block.
`;

test("docs/rules.md is the registry", async () => {
  const entry = ([name, { level, basis, summary, example }]) =>
    `### ${name}\n\n${summary} Default: \`${level}\`. Usual basis: ${basis}.\n\n` +
    `\`\`\`py\n${example.trim()}\n\`\`\`\n`;
  const topics = Object.entries(RULES_BY_TOPIC).flatMap(([topic, rules]) => [
    `## ${topic}\n`,
    ...Object.entries(rules).map(entry),
  ]);
  await expect([INTRODUCTION, ...topics].join("\n")).toMatchFileSnapshot("../../docs/rules.md");
});
