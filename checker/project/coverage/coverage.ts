/**
 * This folder finds the code that a project does not itself type-check strictly: tests
 * (`testFiles`, in `test-files.ts`), and what its mypy or Pyright settings exclude or silence
 * (`silencedByOtherCheckers`, here). The gate reads those settings from the base branch, and in
 * such code blocks only what is certain to raise.
 */
import { type FileSystem, parentPath } from "../../modules/file-system.js";
import { unlessDamaged } from "../documents.js";
import { mypyCommentsSilence, readMypySettings } from "./mypy.js";
import { pyrightCommentsSilence, readPyrightSettings } from "./pyright.js";
import type { SilencePredicate } from "./silences.js";

type Reader = (fs: FileSystem, folder: string) => SilencePredicate | undefined;

/** Each file follows the settings in the nearest folder above it that has any. */
function nearest(fs: FileSystem, read: Reader, notices: string[]): SilencePredicate {
  const byFolder = new Map<string, SilencePredicate | undefined>();
  const find = (folder: string): SilencePredicate | undefined => {
    if (!byFolder.has(folder))
      byFolder.set(
        folder,
        unlessDamaged(notices, () => read(fs, folder)) ??
          (folder ? find(parentPath(folder)) : undefined),
      );
    return byFolder.get(folder);
  };
  return (diagnostic) => find(parentPath(diagnostic.path))?.(diagnostic) ?? false;
}

/** `textOf` gives a Python file of the same tree as `fs`, for the settings in its comments. */
export function silencedByOtherCheckers(
  fs: FileSystem,
  textOf: (path: string) => string | undefined,
  notices: string[],
): SilencePredicate {
  const settings = [readMypySettings, readPyrightSettings].map((read) =>
    nearest(fs, read, notices),
  );
  return (diagnostic) => {
    if (settings.some((silences) => silences(diagnostic))) return true;
    const text = textOf(diagnostic.path) ?? "";
    return mypyCommentsSilence(text, diagnostic) || pyrightCommentsSilence(text, diagnostic);
  };
}
