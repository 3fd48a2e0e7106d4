/** Combines subprojects, settings and installed packages into all that a check depends on. */
import {
  NEWEST_STABLE_PYTHON,
  type PythonVersion,
  type PythonTarget,
} from "../modules/python-version.js";
import type { Roots } from "../modules/resolver.js";
import { chooseDependencies, type Dependency } from "./dependencies/dependencies.js";
import type { Subproject } from "./subprojects.js";
import { nearestIn } from "./paths.js";
import type { ImportLayout, Project } from "./project.js";
import type { Settings } from "./settings/settings.js";
import { installedDistributions } from "./dependencies/site-packages.js";

/** A Python target and installed packages. Subprojects that share both are checked together. */
export interface PlannedEnvironment {
  /** The path of the first subproject that has it. */
  readonly name: string;
  readonly target: PythonTarget;
  /** Folders on disk that hold third-party packages. */
  readonly installed: readonly string[];
}

export interface PlannedSubproject {
  readonly path: string;
  readonly roots: Roots;
  /** The name of its environment. */
  readonly environment: string;
  /** Distributions that are declared and not installed. */
  readonly missing: readonly string[];
}

/** All that diagnostics depend on, besides the tree. Plain data, to hash and send to a thread. */
export interface Plan {
  readonly policy: readonly Settings[];
  readonly layout: ImportLayout;
  readonly subprojects: readonly PlannedSubproject[];
  /** The first is that of the top folder. */
  readonly environments: readonly PlannedEnvironment[];
  /** The package folders of all subprojects, and the distributions that any of them lacks. */
  readonly installed: readonly string[];
  readonly missing: readonly string[];
}

/** The target of the subprojects that state none. */
export const targetOf = (
  { version, platform }: Pick<Project, "version" | "platform">,
  fallback: PythonVersion = NEWEST_STABLE_PYTHON,
): PythonTarget => ({ version: version ?? fallback, platform });

/** The Python target and the packages that one subproject is to be checked with. */
export interface Needs {
  readonly path: string;
  readonly target: PythonTarget;
  readonly dependencies: readonly Dependency[];
}

/** The needs of the subprojects that hold any of `files`, by path. The others are skipped. */
export function needsOf(
  { subprojects }: Pick<Project, "subprojects">,
  files: readonly string[],
  fallback: PythonTarget,
): Map<string, Needs> {
  const byPath = new Map(subprojects.map((subproject) => [subproject.path, subproject]));
  const checked = new Set(files.map((path) => nearestIn(byPath, path)));
  const needs = ({ path, version, platform, declared }: Subproject): Needs => {
    const target = {
      version: version ?? fallback.version,
      platform: platform ?? fallback.platform,
    };
    return { path, target, dependencies: chooseDependencies(declared, target) };
  };
  return new Map(
    subprojects
      .filter((subproject) => checked.has(subproject))
      .map((subproject) => [subproject.path, needs(subproject)]),
  );
}

/** A subproject's needs, with the folders on disk where its packages are installed. */
export interface Supplied extends Needs {
  readonly installed: readonly string[];
}

/** A subproject that is not among `supplied` is only imported, or looked into by the gate. */
export function planWith(
  { layout, subprojects }: Project,
  policy: readonly Settings[],
  fallback: PythonTarget,
  supplied: readonly Supplied[],
): Plan {
  const environments = new Map<string, PlannedEnvironment & { present?: ReadonlySet<string> }>();
  const chosen = new Map<string, Pick<PlannedSubproject, "environment" | "missing">>();
  for (const { path, target, installed, dependencies } of supplied) {
    const key = JSON.stringify([target, installed]);
    const environment = environments.get(key) ?? {
      name: environments.size ? path : "",
      target,
      installed,
      present: installedDistributions(installed),
    };
    environments.set(key, environment);
    const missing = dependencies
      .filter(({ name, isConstraint }) => !isConstraint && !environment.present?.has(name))
      .map(({ name }) => name);
    chosen.set(path, { environment: environment.name, missing });
  }
  if (!environments.size) environments.set("", { name: "", target: fallback, installed: [] });
  return {
    policy,
    layout,
    subprojects: subprojects.map(({ path, roots }) => ({
      path,
      roots,
      ...(chosen.get(path) ?? { environment: "", missing: [] }),
    })),
    environments: [...environments.values()].map(({ name, target, installed }) => ({
      name,
      target,
      installed,
    })),
    installed: [...new Set(supplied.flatMap(({ installed }) => installed))],
    missing: [...new Set([...chosen.values()].flatMap(({ missing }) => missing))].sort(),
  };
}

/** The plan in which every subproject has the packages in `installed`. */
export function planOf(
  project: Project,
  policy: readonly Settings[],
  fallback: PythonTarget,
  installed: readonly string[],
): Plan {
  const needs = [...needsOf(project, project.sources, fallback).values()];
  return planWith(
    project,
    policy,
    fallback,
    needs.map((one) => ({ ...one, installed })),
  );
}

/**
 * The parts of a plan that every file's result depends on, although no read of them is recorded.
 * Roots and dependencies are left out, since they count only by where imports lead, which is
 * recorded. So are the settings that only select files or decide the verdict. Each file's own
 * target is recorded with its result; the first environment's is here to keep snapshots for
 * different targets apart.
 */
export const fixedPartOf = (plan: Plan): Record<keyof Plan, unknown> => ({
  // A field that is not named here counts for every file.
  ...plan,
  layout: undefined,
  subprojects: undefined,
  installed: undefined,
  missing: undefined,
  environments: plan.environments[0]?.target,
  policy: plan.policy.map(({ directory, tables }) => [
    directory,
    { ...tables, src: undefined, gate: undefined, terminal: undefined },
  ]),
});
