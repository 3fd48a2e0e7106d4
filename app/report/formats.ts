/**
 * This folder turns results into text, without any I/O. Enter at `formatCheck` and
 * `formatComparison` here for what `check` and `diff` print, at `checkRunOf` in `check-run.ts` and
 * `reviewCommentBody` in `review.ts` for what the App posts, and at `replay.ts` and `ecosystem.ts`
 * for those commands. Text from a repository must pass through `escape.ts`.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { Comparison, Excerpted } from "../verdict/comparison.js";
import { countedLines, hasAdvice, isOnlyCounted } from "./advice.js";
import { printable } from "./escape.js";
import type { Format } from "./format-names.js";
import type { Permalinks } from "./links.js";
import { noticeList, ruleTable, summaryOf, withEntries } from "./markdown.js";
import { sarifOf } from "./sarif.js";
import { conciseLine, fullEntry } from "./terminal.js";
import { byImportance, plural, titleOf, totalsOf } from "./wording.js";
import { workflowCommand, workflowNotice } from "./workflow.js";

export interface OutputStyle {
  readonly format: Format;
  readonly colour: boolean;
  readonly version: string;
  readonly links?: Permalinks | undefined;
}

export interface CheckResult {
  readonly diagnostics: readonly Excerpted[];
  readonly files: number;
  readonly notices: readonly string[];
}

/** `JSON.stringify` leaves these characters as they are, and a terminal would act on some. */
const UNSAFE_IN_JSON = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

export function toJson(value: unknown): string {
  const withoutExcerpts = (name: string, item: unknown): unknown =>
    name === "excerpt" ? undefined : item;
  const escaped = (mark: string): string =>
    `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, withoutExcerpts, 2).replace(UNSAFE_IN_JSON, escaped)}\n`;
}

function listing(
  diagnostics: readonly Excerpted[],
  notices: readonly string[],
  closing: string,
  { format, colour }: OutputStyle,
): string {
  const render = (diagnostic: Excerpted): string =>
    format === "github"
      ? workflowCommand(diagnostic)
      : format === "concise"
        ? conciseLine(diagnostic, colour)
        : fullEntry(diagnostic, colour);
  const notes = notices.map((notice) =>
    format === "github" ? workflowNotice(notice) : `note: ${printable(notice)}`,
  );
  return [...diagnostics.map(render), ...notes, closing, ""].join("\n");
}

export function formatCheck(result: CheckResult, style: OutputStyle): string {
  const { diagnostics, files, notices } = result;
  const totals = totalsOf(diagnostics, files);
  if (style.format === "json") return toJson(result);
  if (style.format === "sarif") return toJson(sarifOf(diagnostics, notices, style.version));
  if (style.format === "markdown")
    return withEntries(
      [`## ${totals}`, ruleTable({ Count: diagnostics }), noticeList(notices)],
      diagnostics,
      style.links,
    );
  return listing(diagnostics, notices, totals, style);
}

export function formatComparison(comparison: Comparison, style: OutputStyle): string {
  if (style.format === "json") return toJson(comparison);
  if (style.format === "markdown")
    return summaryOf(comparison, style.links, [`## ${titleOf(comparison)}`]);
  const { addedSuppressions, changedSettings, checked, total } = comparison;
  const places = addedSuppressions
    .slice(0, 10)
    .map(({ path, line }: Pick<Diagnostic, "path" | "line">) => `${path}:${line}`);
  const notices = [
    ...comparison.notices,
    ...(places.length
      ? [
          `The change adds ${plural(addedSuppressions.length, "suppression comment")}: ` +
            `${places.join(", ")}${addedSuppressions.length > places.length ? ", …" : ""}`,
        ]
      : []),
    ...changedSettings.map(
      (path) => `The change edits the settings in ${path}; the base's rules and gate apply.`,
    ),
  ];
  if (style.format === "sarif") return toJson(sarifOf(comparison.new, notices, style.version));
  const listed = comparison.new.filter((diagnostic) => !isOnlyCounted(diagnostic));
  return listing(
    hasAdvice(comparison) ? byImportance(listed) : listed,
    [...countedLines(comparison.new), ...notices],
    `${titleOf(comparison)} (checked ${checked} of ${plural(total, "file")})`,
    style,
  );
}
