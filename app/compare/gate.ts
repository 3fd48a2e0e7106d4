/** Reads the base branch's policy, and finds the settings that a change edits. */
import { baseName, type FileSystem, parentPath } from "../../checker/modules/file-system.js";
import { SettingsError } from "../../checker/project/documents.js";
import { SETTINGS_FILES } from "../../checker/project/paths.js";
import { Policy } from "../../checker/project/settings/policy.js";
import { readAllSettings } from "../../checker/project/project.js";
import { locateSettings } from "../../checker/project/settings/settings.js";
import { treeFileSystem } from "../git/blobs.js";
import { openRepository, resolveCommit } from "../git/git.js";
import { readCommit } from "../git/trees.js";
import type { Gate } from "../verdict/comparison.js";
import { gateOf } from "../verdict/gate.js";

/** A mistake on the base branch is a notice, so that it cannot block the change that fixes it. */
export function readPolicy(fs: FileSystem, notices: string[]): Policy {
  const onMistake = ({ message }: SettingsError): void => {
    notices.push(`Ignored on the base branch: ${message}`);
  };
  return new Policy(readAllSettings(fs, notices, { onMistake }).settings);
}

export async function readGate(gitDirectory: string, ref: string): Promise<Gate> {
  const repository = await openRepository(gitDirectory);
  const tree = await readCommit(repository, await resolveCommit(repository, ref));
  return gateOf(readPolicy(treeFileSystem(tree), []).top("gate"));
}

function settingsIn(fs: FileSystem, path: string): string {
  try {
    const found = locateSettings(fs, parentPath(path));
    return found?.path === path
      ? JSON.stringify(found.raw, (_, value: unknown) =>
          typeof value === "bigint" ? String(value) : value,
        )
      : "";
  } catch (error) {
    if (error instanceof SettingsError) return error.path === path ? error.message : "";
    throw error;
  }
}

/** Those of the `changed` files in which our settings differ; a pyproject.toml holds much else. */
export const changedSettings = (
  base: FileSystem,
  head: FileSystem,
  changed: readonly string[],
): string[] =>
  changed.filter(
    (path) =>
      SETTINGS_FILES.includes(baseName(path)) && settingsIn(base, path) !== settingsIn(head, path),
  );
