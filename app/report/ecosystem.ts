/** The report of `typegate ecosystem`. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { codeSpan, escapeMarkdown, shorten } from "./escape.js";
import { markdownLine, ruleTable } from "./markdown.js";
import { formatNumber, plural } from "./wording.js";

export interface ProjectDifference {
  readonly name: string;
  readonly added: readonly Diagnostic[];
  readonly removed: readonly Diagnostic[];
  /** The same rule at the same place, with the new build's message. */
  readonly changed: readonly Diagnostic[];
  readonly crashes: readonly string[];
  /** Absent unless both builds finished. */
  readonly seconds?: { readonly old: number; readonly new: number };
}

const KINDS = ["added", "removed", "changed"] as const;
/** For each kind in each project. The JSON has all of them. */
const MAX_LINES = 100;

function linesOf(project: ProjectDifference): string[] {
  const lines = KINDS.flatMap((kind) => [
    ...project[kind]
      .slice(0, MAX_LINES)
      .map((diagnostic) => `- **${kind}** ${markdownLine(diagnostic)}`),
    ...(project[kind].length > MAX_LINES
      ? [`- …and ${formatNumber(project[kind].length - MAX_LINES)} more ${kind}`]
      : []),
  ]);
  return lines.length ? [`### ${codeSpan(project.name)}`, lines.join("\n")] : [];
}

function projectTable(projects: readonly ProjectDifference[]): string {
  const rows = projects.map((project) => {
    const { name, seconds } = project;
    const times = seconds
      ? [seconds.old, seconds.new, seconds.new / seconds.old].map((value) => value.toFixed(2))
      : ["–", "–", "–"];
    const counts = KINDS.map((kind) => formatNumber(project[kind].length));
    return `| ${[codeSpan(name.replaceAll("|", "/")), ...counts, ...times].join(" | ")} |`;
  });
  return [
    "| Project | Added | Removed | Changed | Old (s) | New (s) | New / old |",
    `| --- |${" --: |".repeat(6)}`,
    ...rows,
  ].join("\n");
}

/** The geometric mean of the new build's time over the old one's. */
export function timeRatio(projects: readonly ProjectDifference[]): number | undefined {
  const logs = projects.flatMap(({ seconds }) =>
    seconds ? [Math.log(seconds.new / seconds.old)] : [],
  );
  return logs.length ? Math.exp(logs.reduce((sum, value) => sum + value) / logs.length) : undefined;
}

export function ecosystemMarkdown(projects: readonly ProjectDifference[]): string {
  const [added = [], removed = [], changed = []] = KINDS.map((kind) =>
    projects.flatMap((project) => project[kind]),
  );
  const crashes = projects.flatMap(({ name, crashes }) =>
    crashes.map((crash) => `- ${codeSpan(name)}: ${escapeMarkdown(shorten(crash, 600))}`),
  );
  const counts =
    added.length + removed.length + changed.length
      ? `${formatNumber(added.length)} added, ${formatNumber(removed.length)} removed, ` +
        `${formatNumber(changed.length)} changed`
      : "No differences";
  const ratio = timeRatio(projects);
  const compared = plural(projects.filter(({ seconds }) => seconds).length, "project");
  const failures = crashes.length ? `, with ${plural(crashes.length, "failure")}` : "";
  const sections = [
    `## ${counts} in ${compared}${failures}`,
    ruleTable({ Added: added, Removed: removed, Changed: changed }),
    projectTable(projects),
    ratio === undefined
      ? ""
      : `The new build takes ${ratio.toFixed(2)} of the old one's time ` +
        "(geometric mean, one run each).",
    ...(crashes.length ? ["### Failures", crashes.join("\n")] : []),
    ...projects.flatMap(linesOf),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}
