/** `typegate explain`: the rule reference, on a terminal. */
import {
  FIXED_RULES,
  isConfigurableRule,
  RULES,
  RULES_BY_TOPIC,
} from "../../checker/diagnostics/registry.js";
import { didYouMean } from "../../checker/diagnostics/spelling.js";

const ALWAYS_ON: Readonly<Record<keyof typeof FIXED_RULES, string>> = {
  "invalid-syntax": "The file is not valid Python, or not in the version that the project targets.",
  "internal-error":
    "Typegate failed while checking the file. This is a bug in Typegate; " +
    "until it is fixed, leave the file out with `src.exclude`.",
  "revealed-type": "The type of the argument of a call to `reveal_type`.",
};

function index(): string {
  const topics = Object.entries(RULES_BY_TOPIC).map(([topic, rules]) =>
    [
      topic,
      ...Object.entries<{ level: string }>(rules).map(
        ([name, { level }]) => `  ${level.padEnd(8)}${name}`,
      ),
    ].join("\n"),
  );
  const fixed = Object.entries(FIXED_RULES).map(
    ([name, severity]) => `  ${severity.padEnd(8)}${name}`,
  );
  const alwaysOn = ["Always on", ...fixed].join("\n");
  return `${[...topics, alwaysOn].join("\n\n")}\n`;
}

export function explain(name: string | undefined): string {
  if (name === undefined) return index();
  const fixed = Object.entries(ALWAYS_ON).find(([rule]) => rule === name);
  if (fixed) return `${name} (always on)\n\n${fixed[1]}\n`;
  if (!isConfigurableRule(name)) {
    const suggestion = didYouMean(name, [...Object.keys(RULES), ...Object.keys(FIXED_RULES)]);
    const hint = suggestion || ". `typegate explain` lists them.";
    throw new Error(`No rule is named \`${name}\`${hint}`);
  }
  const { level, summary, example } = RULES[name];
  return [
    `${name} (default: ${level})`,
    summary,
    example.trimEnd().replace(/^(?=.)/gm, "    "),
    `Suppress it on one line with \`# typegate: ignore[${name}]\`, ` +
      "or set its level in pyproject.toml:",
    `    [tool.typegate.rules]\n    ${name} = "${level === "ignore" ? "error" : "ignore"}"\n`,
  ].join("\n\n");
}
