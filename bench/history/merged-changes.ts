/** False alarms: how many merged changes the gate would have blocked. */
import { isOnlyCounted } from "../../app/report/advice.js";
import { blockersOf, type Replay, type ReplayedChange } from "../../app/verdict/replay.js";
import { type ListedCommit, runTypegate, withRepository } from "./clones.js";

export interface Replayed extends ListedCommit {
  readonly replay: Replay;
}

export async function replayRepository(
  cli: string,
  clones: string,
  listed: ListedCommit,
  last: number,
): Promise<Replayed> {
  const args = ["replay", "--branch", listed.commit, "--last", String(last)];
  const replay = await withRepository(clones, listed.repository, (folder) =>
    runTypegate<Replay>(cli, folder, args),
  );
  return { ...listed, replay };
}

const errorsOf = (change: ReplayedChange): ReplayedChange["new"] =>
  change.new.filter(({ severity }) => severity === "error");

const COLUMNS: Readonly<Record<string, (change: ReplayedChange) => boolean>> = {
  Changes: ({ verdict }) => verdict !== "skipped",
  Blocked: ({ verdict }) => verdict === "fail",
  "With an annotated error": (change) => errorsOf(change).some((error) => !isOnlyCounted(error)),
  "With any new error": (change) => errorsOf(change).length > 0,
  Skipped: ({ verdict }) => verdict === "skipped",
};

export function reportMergedChanges(results: readonly Replayed[]): string[] {
  const row = (name: string, changes: readonly ReplayedChange[]): string =>
    `| ${name} | ${Object.values(COLUMNS)
      .map((counts) => changes.filter(counts).length)
      .join(" | ")} |`;
  const details = results.flatMap(({ repository, replay }) =>
    replay.changes.flatMap((change) => {
      const [first] = blockersOf(change);
      const cause = first ? `${first.path}:${first.line} ${first.message}` : change.error;
      return cause
        ? [`- ${repository} ${change.commit.slice(0, 12)} (${change.verdict}): ${cause}`]
        : [];
    }),
  );
  return [
    `| Repository | ${Object.keys(COLUMNS).join(" | ")} |`,
    `| --- |${" --: |".repeat(Object.keys(COLUMNS).length)}`,
    ...results.map(({ repository, replay }) => row(repository, replay.changes)),
    row(
      "**All**",
      results.flatMap(({ replay }) => replay.changes),
    ),
    "",
    ...details,
  ];
}
