/**
 * `typegate/checker`: the checker as a library. `checkSources` checks files held in memory. Whole
 * projects are checked through `check/checker.ts`.
 */
import type { Diagnostic } from "./diagnostics/diagnostic.js";
import type { RuleLevels } from "./diagnostics/levels.js";
import { memoryFileSystem } from "./modules/file-system.js";
import { NEWEST_STABLE_PYTHON, parsePythonVersion } from "./modules/python-version.js";
import { Snapshot } from "./check/snapshot.js";

export type { About, Diagnostic, Location, Severity } from "./diagnostics/diagnostic.js";
export type { Basis } from "./diagnostics/rule.js";

export interface CheckOptions {
  /** Such as "3.12". The default is the newest stable version. */
  pythonVersion?: string;
  /** "linux" (the default), "darwin", "win32" or "all". */
  pythonPlatform?: string;
  /** "all" sets every rule, and a named rule wins over it. Unknown names are ignored. */
  rules?: RuleLevels;
}

/** Checks every `.py` and `.pyi` file. `files` maps paths under the import root to text. */
export function checkSources(
  files: Record<string, string>,
  options: CheckOptions = {},
): Diagnostic[] {
  const contents = new Map(
    Object.entries(files).map(([path, text]) => [
      path.replaceAll("\\", "/").replace(/^(\.?\/)+/, ""),
      text,
    ]),
  );
  const version =
    options.pythonVersion === undefined
      ? NEWEST_STABLE_PYTHON
      : parsePythonVersion(options.pythonVersion);
  const snapshot = new Snapshot(memoryFileSystem(contents), {
    target: { version, platform: options.pythonPlatform ?? "linux" },
    roots: [""],
  });
  return [...contents.keys()]
    .filter((path) => /\.pyi?$/.test(path))
    .sort()
    .flatMap((path) => snapshot.check(path, options.rules ?? {}));
}
