/** The phrases and the order that every report shares. */
import type { Diagnostic, Severity } from "../../checker/diagnostics/diagnostic.js";
import type { Comparison, Reported } from "../verdict/comparison.js";

export const formatNumber = (value: number): string =>
  String(value).replace(/\B(?=(\d{3})+$)/g, ",");
export const plural = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;

export const countOf = (diagnostics: readonly Diagnostic[], severity: Severity): number =>
  diagnostics.filter((diagnostic) => diagnostic.severity === severity).length;

/** Such as "3 new errors, 5 fixed". */
export function titleOf({ new: added, fixed }: Pick<Comparison, "new" | "fixed">): string {
  const errors = countOf(added, "error"),
    warnings = countOf(added, "warning");
  const parts = [
    errors ? plural(errors, "new error") : "No new errors",
    warnings && plural(warnings, "new warning"),
    fixed.length && `${formatNumber(fixed.length)} fixed`,
  ];
  return parts.filter(Boolean).join(", ");
}

/** Such as "2 errors and 1 warning in 40 files". */
export function totalsOf(diagnostics: readonly Diagnostic[], files: number): string {
  const errors = countOf(diagnostics, "error"),
    warnings = countOf(diagnostics, "warning");
  return `${errors ? plural(errors, "error") : "No errors"}${warnings ? ` and ${plural(warnings, "warning")}` : ""} in ${plural(files, "file")}`;
}

const RANK = { error: 0, warning: 1, info: 2 };

/** Errors first, and among them those outside the change's files, which a reviewer would not come across. */
export const byImportance = <T extends Diagnostic & Partial<Pick<Reported, "touched">>>(
  diagnostics: readonly T[],
): T[] =>
  diagnostics.toSorted(
    (a, b) =>
      RANK[a.severity] - RANK[b.severity] || Number(a.touched ?? true) - Number(b.touched ?? true),
  );
