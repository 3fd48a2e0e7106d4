/**
 * This folder runs the checker on a tree. `openChecker` takes the plan that `project/` has made,
 * and checks each file in the environment of its project. `Snapshot` (`snapshot.ts`) does the work
 * for one environment, and `unknownTypeNotices` (`notices.ts`) lists what could not be resolved.
 */
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Part } from "../incremental/parts.js";
import type { Recorder } from "../incremental/recorder.js";
import type { FileResult } from "../incremental/results.js";
import { diskFileSystem, type FileSystem } from "../modules/file-system.js";
import type { SourceCache } from "../modules/sources.js";
import { importOptions, memberFinder } from "../project/import-options.js";
import type { Inspector } from "./inspector.js";
import { withoutDistributions } from "../project/dependencies/installed-copies.js";
import type { Plan } from "../project/plan.js";
import { Policy } from "../project/settings/policy.js";
import { Snapshot } from "./snapshot.js";

export interface Checker extends Inspector {
  check(path: string): Diagnostic[];
  resultOf(path: string, reusable?: readonly Part[]): FileResult;
  /** Whether `name`, imported in `importer`, is missing as generated code or a git submodule. */
  isAbsent(name: string, importer: string): boolean;
}

/** How many environments keep what they have inferred. Files come project by project. */
const MAX_CACHED_ENVIRONMENTS = 6;

/** An environment infers nothing until one of its files is checked. All share parsed files. */
export function openChecker(
  fs: FileSystem,
  plan: Plan,
  sources: SourceCache,
  recorder?: Recorder,
): Checker {
  const policy = new Policy(plan.policy);
  const imports = importOptions(fs, plan, policy);
  const memberAt = memberFinder(plan);
  const folders = new Map(
    plan.installed.map((directory) => [
      directory,
      withoutDistributions(diskFileSystem(directory), plan.layout.names),
    ]),
  );
  const snapshots = new Map(
    plan.environments.map(({ name, target, installed }) => [
      name,
      new Snapshot(
        fs,
        {
          name,
          nameAt: (path) => memberAt(path).environment,
          target,
          roots: plan.layout.roots,
          installed: installed.map((directory) => ({
            kind: "installed",
            fs: folders.get(directory) as FileSystem,
            root: "",
            sources,
          })),
          imports,
        },
        sources,
        recorder,
      ),
    ]),
  );
  const recent = new Set<Snapshot>();
  const at = (path: string): Snapshot => {
    const snapshot = snapshots.get(memberAt(path).environment) as Snapshot;
    recent.delete(snapshot);
    const [oldest] = recent.add(snapshot);
    if (oldest && recent.size > MAX_CACHED_ENVIRONMENTS && recent.delete(oldest))
      oldest.clearInference();
    return snapshot;
  };
  return {
    resultOf: (path, reusable) =>
      at(path).resultOf(path, policy.of(path).levels, policy.of(path), reusable),
    check: (path) => at(path).check(path, policy.of(path).levels, policy.of(path)),
    inspect: (path, inspection) => at(path).inspect(path, inspection),
    report: (path, finding) =>
      at(path).report(path, finding, policy.of(path).levels, policy.of(path)),
    isAbsent: (name, importer) => at(importer).isAbsent(name, importer),
  };
}
