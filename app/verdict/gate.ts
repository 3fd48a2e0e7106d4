/** Which new diagnostics block a merge, and why the others do not. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { SettingsTables } from "../../checker/project/settings/settings-schema.js";
import type { Gate, Reason, GateDecision } from "./comparison.js";

export function gateOf(table: SettingsTables["gate"] = {}): Gate {
  return {
    failOn: table["fail-on"] ?? "breakage",
    skipDrafts: table["skip-drafts"] ?? false,
    reviewComments: table["review-comments"] ?? false,
  };
}

/** Whether `diagnostic` fails a gate that goes by severity alone. */
export const failsOn = (level: "error" | "warning", { severity }: Diagnostic): boolean =>
  severity === "error" || (severity === "warning" && level === "warning");

/** What the two revisions and the base's settings say about one new error. */
export interface Circumstances {
  /** The settings give its rule the level "error". */
  readonly isRequired: boolean;
  readonly hasPrecedent: boolean;
  readonly comesFromAnnotations: boolean;
  readonly isInTest: boolean;
  /** The project's mypy or Pyright settings leave out its file, or silence its kind. */
  readonly isSilenced: boolean;
  /** The member that it misses is on a subclass, or is assigned from outside the class. */
  readonly mayBeDefinedElsewhere: () => boolean;
  /** The member that a library's class lacks is on another class of that library. */
  readonly isInLibrary: () => boolean;
}

/** Why an error is only advice under the "breakage" gate, or `undefined` if it blocks. */
export function advisoryReason(
  { basis }: Diagnostic,
  circumstances: Circumstances,
): Reason | undefined {
  if (circumstances.isRequired) return undefined;
  if (circumstances.comesFromAnnotations) return "annotations";
  if (circumstances.hasPrecedent) return "precedent";
  if (basis === "inferred") return "inferred";
  const reason = circumstances.isInTest
    ? "test"
    : circumstances.isSilenced
      ? "silenced"
      : undefined;
  if (!reason) return circumstances.isInLibrary() ? "library" : undefined;
  return basis === "declared" || circumstances.mayBeDefinedElsewhere() ? reason : undefined;
}

/** `reason` is why `diagnostic` is advisory under the "breakage" gate, if it is. */
export function gateDecision(
  diagnostic: Diagnostic,
  failOn: Gate["failOn"],
  reason?: Reason,
): GateDecision {
  if (failOn === "error" || failOn === "warning") return { blocking: failsOn(failOn, diagnostic) };
  if (diagnostic.severity !== "error") return { blocking: false };
  if (failOn === "never") return { blocking: false, reason: "never" };
  return reason ? { blocking: false, reason } : { blocking: true };
}
