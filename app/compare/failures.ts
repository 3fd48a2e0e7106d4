/** The files that Typegate itself fails on. One of them must not block every later change. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { moduleWordOf } from "../../checker/project/paths.js";

export const failedFiles = (diagnostics: readonly Diagnostic[]): string[] =>
  diagnostics.filter(({ rule }) => rule === "internal-error").map(({ path }) => path);

/**
 * The files that fail on both sides and that the change does not seem to affect. A failed check
 * records no reads, so a file counts as affected if one of its imports names a changed module.
 */
export function preexistingFailures(
  before: readonly Diagnostic[],
  after: readonly Diagnostic[],
  changed: readonly string[],
  textOf: (path: string) => string | undefined,
): Set<string> {
  const modules = new Set(changed.flatMap((path) => moduleWordOf(path) ?? []));
  const namesChangedModule = (path: string): boolean => {
    try {
      const imports = textOf(path)?.match(/^\s*(from|import)\s(.*\([^()]*|.*)/gm) ?? [];
      return imports.some((line) => line.split(/[\s.,()]+/).some((word) => modules.has(word)));
    } catch {
      return false;
    }
  };
  const failedBefore = new Set(failedFiles(before));
  return new Set(
    failedFiles(after).filter(
      (path) => failedBefore.has(path) && !changed.includes(path) && !namesChangedModule(path),
    ),
  );
}
