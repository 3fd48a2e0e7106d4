/** `npm run bench:history -- CLONES`: the gate on real history. docs/figures.md has the method. */
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { Command, Option } from "commander";
import pLimit from "p-limit";
import { breakMethods, reportBrokenMethods } from "./broken-methods.js";
import { type ListedCommit, readList } from "./clones.js";
import { replayRepository, reportMergedChanges } from "./merged-changes.js";
import { reportUndoneFixes, undoFix } from "./undone-fixes.js";

const PARTS = ["changes", "fixes", "methods"];

const command = new Command("npm run bench:history --")
  .argument("<clones>", "a folder with a clone of each listed repository")
  .option("--history <file>", "repositories and last commits", "../shared/suites/history.txt")
  .option("--fixes <file>", "commits that fix a crash", "../shared/suites/crash-fixes.txt")
  .addOption(new Option("--parts <part...>", "what to measure").choices(PARTS).default(PARTS))
  .option("--only <text>", "only the repositories whose name has this text", "")
  .option("--last <count>", "how many changes of each", "40")
  .option("--seed <text>", "decides which methods are broken", "1")
  .option("--methods <count>", "how many are broken in each repository", "12")
  .option("--no-peers", "do not run ty, Pyrefly and Pyright on the broken methods")
  .option("--jobs <count>", "how many commands at a time", "1")
  .option("--cli <file>", "the build to measure", "dist/cli.js")
  .option("--output <file>", "where to keep every diagnostic, as JSON")
  .parse();
const [clones = ""] = command.args;
const options = command.opts<
  Record<"history" | "fixes" | "only" | "last" | "seed" | "methods" | "jobs" | "cli", string> & {
    parts: string[];
    peers: boolean;
    output?: string;
  }
>();
const cli = resolve(options.cli);
const limit = pLimit(Number(options.jobs));

function measure<T>(
  part: string,
  list: string,
  run: (listed: ListedCommit) => Promise<T>,
): Promise<T[]> {
  const chosen = options.parts.includes(part)
    ? readList(list).filter(({ repository }) => repository.includes(options.only))
    : [];
  return limit.map(chosen, (listed) => {
    console.error(`${part}: ${listed.repository} ${listed.commit}`);
    return run(listed);
  });
}

const [changes, fixes, methods] = await Promise.all([
  measure("changes", options.history, (listed) =>
    replayRepository(cli, clones, listed, Number(options.last)),
  ),
  measure("fixes", options.fixes, (listed) => undoFix(cli, clones, listed)),
  measure("methods", options.history, (listed) =>
    breakMethods(cli, clones, listed, {
      seed: options.seed,
      count: Number(options.methods),
      tools: options.peers ? resolve(".cache/bench/peers") : undefined,
    }),
  ),
]);
if (options.output) writeFileSync(options.output, JSON.stringify({ changes, fixes, methods }));
if (changes.length) console.log([...reportMergedChanges(changes), ""].join("\n"));
if (fixes.length) console.log([...reportUndoneFixes(fixes), ""].join("\n"));
if (methods.length) console.log(reportBrokenMethods(methods, options.peers).join("\n"));
