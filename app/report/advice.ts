/** How reports say that a diagnostic does not block, and why. */
import type { Comparison, Reason, Reported } from "../verdict/comparison.js";
import { plural } from "./wording.js";

const REASONS: Readonly<Record<Reason, string>> = {
  inferred: "it rests on a type that nobody wrote, or cannot fail by itself",
  test: "it is in a test, and not certain to raise",
  silenced: "the project's mypy or Pyright settings leave it out",
  library: "the library has that member on another class, which the value may be of",
  precedent: "the base branch has the same complaint in several places",
  annotations: "only annotations changed",
  never: 'the settings say `fail-on = "never"`',
};

/** Only the "breakage" gate has advisory diagnostics. The others go by severity. */
export const hasAdvice = ({ gate }: Pick<Comparison, "gate">): boolean =>
  gate.failOn === "breakage";

/** A clause for an error that the "breakage" gate lets through. */
export const whyAdvisory = ({ reason }: Partial<Reported>): string | undefined =>
  reason && reason !== "never" ? REASONS[reason] : undefined;

/** Reports count these and do not list them: there can be hundreds, and they say little. */
export const isOnlyCounted = ({ reason }: Partial<Reported>): boolean =>
  reason === "precedent" || reason === "annotations";

/** A sentence for each kind that is only counted. */
export function countedLines(added: readonly Reported[]): string[] {
  const count = (reason: Reason): number => added.filter((one) => one.reason === reason).length;
  const repeated = count("precedent"),
    uncovered = count("annotations");
  return [
    repeated
      ? `Not listed: ${plural(repeated, "advisory error")} ` +
        "of a kind that the base branch already has in several places."
      : "",
    uncovered
      ? `Not listed: ${plural(uncovered, "advisory error")} on untouched lines, ` +
        "brought to light by the change's annotations alone."
      : "",
  ].filter(Boolean);
}
