/** The Markdown report: a check run's summary, and the `markdown` format. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { Comparison, Excerpted, Reported } from "../verdict/comparison.js";
import { groupBy } from "../verdict/pairing.js";
import { countedLines, hasAdvice, isOnlyCounted, whyAdvisory } from "./advice.js";
import { codeBlock, codeSpan, escapeMarkdown, shorten } from "./escape.js";
import { renderExcerpt } from "./excerpt.js";
import { locationLink, type Permalinks } from "./links.js";
import { byImportance, formatNumber, plural } from "./wording.js";

/** GitHub's limit for a summary or a comment, which it counts in bytes. */
export const MAX_BYTES = 65_535;
/** After this many, a diagnostic gets one line, so that more of them fit. */
const MAX_EXCERPTS = 25;
const MAX_LISTED = 10;

type Entry = Excerpted & Partial<Reported>;

/** Counts by rule, with a column for each list. */
export function ruleTable(columns: Readonly<Record<string, readonly Diagnostic[]>>): string {
  const lists = Object.values(columns);
  const groups = lists.map((list) => groupBy(list, ({ rule }) => rule));
  const countsOf = (rule: string): number[] => groups.map((group) => group.get(rule)?.length ?? 0);
  const rules = [...new Set(groups.flatMap((group) => [...group.keys()]))]
    .sort()
    .sort((a, b) => (countsOf(b)[0] ?? 0) - (countsOf(a)[0] ?? 0));
  if (!rules.length) return "";
  const rows = [
    ["Rule", ...Object.keys(columns)],
    ["---", ...lists.map(() => "--:")],
    ...rules.map((rule) => [
      codeSpan(shorten(rule, 80).replaceAll("|", "/")),
      ...countsOf(rule).map(formatNumber),
    ]),
    ...(rules.length > 1
      ? [["**Total**", ...lists.map(({ length }) => `**${formatNumber(length)}**`)]]
      : []),
  ];
  return rows.map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export const markdownMessage = ({ message }: Diagnostic): string =>
  escapeMarkdown(shorten(message, 600));

/** A diagnostic's place, rule and message, without a link. */
export const markdownLine = (diagnostic: Diagnostic): string =>
  `${locationLink(diagnostic, undefined)} ${codeSpan(diagnostic.rule)}: ` +
  markdownMessage(diagnostic);

function entryOf(diagnostic: Entry, links: Permalinks | undefined, withExcerpt: boolean): string {
  const { severity, rule, cause } = diagnostic;
  const why = whyAdvisory(diagnostic);
  const level = why ? "" : `**${severity}** `;
  const origin = cause ? ` (declared at ${locationLink(cause, links)})` : "";
  const advice = why ? ` _Advisory: ${why}._` : "";
  const message = `${markdownMessage(diagnostic)}${origin}${advice}`;
  const line = `${locationLink(diagnostic, links)} ${level}${codeSpan(rule)}: ${message}`;
  return withExcerpt ? `\n${line}\n\n${codeBlock(renderExcerpt(diagnostic))}\n` : `- ${line}`;
}

const placeOf = ({ touched }: Entry): string =>
  touched ? "the changed files" : "files that this change does not touch";

function headingBySeverity(diagnostic: Entry): string {
  const { severity, touched } = diagnostic;
  const subject = severity === "error" ? "errors" : severity === "warning" ? "warnings" : "notes";
  return touched === undefined
    ? `### All ${subject}`
    : `### New ${subject} in ${placeOf(diagnostic)}`;
}

/**
 * `opening`, then as many whole entries as fit, most important first. With `foldsAdvice`, those
 * that do not block are in a part that the reader has to open.
 */
export function withEntries(
  opening: readonly string[],
  diagnostics: readonly Entry[],
  links?: Permalinks,
  foldsAdvice = false,
): string {
  const lines = [opening.filter(Boolean).join("\n\n")];
  const isFolded = ({ blocking }: Entry): boolean => foldsAdvice && !blocking;
  const folded = plural(diagnostics.filter(isFolded).length, "advisory diagnostic");
  const fold = `<details>\n<summary>${folded}: not blocking the merge</summary>`;
  const headingOf = (diagnostic: Entry): string => {
    if (isFolded(diagnostic)) return fold;
    return foldsAdvice ? `### Blocking, in ${placeOf(diagnostic)}` : headingBySeverity(diagnostic);
  };
  let room = MAX_BYTES - 200 - Buffer.byteLength(lines.join(""));
  let heading: string | undefined;
  let left = diagnostics.length;
  for (const [i, diagnostic] of byImportance(diagnostics).entries()) {
    const own = headingOf(diagnostic);
    const newHeading = own === heading ? "" : `\n${own}\n${own === fold ? "\n" : ""}`;
    const entry = newHeading + entryOf(diagnostic, links, i < MAX_EXCERPTS);
    room -= Buffer.byteLength(entry) + 1;
    if (room < 0) break;
    lines.push(entry);
    heading = own;
    left--;
  }
  if (heading === fold) lines.push("\n</details>");
  if (left)
    lines.push(
      `\n…and ${formatNumber(left)} more, which do not fit here. The totals above count them.`,
    );
  return `${lines.join("\n").trimEnd()}\n`;
}

/** The first few items, and how many more there are. */
function listed<T>(items: readonly T[], render: (item: T) => string, separator = ", "): string {
  const shown: string[] = [];
  let room = 6000;
  for (const item of items.slice(0, MAX_LISTED).map(render))
    if ((room -= Buffer.byteLength(item)) >= 0) shown.push(item);
  return [
    ...shown,
    ...(items.length > shown.length
      ? [`and ${formatNumber(items.length - shown.length)} more`]
      : []),
  ].join(separator);
}

export const noticeList = (notices: readonly string[]): string =>
  notices.length
    ? `- ${listed(notices, (notice) => escapeMarkdown(shorten(notice, 600)), "\n- ")}`
    : "";

/** `remarks` are Markdown of our own, and come first. */
export function summaryOf(
  comparison: Comparison,
  links?: Permalinks,
  remarks: readonly string[] = [],
): string {
  const { checked, total, existing, mergeBase, addedSuppressions, changedSettings } = comparison;
  const old = existing
    ? ` They have ${plural(existing, "older diagnostic")}, which this change is not blamed for.`
    : "";
  return withEntries(
    [
      ...remarks,
      checked
        ? `Checked ${formatNumber(checked)} of ${plural(total, "Python file")} ` +
          `against ${codeSpan(mergeBase.slice(0, 7))}` +
          `${checked < total ? "; the change cannot affect the rest" : ""}.${old}`
        : "The change affects no Python file that is checked.",
      ruleTable({ Added: comparison.new, Fixed: comparison.fixed, Changed: comparison.changed }),
      ...countedLines(comparison.new),
      addedSuppressions.length
        ? `This change adds ${plural(addedSuppressions.length, "suppression comment")}: ` +
          `${listed(addedSuppressions, (location) => locationLink(location, links))}.`
        : "",
      changedSettings.length
        ? "This change edits the settings in " +
          `${listed(changedSettings, (path) => codeSpan(shorten(path, 300)))}. ` +
          "The base branch's rules and gate apply until it is merged."
        : "",
      noticeList(comparison.notices),
    ],
    comparison.new.filter((diagnostic) => !isOnlyCounted(diagnostic)),
    links,
    hasAdvice(comparison),
  );
}
