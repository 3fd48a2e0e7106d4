/**
 * This folder runs the checker on a tree. `openChecker` takes the plan that `project/` has made,
 * and checks each file in the environment of its project. `Snapshot` (`snapshot.ts`) does the work
 * for one environment, and `unknownTypeNotices` (`notices.ts`) lists what could not be resolved.
 */
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { Part } from "../incremental/parts.js";
import { Recorder } from "../incremental/recorder.js";
import type { FileResult } from "../incremental/results.js";
import type { FileSystem } from "../modules/file-system.js";
import { Resolver, type SearchPath } from "../modules/resolver.js";
import type { SourceCache } from "../modules/sources.js";
import { importOptions, memberFinder } from "../project/import-options.js";
import type { Inspector } from "./inspector.js";
import { type LibraryCache, openLibraries } from "./libraries.js";
import type { Plan } from "../project/plan.js";
import { Policy } from "../project/settings/policy.js";
import { Snapshot } from "./snapshot.js";

export interface Checker extends Inspector {
  /** Present if reads are recorded. */
  readonly recorder: Recorder | undefined;
  check(path: string): Diagnostic[];
  resultOf(path: string, reusable?: readonly Part[]): FileResult;
  /** Whether `name`, imported in `importer`, is missing as generated code or a git submodule. */
  isAbsent(name: string, importer: string): boolean;
}

/** How many environments keep what they have inferred. Files come project by project. */
const MAX_CACHED_ENVIRONMENTS = 6;

/**
 * An environment infers nothing until one of its files is checked. All share parsed files. Given
 * `shared`, the checker takes its libraries from there, and records what it reads.
 */
export function openChecker(
  fs: FileSystem,
  plan: Plan,
  sources: SourceCache,
  shared?: LibraryCache,
): Checker {
  const policy = new Policy(plan.policy);
  const imports = importOptions(fs, plan, policy);
  const memberAt = memberFinder(plan);
  const { roots } = plan.layout;
  const hiddenPackages = (): string[] => {
    const project = roots.map((root): SearchPath => ({ kind: "project", fs, root, sources }));
    return new Resolver(project, 0, imports).hiddenFromLibraries();
  };
  const { byEnvironment, log } =
    shared?.open(plan, hiddenPackages()) ?? openLibraries(plan, sources);
  const recorder = log && new Recorder(log);
  const snapshots = new Map(
    plan.environments.map(({ name, target }) => [
      name,
      new Snapshot(
        fs,
        {
          name,
          nameAt: (path) => memberAt(path).environment,
          target,
          roots,
          libraries: byEnvironment.get(name),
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
    recorder,
    resultOf: (path, reusable) =>
      at(path).resultOf(path, policy.of(path).levels, policy.of(path), reusable),
    check: (path) => at(path).check(path, policy.of(path).levels, policy.of(path)),
    inspect: (path, inspection) => at(path).inspect(path, inspection),
    report: (path, finding) =>
      at(path).report(path, finding, policy.of(path).levels, policy.of(path)),
    isAbsent: (name, importer) => at(importer).isAbsent(name, importer),
  };
}
