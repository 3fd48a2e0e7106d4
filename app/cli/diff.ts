/** `typegate diff`: the comparison that the App makes, for a local repository. */
import { diskFileSystem } from "../../checker/modules/file-system.js";
import { readSettings } from "../../checker/project/settings.js";
import { type CompareOptions, compareRevisions } from "../compare/compare.js";
import { openRepository } from "../git/git.js";
import { formatComparison } from "../report/formats.js";
import type { DiffFlags, Outcome, SharedFlags } from "./job.js";
import { findEnvironment, type Setup } from "./setup.js";

/** Where a comparison gets third-party types: from the index, or from a local environment. */
export function packageOptions(
  { python, fetchTypes }: SharedFlags,
  directory: string,
  setup: Setup,
): Pick<CompareOptions, "packages" | "defaultVersion"> {
  if (fetchTypes) return { packages: setup.fetchTypes };
  // The comparison reports any mistake in the settings itself.
  const settings = readSettings(diskFileSystem(directory), "", [], () => undefined);
  const { directories, version } = findEnvironment(python, directory, settings ? [settings] : []);
  return { defaultVersion: version, packages: () => Promise.resolve({ directories }) };
}

export async function diff(flags: DiffFlags, setup: Setup): Promise<Outcome> {
  const { base, head, allFiles, failOn } = flags;
  const { directory } = await openRepository(process.cwd());
  const comparison = await compareRevisions({
    ...setup,
    ...packageOptions(flags, directory, setup),
    gitDirectory: directory,
    base,
    head,
    allFiles,
    failOn,
  });
  return {
    output: formatComparison(comparison, setup.style),
    passes: comparison.verdict === "pass",
  };
}
