/** A comparison as the result of a check run, within GitHub's limits. */
import { ACCEPT_LABEL, type Comparison, type Reported } from "../verdict/comparison.js";
import { hasAdvice, isOnlyCounted, whyAdvisory } from "./advice.js";
import { printableLines, shorten } from "./escape.js";
import type { Permalinks } from "./links.js";
import { summaryOf } from "./markdown.js";
import { byImportance, countOf, formatNumber, titleOf } from "./wording.js";

/** As the REST API takes it. */
export interface Annotation {
  path: string;
  start_line: number;
  end_line: number;
  start_column?: number;
  end_column?: number;
  annotation_level: "failure" | "warning" | "notice";
  title: string;
  message: string;
}

export interface CheckRunReport {
  conclusion: "success" | "failure" | "neutral";
  title: string;
  summary: string;
  annotations: Annotation[];
}

export interface CheckRunOptions extends Permalinks {
  /** Whether the pull request has the label that accepts its new errors. */
  readonly accepted?: boolean;
}

/** Every 50 annotations cost one request of the installation's rate limit. */
export const MAX_ANNOTATIONS = 1000;
const LEVELS = { error: "failure", warning: "warning", info: "notice" } as const;

function annotationOf(diagnostic: Reported): Annotation {
  const { path, line, column, endLine, endColumn, severity, rule, message, cause } = diagnostic;
  const why = whyAdvisory(diagnostic);
  const advice = why ? `\nThis does not block the merge: ${why}.` : "";
  const origin = cause ? `\nDeclared at ${cause.path}:${cause.line}` : "";
  return {
    path,
    start_line: line,
    end_line: endLine,
    // GitHub takes columns on a single line only, and counts the last one in.
    ...(line === endLine && { start_column: column, end_column: Math.max(column, endColumn - 1) }),
    annotation_level: LEVELS[why ? "warning" : severity],
    title: rule,
    message: shorten(printableLines(shorten(message, 4000) + origin + advice), 16_000),
  };
}

export function checkRunOf(comparison: Comparison, options: CheckRunOptions): CheckRunReport {
  const { verdict, gate, new: added } = comparison;
  const accepted = verdict === "fail" && options.accepted === true;
  const isReportOnly = gate.failOn === "never" && countOf(added, "error") > 0;
  const annotated = added.filter((diagnostic) => !isOnlyCounted(diagnostic));
  const order = hasAdvice(comparison) ? "blocking before advisory" : "errors before warnings";
  const remarks = [
    accepted
      ? `A maintainer has accepted these with the label \`${ACCEPT_LABEL}\`. ` +
        "Removing the label restores the verdict."
      : "",
    isReportOnly
      ? 'This does not block the merge, because the settings say `fail-on = "never"`.'
      : "",
    annotated.length > MAX_ANNOTATIONS
      ? `Only the first ${formatNumber(MAX_ANNOTATIONS)} of the ${formatNumber(added.length)} ` +
        `new diagnostics are annotated, ${order}. \`typegate diff\` lists them all.`
      : "",
  ];
  return {
    conclusion: accepted || isReportOnly ? "neutral" : verdict === "fail" ? "failure" : "success",
    title: `${titleOf(comparison)}${accepted ? " (accepted)" : ""}`,
    summary: summaryOf(comparison, options, remarks),
    annotations: byImportance(annotated).slice(0, MAX_ANNOTATIONS).map(annotationOf),
  };
}
