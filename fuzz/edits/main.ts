/** `npm run fuzz:edits`: looks for a change on which the quick check differs from the full one. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { Command } from "commander";
import { openRepository } from "../../app/git/git.js";
import { mergedChanges } from "../../app/git/history.js";
import { readCommit, type Tree } from "../../app/git/trees.js";
import { readList, withRepository } from "../../bench/history/clones.js";
import { generateProgram, type Sources } from "../programs.js";
import { changesOf } from "./branches.js";
import { Comparisons, memoryStore, type Outcome } from "./equality.js";

const options = new Command("npm run fuzz:edits --")
  .option("--seed <number>", "that of the first project", "1")
  .option("--edits <count>", "how many edits to make", "1000")
  .option("--packages <folder...>", "edit these packages in turn, not generated programs", [])
  .option("--installed <folder...>", "folders like site-packages", [])
  .option("--clones <folder>", "take the changes of real history from these clones")
  .option("--history <file>", "repositories and last commits", "../shared/suites/history.txt")
  .option("--only <text>", "only the repositories whose name has this text", "")
  .option("--last <count>", "how many changes of each", "40")
  .option("--out <folder>", "where to keep the two sides of a mismatch", ".cache/fuzz/found")
  .parse()
  .opts<
    Record<"seed" | "edits" | "history" | "only" | "last" | "out", string> &
      Record<"packages" | "installed", string[]> & { clones?: string }
  >();

const EDITS_IN_A_PROJECT = 50;
const totals = { changes: 0, total: 0, checked: 0, reached: 0, spared: 0, mismatches: 0 };

function count(label: string, { total, checked, reached, spared, mismatches }: Outcome): void {
  totals.changes++;
  totals.total += total;
  totals.checked += checked;
  totals.reached += reached;
  totals.spared += spared;
  totals.mismatches += mismatches.length;
  if (mismatches.length) console.log(`${label}: ${mismatches.slice(0, 3).join("\n")}`);
}

function report(subject: string): void {
  const { changes, total, checked, reached, spared, mismatches } = totals;
  console.log(
    `${subject} in ${changes} changes: ${checked} of ${total} files affected, ` +
      `${reached} untouched ones with other diagnostics, ${spared} out of reach of imports, ` +
      `${mismatches} mismatches`,
  );
}

const readPackage = (folder: string): Sources =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((path) => /\.pyi?$/.test(path))
      .sort()
      .map((path) => [`${basename(folder)}/${path}`, readFileSync(join(folder, path), "utf8")]),
  );

function keep(folder: string, files: Sources): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

async function seededEdits(): Promise<void> {
  const packages = options.packages.map(readPackage);
  const wanted = Number(options.edits);
  for (let seed = Number(options.seed), made = 0; made < wanted; seed++) {
    const project = packages[seed % packages.length] ?? generateProgram(seed, 13);
    const end = Math.min(wanted, made + EDITS_IN_A_PROJECT);
    for await (const change of changesOf(project, seed, options.installed)) {
      made += change.edits.length;
      const folder = join(options.out, `edit-${seed}-${totals.changes}`);
      count(`${folder} (${change.edits.join(", ")}; cache ${change.cache})`, change);
      if (change.mismatches.length)
        for (const side of ["base", "head"] as const) keep(join(folder, side), change[side]);
      if (made >= end) break;
    }
    if (made >= wanted || seed % 10 === 0) report(`${made} edits`);
  }
}

async function realHistory(clones: string): Promise<void> {
  for (const { repository, commit } of readList(options.history)) {
    if (!repository.includes(options.only)) continue;
    await withRepository(clones, repository, async (folder) => {
      const opened = await openRepository(folder);
      const store = memoryStore();
      let comparisons: Comparisons | undefined;
      let last: { sha: string; tree: Tree } | undefined;
      for (const change of (await mergedChanges(opened, commit, Number(options.last))).reverse()) {
        const base =
          last?.sha === change.parent ? last.tree : await readCommit(opened, change.parent);
        last = { sha: change.commit, tree: await readCommit(opened, change.commit) };
        comparisons ??= new Comparisons(base, options.installed);
        count(`${repository} ${last.sha}`, await comparisons.compare(base, last.tree, store));
      }
    });
    report(`Up to ${repository},`);
  }
}

await (options.clones ? realHistory(options.clones) : seededEdits());
process.exitCode = totals.mismatches ? 1 : 0;
