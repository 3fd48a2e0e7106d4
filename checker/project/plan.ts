/** From a project, a policy and installed packages to a snapshot that checks files. */
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Part } from "../incremental/parts.js";
import type { Recorder } from "../incremental/recorder.js";
import type { FileResult } from "../incremental/results.js";
import { diskFileSystem, type FileSystem } from "../modules/file-system.js";
import {
  NEWEST_STABLE_PYTHON,
  type PythonVersion,
  type Target,
} from "../modules/python-version.js";
import type { ImportOptions } from "../modules/resolver.js";
import type { SourceCache } from "../modules/sources.js";
import { providedBy } from "./import-names.js";
import type { Inspector } from "./inspector.js";
import { Policy } from "./policy.js";
import type { Project } from "./project.js";
import type { Settings } from "./settings.js";
import { installedDistributions } from "./site-packages.js";
import { Snapshot } from "./snapshot.js";

/** All that a file's diagnostics depend on, besides the tree. Plain data, to hash and to send to a thread. */
export interface Plan extends Pick<Project, "roots" | "packages"> {
  readonly target: Target;
  readonly policy: readonly Settings[];
  /** Folders on disk that hold third-party packages. */
  readonly installed: readonly string[];
  /** Distributions that are declared and not installed. */
  readonly missing: readonly string[];
}

export const targetOf = (
  { version, platform }: Project,
  fallback: PythonVersion = NEWEST_STABLE_PYTHON,
): Target => ({ version: version ?? fallback, platform });

export function planOf(
  project: Project,
  policy: readonly Settings[],
  target: Target,
  installed: readonly string[],
): Plan {
  const present = installedDistributions(installed);
  const missing = project.dependencies.map(({ name }) => name).filter((name) => !present.has(name));
  return { roots: project.roots, packages: project.packages, target, policy, installed, missing };
}

export function missingNotice({ missing }: Plan): string[] {
  const names =
    missing.slice(0, 10).join(", ") +
    (missing.length > 10 ? ` and ${missing.length - 10} more` : "");
  return missing.length
    ? [`Declared but not installed, so checked as Unknown unless typeshed has stubs: ${names}.`]
    : [];
}

/**
 * What a result depends on without having read it. Roots and dependencies count only by where
 * they make imports lead, and some settings only choose files or judge the result.
 */
export const fixedPartOf = (plan: Plan): unknown => ({
  ...plan,
  roots: undefined,
  packages: undefined,
  installed: undefined,
  missing: undefined,
  policy: plan.policy.map(({ directory, tables }) => [
    directory,
    { ...tables, src: undefined, gate: undefined, terminal: undefined },
  ]),
});

export interface Checker extends Inspector {
  check(path: string): Diagnostic[];
  resultOf(path: string, reusable?: readonly Part[]): FileResult;
}

export function openChecker(
  fs: FileSystem,
  plan: Plan,
  sources: SourceCache,
  recorder?: Recorder,
): Checker {
  const policy = new Policy(plan.policy);
  const isDeclared = providedBy(plan.missing);
  const isFirstParty = (name: string): boolean => {
    const [top = ""] = name.split(".");
    return plan.roots.some(
      ([root]) =>
        fs.list(root)?.has(`${top}.py`) ||
        fs.list(root ? `${root}/${top}` : top)?.has("__init__.py"),
    );
  };
  const imports: ImportOptions = {
    owners: new Map(plan.roots.filter(([, owner]) => owner)),
    packages: new Map(plan.packages),
    thirdPartyStubs: true,
    mayBeMissing: (name, importer) =>
      policy.of(importer).mayBeMissing(name) || (isDeclared(name) && !isFirstParty(name)),
    isReplaced: (name, importer) => policy.of(importer).isReplaced(name),
  };
  const snapshot = new Snapshot(
    fs,
    {
      target: plan.target,
      roots: plan.roots.map(([root]) => root),
      installed: plan.installed.map((directory) => ({
        kind: "installed",
        fs: diskFileSystem(directory),
        root: "",
        sources,
      })),
      imports,
    },
    sources,
    recorder,
  );
  return {
    resultOf: (path, reusable) =>
      snapshot.resultOf(path, policy.of(path).levels, policy.of(path), reusable),
    check: (path) => snapshot.check(path, policy.of(path).levels, policy.of(path)),
    inspect: (path, ask) => snapshot.inspect(path, ask),
    report: (path, finding) =>
      snapshot.report(path, finding, policy.of(path).levels, policy.of(path)),
  };
}
