/** The `sarif` format, version 2.1.0. */
import type { Diagnostic, Location } from "../../checker/diagnostics/diagnostic.js";
import { type FIXED_RULES, isConfigurableRule, RULES } from "../../checker/diagnostics/registry.js";
import type { Reported } from "../verdict/comparison.js";
import { whyAdvisory } from "./advice.js";
import { encodePath } from "./links.js";

const locationOf = ({ path, line, column, endLine, endColumn }: Location): object => ({
  physicalLocation: {
    artifactLocation: { uri: encodePath(path) },
    region: { startLine: line, startColumn: column, endLine, endColumn },
  },
});

const FIXED_SUMMARIES: Readonly<Record<string, string>> = {
  "invalid-syntax": "Python would refuse to compile the code.",
  "internal-error": "Typegate failed while checking the file.",
  "revealed-type": "The type that `reveal_type` was asked for.",
} satisfies Record<keyof typeof FIXED_RULES, string>;

const LEVELS = { error: "error", warn: "warning", ignore: "none" } as const;

function descriptorOf(id: string): object {
  const rule = isConfigurableRule(id) ? RULES[id] : undefined;
  const text = rule?.summary ?? FIXED_SUMMARIES[id] ?? id;
  const help = rule ? `${text}\n\nRun \`typegate explain ${id}\` for an example.` : text;
  return {
    id,
    shortDescription: { text },
    fullDescription: { text },
    help: { text: help, markdown: help },
    ...(rule && { defaultConfiguration: { level: LEVELS[rule.level] } }),
  };
}

/** In a comparison every result is new. */
export function sarifOf(
  diagnostics: readonly (Diagnostic & Partial<Reported>)[],
  notices: readonly string[],
  version: string,
): object {
  const rules = [...new Set(diagnostics.map(({ rule }) => rule))].sort();
  const results = diagnostics.map((diagnostic) => ({
    ruleId: diagnostic.rule,
    ruleIndex: rules.indexOf(diagnostic.rule),
    level: whyAdvisory(diagnostic)
      ? "warning"
      : diagnostic.severity === "info"
        ? "note"
        : diagnostic.severity,
    // A bracket that is not escaped may start a link.
    message: { text: diagnostic.message.replace(/\[([^[\]]*)\](?=\()/g, "\\[$1\\]") },
    locations: [locationOf(diagnostic)],
    ...(diagnostic.declaration && {
      relatedLocations: [
        { ...locationOf(diagnostic.declaration), message: { text: "Declared here" } },
      ],
    }),
    ...(diagnostic.touched !== undefined && { baselineState: "new" }),
    ...(diagnostic.fingerprint && {
      partialFingerprints: {
        "typegate/v1": diagnostic.fingerprint,
        // GitHub's code scanning reads only this one.
        primaryLocationLineHash: `${diagnostic.fingerprint}:1`,
      },
    }),
  }));
  const run = {
    tool: { driver: { name: "Typegate", version, rules: rules.map(descriptorOf) } },
    columnKind: "unicodeCodePoints",
    invocations: [
      {
        executionSuccessful: true,
        toolExecutionNotifications: notices.map((text) => ({ level: "note", message: { text } })),
      },
    ],
    results,
  };
  return {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [run],
  };
}
