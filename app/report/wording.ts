/** The phrases and the order that every report shares. */
import type { Diagnostic, Severity } from "../../checker/diagnostics/diagnostic.js";
import type { Comparison, Reported } from "../verdict/comparison.js";

export const formatNumber = (value: number): string =>
  String(value).replace(/\B(?=(\d{3})+$)/g, ",");
export const plural = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

export const countOf = (diagnostics: readonly Diagnostic[], severity: Severity): number =>
  diagnostics.filter((diagnostic) => diagnostic.severity === severity).length;

/** Such as "1 blocking, 4 advisory, 5 fixed", or under a gate by severity "3 new errors". */
export function titleOf({
  new: added,
  fixed,
  gate,
}: Pick<Comparison, "new" | "fixed" | "gate">): string {
  const errors = countOf(added, "error"),
    warnings = countOf(added, "warning"),
    blocking = added.filter((diagnostic) => diagnostic.blocking).length;
  const counts =
    gate.failOn === "breakage" && added.length
      ? [`${formatNumber(blocking)} blocking`, `${formatNumber(added.length - blocking)} advisory`]
      : [
          errors ? plural(errors, "new error") : "No new errors",
          warnings && plural(warnings, "new warning"),
        ];
  return [...counts, fixed.length && `${formatNumber(fixed.length)} fixed`]
    .filter(Boolean)
    .join(", ");
}

/** Such as "2 errors and 1 warning in 40 files". */
export function totalsOf(diagnostics: readonly Diagnostic[], files: number): string {
  const errors = countOf(diagnostics, "error"),
    warnings = countOf(diagnostics, "warning");
  const errorCount = errors ? plural(errors, "error") : "No errors";
  const warningCount = warnings ? ` and ${plural(warnings, "warning")}` : "";
  return `${errorCount}${warningCount} in ${plural(files, "file")}`;
}

const RANK = { error: 0, warning: 1, info: 2 };

/**
 * What blocks comes first, then errors. Among those, the ones outside the change's files lead,
 * since a reviewer would not come across them.
 */
export const byImportance = <
  T extends Diagnostic & Partial<Pick<Reported, "touched" | "blocking">>,
>(
  diagnostics: readonly T[],
): T[] =>
  diagnostics.toSorted(
    (a, b) =>
      Number(b.blocking ?? false) - Number(a.blocking ?? false) ||
      RANK[a.severity] - RANK[b.severity] ||
      Number(a.touched ?? true) - Number(b.touched ?? true),
  );
