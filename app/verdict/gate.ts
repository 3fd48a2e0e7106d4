import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { SettingsTables } from "../../checker/project/settings-schema.js";
import type { Comparison, Gate } from "./comparison.js";

export function gateOf(table: SettingsTables["gate"] = {}): Gate {
  return {
    failOn: table["fail-on"] ?? "error",
    skipDrafts: table["skip-drafts"] ?? false,
    reviewComments: table["review-comments"] ?? false,
  };
}

export function verdictOf(
  added: readonly Diagnostic[],
  failOn: Gate["failOn"],
): Comparison["verdict"] {
  const fails = ({ severity }: Diagnostic): boolean =>
    severity === "error" || (severity === "warning" && failOn === "warning");
  return failOn !== "never" && added.some(fails) ? "fail" : "pass";
}
