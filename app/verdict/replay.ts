/** Sums up a replay: the verdicts, what blocked, and the settings that would unblock it. */
import type { Reported } from "./comparison.js";
import { groupBy } from "./pairing.js";

export interface MergedChange {
  readonly commit: string;
  readonly parent: string;
  readonly date: string;
  readonly subject: string;
}

export interface ReplayedChange extends MergedChange {
  /** "skipped" if the comparison could not be run, which `error` explains. */
  readonly verdict: "pass" | "fail" | "skipped";
  readonly error?: string;
  readonly new: readonly Reported[];
}

/** One rule about one thing. */
export interface Cause {
  readonly rule: string;
  readonly about?: string;
  readonly changes: number;
  readonly diagnostics: number;
  readonly example: Reported;
}

export interface SuggestedSetting {
  /** Lines for typegate.toml. */
  readonly setting: string;
  /** How many of the blocked changes would pass with it alone. */
  readonly unblocks: number;
}

export interface Replay {
  readonly branch: string;
  /** How many changes got a verdict. */
  readonly total: number;
  readonly blocked: number;
  readonly skipped: number;
  /** The newest first. */
  readonly changes: readonly ReplayedChange[];
  readonly causes: readonly Cause[];
  readonly settings: readonly SuggestedSetting[];
  readonly notices: readonly string[];
}

const MAX_CAUSES = 10;
const MAX_SUGGESTIONS = 5;

export const blockersOf = (change: ReplayedChange): Reported[] =>
  change.new.filter(({ blocking }) => blocking);

function causesOf(changes: readonly ReplayedChange[]): Cause[] {
  const all = changes.flatMap((change) => blockersOf(change).map((found) => ({ change, found })));
  return [...groupBy(all, ({ found }) => `${found.rule} ${found.about?.name ?? ""}`).values()]
    .flatMap((group): Cause[] =>
      group.slice(0, 1).map(({ found }) => ({
        rule: found.rule,
        ...(found.about && { about: found.about.name }),
        changes: new Set(group.map(({ change }) => change)).size,
        diagnostics: group.length,
        example: found,
      })),
    )
    .sort((a, b) => b.changes - a.changes || b.diagnostics - a.diagnostics)
    .slice(0, MAX_CAUSES);
}

/** The settings under which `diagnostic` would not block, the narrowest first. */
function settingsAgainst({ rule, path, about, severity }: Reported): string[] {
  const list = (item: string): string => `[${JSON.stringify(item)}]`;
  const folder = path.includes("/") ? path.slice(0, path.lastIndexOf("/")) : path;
  const exclusion = `[src]\nexclude = ${list(folder)}`;
  if (rule === "invalid-syntax" || rule === "internal-error") return [exclusion];
  const level = `${rule} = "${severity === "error" ? "warn" : "ignore"}"`;
  const module = rule === "unresolved-import" && !about?.owner && about?.name.split(".")[0];
  return [
    ...(module ? [`[analysis]\nallowed-unresolved-imports = ${list(`${module}.**`)}`] : []),
    `[[overrides]]\ninclude = ${list(folder)}\nrules.${level}`,
    exclusion,
    `[rules]\n${level}`,
  ];
}

/** A setting that lets no more changes through than a narrower one is left out. */
function suggestSettings(changes: readonly ReplayedChange[]): SuggestedSetting[] {
  const freed = changes.flatMap((change) => {
    const [first = [], ...others] = blockersOf(change).map(settingsAgainst);
    return first
      .map((setting, i) => ({ setting, change, breadth: i - first.length }))
      .filter(({ setting }) => others.every((settings) => settings.includes(setting)));
  });
  const candidates = [...groupBy(freed, ({ setting }) => setting)].sort(
    ([, a], [, b]) => b.length - a.length || (a[0]?.breadth ?? 0) - (b[0]?.breadth ?? 0),
  );
  const seen = new Set<string>();
  return candidates
    .filter(([, group]) => {
      const commits = group.map(({ change }) => change.commit).join();
      return !seen.has(commits) && seen.add(commits);
    })
    .slice(0, MAX_SUGGESTIONS)
    .map(([setting, group]) => ({ setting, unblocks: group.length }));
}

export function summarizeReplay(
  branch: string,
  changes: readonly ReplayedChange[],
  notices: readonly string[],
): Replay {
  const count = (wanted: ReplayedChange["verdict"]): number =>
    changes.filter(({ verdict }) => verdict === wanted).length;
  return {
    branch,
    total: changes.length - count("skipped"),
    blocked: count("fail"),
    skipped: count("skipped"),
    changes,
    causes: causesOf(changes),
    settings: suggestSettings(changes),
    notices,
  };
}
