/** The section `diff` of `npm run bench`: merged changes in order, beside ty on both revisions. */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { Command } from "commander";
import type { DaemonStatus } from "../../app/cli/daemon/messages.js";
import { openRepository } from "../../app/git/git.js";
import { mergedChanges } from "../../app/git/history.js";
import { quantile } from "../report.js";
import { git, type ListedCommit, readList, withRepository } from "./clones.js";

const options = new Command("npm run bench -- diff")
  .requiredOption("--clones <folder>", "a folder with a clone of each listed repository")
  .requiredOption("--ty <file>", "the peer")
  .option("--history <file>", "repositories and last commits", "../shared/suites/history.txt")
  .option("--only <text>", "only the repositories whose name has this text", "")
  .option("--last <count>", "how many changes of each", "40")
  .option("--environments <folder>", "has a virtual environment under each repository's name")
  .option("--output <file>", "where to keep each change's figures, as JSON")
  .option("--daemon <0|1>", "whether `diff` may use its daemon", "1")
  .parse()
  .opts<
    Record<"clones" | "ty" | "history" | "only" | "last" | "daemon", string> & {
      environments?: string;
      output?: string;
    }
  >();

interface Usage {
  readonly seconds: number;
  readonly cpuSeconds: number;
}

interface Timed {
  readonly repository: string;
  readonly commit: string;
  readonly checked: number;
  readonly total: number;
  readonly typegate: Usage;
  readonly ty: Usage;
  readonly daemonMegabytes: number;
}

const CLI = resolve("dist/cli.js");

/** Each repository has a cache and a daemon of its own. */
const variablesFor = (scratch: string): NodeJS.ProcessEnv => ({
  ...process.env,
  TYPEGATE_CACHE_DIR: join(scratch, "cache"),
  TYPEGATE_DAEMON: options.daemon,
  XDG_RUNTIME_DIR: scratch,
  BENCH_OUTPUT: join(scratch, "output"),
});

const daemon = (action: string, scratch: string): Partial<DaemonStatus> =>
  JSON.parse(
    execFileSync(process.execPath, [CLI, "daemon", action, "--output-format", "json"], {
      env: variablesFor(scratch),
      encoding: "utf8",
    }),
  ) as Partial<DaemonStatus>;

function measure(command: readonly string[], cwd: string, scratch: string): Usage {
  const usage = JSON.parse(
    execFileSync("python3", [resolve("bench/rusage.py"), "1800", ...command], {
      cwd,
      env: variablesFor(scratch),
      encoding: "utf8",
    }),
  ) as Usage & { status: unknown };
  if (usage.status !== 0 && usage.status !== 1)
    throw new Error(`${command.join(" ")} ended with the status ${String(usage.status)}`);
  return usage;
}

async function timeChanges(listed: ListedCommit, bare: string, scratch: string): Promise<Timed[]> {
  const { repository } = listed;
  const opened = await openRepository(bare);
  const changes = (await mergedChanges(opened, listed.commit, Number(options.last))).reverse();
  const folder = join(scratch, basename(repository));
  git(bare, "worktree", "add", "--quiet", "--detach", "--no-checkout", folder, listed.commit);
  git(folder, "sparse-checkout", "set", "--no-cone", "*.py", "*.pyi", "*.toml", "*.cfg", "*.txt");
  let environment = resolve(options.environments ?? "", basename(repository));
  if (!options.environments || !existsSync(environment))
    execFileSync("python3", ["-m", "venv", "--without-pip", (environment = join(scratch, "venv"))]);

  const tyTimes = new Map<string, Usage>();
  const tyAt = (commit: string): Usage => {
    git(folder, "checkout", "--quiet", "--force", "--detach", commit);
    const command = [options.ty, "check", "--python", environment, "--output-format", "concise"];
    const usage = tyTimes.get(commit) ?? measure(command, folder, scratch);
    tyTimes.set(commit, usage);
    return usage;
  };
  let latest: Partial<DaemonStatus> = {};
  /** The daemon is no child of the command, so its time is added, with that since the last run. */
  const diff = (base: string, head: string): Usage => {
    const flags = ["--base", base, "--head", head, "--python", environment];
    const command = [process.execPath, CLI, "diff", ...flags, "--output-format", "json"];
    const { seconds, cpuSeconds } = measure(command, folder, scratch);
    const earlier = latest;
    latest = daemon("status", scratch);
    const spent = latest.pid === earlier.pid ? (earlier.cpuSeconds ?? 0) : 0;
    return { seconds, cpuSeconds: cpuSeconds + (latest.cpuSeconds ?? 0) - spent };
  };

  // The change before the first fills the cache, and is not timed.
  const first = changes[0]?.parent ?? listed.commit;
  for (const { parent, commit } of await mergedChanges(opened, first, 1)) {
    tyAt(commit);
    diff(parent, commit);
  }
  return changes.map(({ parent, commit }) => {
    const [before, after] = [tyAt(parent), tyAt(commit)];
    const ty = {
      seconds: before.seconds + after.seconds,
      cpuSeconds: before.cpuSeconds + after.cpuSeconds,
    };
    const typegate = diff(parent, commit);
    const { checked, total } = JSON.parse(readFileSync(join(scratch, "output"), "utf8")) as Timed;
    return {
      repository,
      commit,
      checked,
      total,
      typegate,
      ty,
      daemonMegabytes: latest.megabytes ?? 0,
    };
  });
}

function row(name: string, timed: readonly Timed[]): string {
  const at = (share: number, figure: (change: Timed) => number): number =>
    quantile(timed.map(figure), share);
  const both = (digits: number, figure: (change: Timed) => number): string =>
    [0.5, 0.9].map((share) => at(share, figure).toFixed(digits)).join(", ");
  const cells = [
    name,
    timed.length,
    at(0.5, ({ total }) => total),
    both(0, ({ checked }) => checked),
    both(2, ({ typegate }) => typegate.seconds),
    at(0.5, ({ ty }) => ty.seconds).toFixed(2),
    both(2, ({ typegate, ty }) => typegate.seconds / ty.seconds),
    both(2, ({ typegate, ty }) => typegate.cpuSeconds / ty.cpuSeconds),
    at(1, ({ daemonMegabytes }) => daemonMegabytes),
  ];
  return `| ${cells.join(" | ")} |`;
}

console.log("Two figures are the median and the 90th percentile.\n");
console.log(
  "| warm diff | changes | files | affected | seconds | ty on both | ratio | " +
    "ratio of CPU time | daemon's most MB |",
);
console.log(`| --- |${" --: |".repeat(8)}`);
const all: Timed[] = [];
for (const listed of readList(options.history)) {
  if (!listed.repository.includes(options.only)) continue;
  const scratch = mkdtempSync(join(tmpdir(), "typegate-speed-"));
  const timed = await withRepository(options.clones, listed.repository, (bare) =>
    timeChanges(listed, bare, scratch),
  ).finally(() => {
    daemon("stop", scratch);
    rmSync(scratch, { recursive: true, force: true });
  });
  console.log(row(listed.repository, timed));
  all.push(...timed);
  if (options.output) writeFileSync(options.output, JSON.stringify(all));
}
console.log(`${row("all", all)}\n`);
