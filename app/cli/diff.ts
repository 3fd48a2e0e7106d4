/** `typegate diff`: the comparison that the App makes, for a local repository. */
import { diskFileSystem } from "../../checker/modules/file-system.js";
import { readSettings } from "../../checker/project/settings.js";
import { compareRevisions } from "../compare/compare.js";
import { openRepository } from "../git/git.js";
import { formatComparison } from "../report/formats.js";
import type { DiffFlags, Outcome } from "./job.js";
import { findEnvironment, type Setup } from "./setup.js";

export async function diff(
  { base, head, allFiles, python }: DiffFlags,
  setup: Setup,
): Promise<Outcome> {
  const { directory } = await openRepository(process.cwd());
  // The comparison reports any mistake in the settings itself.
  const settings = readSettings(diskFileSystem(directory), "", [], () => undefined);
  const { directories, version } = findEnvironment(python, directory, settings ? [settings] : []);
  const comparison = await compareRevisions({
    ...setup,
    gitDirectory: directory,
    base,
    head,
    allFiles,
    defaultVersion: version,
    packages: () => Promise.resolve({ directories }),
  });
  return {
    output: formatComparison(comparison, setup.style),
    passes: comparison.verdict === "pass",
  };
}
