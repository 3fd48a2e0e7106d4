/** `typegate replay`: the verdict on each of the last merged changes of a branch. */
import { diskFileSystem } from "../../checker/modules/file-system.js";
import { Policy } from "../../checker/project/settings/policy.js";
import { readAllSettings } from "../../checker/project/project.js";
import { replayChanges } from "../compare/replay.js";
import { openRepository, type Repository, resolveCommit } from "../git/git.js";
import { mergedChanges } from "../git/history.js";
import { changeLine, formatReplay } from "../report/replay.js";
import { summarizeReplay } from "../verdict/replay.js";
import type { CommandResult, ReplayFlags } from "./protocol.js";
import { packageOptions, type Setup } from "./setup.js";

const VERDICT_LABELS = { pass: "passes ", fail: "blocked", skipped: "skipped" };

function currentPolicy({ directory, isBare }: Repository): Policy {
  if (isBare)
    throw new Error("--current-settings needs a working tree, and this repository is bare");
  return new Policy(readAllSettings(diskFileSystem(directory), []).settings);
}

export async function replay(flags: ReplayFlags, setup: Setup): Promise<CommandResult> {
  const { branch, last, allFiles, failOn } = flags;
  const repository = await openRepository(process.cwd());
  const merged = await mergedChanges(repository, await resolveCommit(repository, branch), last);
  const { changes, notices } = await replayChanges(
    merged,
    {
      ...setup,
      ...packageOptions(flags, repository.directory, setup),
      onProgress: undefined,
      gitDirectory: repository.directory,
      policy: flags.currentSettings ? currentPolicy(repository) : undefined,
      allFiles,
      failOn,
    },
    (change, done) => {
      setup.onStep(done, merged.length, `${VERDICT_LABELS[change.verdict]} ${changeLine(change)}`);
    },
  );
  const shortfall =
    repository.isShallow && merged.length < last
      ? ["The clone is shallow. Run `git fetch --unshallow` to replay more changes."]
      : [];
  const result = summarizeReplay(branch, changes, [...notices, ...shortfall]);
  const [failed] = changes;
  if (failed && !result.total) throw new Error(`No change could be compared: ${failed.error}`);
  return { output: formatReplay(result, setup.style), passes: true };
}
