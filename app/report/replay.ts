/** What `replay` prints, in each format. */
import picocolors from "picocolors";
import { blockersOf, type Cause, type Replay, type ReplayedChange } from "../verdict/replay.js";
import { codeBlock, codeSpan, escapeMarkdown, printable, shorten } from "./escape.js";
import { type OutputStyle, toJson } from "./formats.js";
import { markdownLine, noticeList } from "./markdown.js";
import { conciseLine } from "./terminal.js";
import { formatNumber, plural } from "./wording.js";

const SHOWN_FOR_A_CHANGE = 3;
const HOW_TO_TRY = "Put one in typegate.toml, and replay with --current-settings to try it.";

const withVerdict = ({ changes }: Replay, wanted: ReplayedChange["verdict"]): ReplayedChange[] =>
  changes.filter(({ verdict }) => verdict === wanted);

function headline({ blocked, total, branch }: Replay): string {
  return total
    ? `${formatNumber(blocked)} of the last ${plural(total, "change")} on ${branch} ` +
        `would have been blocked (${Math.round((100 * blocked) / total)}%)`
    : `No change on ${branch} was replayed`;
}

function adviceLine(replay: Replay): string {
  const advised = withVerdict(replay, "pass").filter((change) => change.new.length).length;
  return advised ? `${plural(advised, "other change")} would have passed with advice.` : "";
}

const causeCounts = ({ changes, diagnostics }: Cause): string =>
  `${plural(changes, "change")}, ${plural(diagnostics, "diagnostic")}`;

/** The first few blocking diagnostics of a change, and how many more it has. */
function blockerLines(change: ReplayedChange, render: (one: Cause["example"]) => string): string[] {
  const blockers = blockersOf(change);
  const more = blockers.length - SHOWN_FOR_A_CHANGE;
  return [
    ...blockers.slice(0, SHOWN_FOR_A_CHANGE).map(render),
    ...(more > 0 ? [`and ${formatNumber(more)} more`] : []),
  ];
}

/** One line, for the progress of a replay and for its list of changes. */
export const changeLine = ({ commit, subject }: ReplayedChange): string =>
  `${commit.slice(0, 10)} ${printable(shorten(subject, 72))}`;

const section = (heading: string, lines: readonly string[], separator = "\n"): string =>
  lines.length ? [heading, ...lines].join(separator) : "";

function forTerminal(replay: Replay, colour: boolean): string[] {
  const { bold } = picocolors.createColors(colour);
  const indent = (line: string): string => `  ${line}`;
  const listed = (change: ReplayedChange, details: string[]): string[] =>
    [changeLine(change), ...details.map(indent)].map(indent);
  return [
    section(
      bold("Blocked"),
      withVerdict(replay, "fail").flatMap((change) =>
        listed(
          change,
          blockerLines(change, (one) => conciseLine(one, colour)),
        ),
      ),
    ),
    section(
      bold("Skipped"),
      withVerdict(replay, "skipped").flatMap((change) =>
        listed(change, [printable(change.error ?? "")]),
      ),
    ),
    section(
      bold("Most common causes"),
      replay.causes.map((cause) => {
        const about = cause.about ? ` on \`${printable(cause.about)}\`` : "";
        return indent(`${cause.rule}${about}: ${causeCounts(cause)}`);
      }),
    ),
    section(
      `${bold("Settings that would let changes through.")} ${HOW_TO_TRY}`,
      replay.settings.flatMap(({ setting, unblocks }) =>
        [`# ${plural(unblocks, "change")}`, ...setting.split("\n").map(printable)].map(indent),
      ),
    ),
    replay.notices.map((notice) => `note: ${printable(notice)}`).join("\n"),
    `${bold(`${printable(headline(replay))}.`)} ${adviceLine(replay)}`.trimEnd(),
  ];
}

function forMarkdown(replay: Replay): string[] {
  const listed = (change: ReplayedChange, details: string[]): string[] => [
    `- ${codeSpan(change.commit.slice(0, 10))} ${escapeMarkdown(shorten(change.subject, 200))}`,
    ...details.map((line) => `  - ${line}`),
  ];
  return [
    `## ${escapeMarkdown(headline(replay))}`,
    adviceLine(replay),
    section(
      "### Blocked\n",
      withVerdict(replay, "fail").flatMap((change) =>
        listed(change, blockerLines(change, markdownLine)),
      ),
    ),
    section(
      "### Skipped\n",
      withVerdict(replay, "skipped").flatMap((change) =>
        listed(change, [escapeMarkdown(change.error ?? "")]),
      ),
    ),
    section(
      "### Most common causes\n",
      replay.causes.map((cause) => {
        const about = cause.about ? ` on ${codeSpan(cause.about)}` : "";
        return `- ${codeSpan(cause.rule)}${about}: ${causeCounts(cause)}`;
      }),
    ),
    section(
      `### Settings that would let changes through\n\n${HOW_TO_TRY}`,
      replay.settings.map(({ setting, unblocks }) =>
        codeBlock(`# ${plural(unblocks, "change")}\n${setting}`, "toml"),
      ),
      "\n\n",
    ),
    noticeList(replay.notices),
  ];
}

export function formatReplay(replay: Replay, { format, colour }: OutputStyle): string {
  if (format === "json") return toJson(replay);
  const parts = format === "markdown" ? forMarkdown(replay) : forTerminal(replay, colour);
  return `${parts.filter(Boolean).join("\n\n")}\n`;
}
