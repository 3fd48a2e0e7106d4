/** The `sarif` format, version 2.1.0. */
import type { Diagnostic, Location } from "../../checker/diagnostics/diagnostic.js";
import type { Reported } from "../verdict/comparison.js";
import { whyAdvisory } from "./advice.js";
import { encodePath } from "./links.js";

const locationOf = ({ path, line, column, endLine, endColumn }: Location): object => ({
  physicalLocation: {
    artifactLocation: { uri: encodePath(path) },
    region: { startLine: line, startColumn: column, endLine, endColumn },
  },
});

/** In a comparison every result is new, and has a fingerprint. */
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
    ...(diagnostic.fingerprint && {
      baselineState: "new",
      partialFingerprints: { "typegate/v1": diagnostic.fingerprint },
    }),
  }));
  const run = {
    tool: { driver: { name: "Typegate", version, rules: rules.map((id) => ({ id })) } },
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
