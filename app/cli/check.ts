/** `typegate check`: every diagnostic of a folder on disk. */
import { realpathSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import type { Location } from "../../checker/diagnostics/diagnostic.js";
import { diskFileSystem, type FileSystem } from "../../checker/modules/file-system.js";
import { parsePythonVersion } from "../../checker/modules/python-version.js";
import { readSource, SourceCache } from "../../checker/modules/sources.js";
import { pythonFiles } from "../../checker/project/discovery.js";
import { isPython } from "../../checker/project/paths.js";
import { missingNotice, planOf, targetOf } from "../../checker/project/plan.js";
import { Policy } from "../../checker/project/policy.js";
import { readProject } from "../../checker/project/project.js";
import { IncrementalCheck } from "../compare/incremental-check.js";
import { openSnapshot } from "../compare/snapshots.js";
import { openStore } from "../compare/store.js";
import { formatCheck } from "../report/formats.js";
import { withExcerpts } from "../verdict/describe.js";
import { failsOn } from "../verdict/gate.js";
import type { CheckFlags, Outcome } from "./job.js";
import { type Located, locateProject } from "./locate.js";
import { findEnvironment, type Setup } from "./setup.js";

/** What is named on the command line is checked even if the settings leave all of it out. */
function selectFiles(
  fs: FileSystem,
  { targets, ignored }: Located,
  policy: Policy,
  isExplicit: boolean,
): string[] {
  const isIgnored = (path: string): boolean =>
    policy.top("src")?.["respect-ignore-files"] !== false && ignored.has(path);
  const selected = targets.flatMap(({ path, isFile }) => {
    if (isFile && !isPython(path) && /\.[^/]+$/.test(path))
      throw new Error(`${path} is not a Python file`);
    const all = isFile ? [path] : pythonFiles(fs, path, isIgnored);
    const included = all.filter((file) => policy.includes(file));
    return included.length || !isExplicit || (!isFile && !path) ? included : all;
  });
  return [...new Set(selected)].sort();
}

/** A file that cannot be read has its diagnostic already, and goes without an excerpt. */
function textOf(fs: FileSystem, path: string): string | undefined {
  try {
    return readSource(fs, path).text;
  } catch {
    return undefined;
  }
}

export async function check(
  paths: readonly string[],
  flags: CheckFlags,
  setup: Setup,
): Promise<Outcome> {
  const located = locateProject(paths);
  const { top } = located;
  const fs = diskFileSystem(top);
  const project = readProject(fs, {
    name: basename(top),
    isIgnored: (path) => located.ignored.has(path),
  });
  const policy = new Policy(project.settings);
  const environment = flags.fetchTypes
    ? { version: undefined, directories: [], editableRoots: [] }
    : findEnvironment(flags.python, top, project.settings);
  const version =
    flags.pythonVersion === undefined ? project.version : parsePythonVersion(flags.pythonVersion);
  const editable = environment.editableRoots
    .filter((root) => !project.roots.some(([known]) => known === root))
    .map((root) => [root, ""] as const);
  const target = targetOf({ ...project, version }, environment.version);
  const packages = flags.fetchTypes
    ? await setup.fetchTypes(project.dependencies, target)
    : { directories: environment.directories };
  const plan = planOf(
    { ...project, roots: [...project.roots, ...editable] },
    project.settings,
    target,
    packages.directories,
  );
  const files = selectFiles(fs, located, policy, paths.length > 0);
  const isRecorded = setup.cacheDirectory !== undefined;
  const checks = new IncrementalCheck(
    openSnapshot({ files: top, plan, isRecorded }, new SourceCache()),
    openStore(setup.cacheDirectory),
  );
  checks.load();
  const found = await checks.diagnosticsOf(files, setup);
  checks.save();

  const here = realpathSync(process.cwd());
  const fromHere = <T extends Location>(location: T): T => ({
    ...location,
    path: relative(here, join(top, location.path)).replaceAll(sep, "/"),
  });
  const diagnostics = withExcerpts({ diagnostics: found, text: (path) => textOf(fs, path) }).map(
    (diagnostic) => ({
      ...fromHere(diagnostic),
      ...(diagnostic.declaration && { declaration: fromHere(diagnostic.declaration) }),
    }),
  );
  const notices = [
    ...(files.length ? [] : ["No Python file was found to check."]),
    ...missingNotice(plan),
    ...(packages.notices ?? []),
    ...project.notices,
  ];
  const level = policy.top("terminal")?.["error-on-warning"] ? "warning" : "error";
  return {
    output: formatCheck({ diagnostics, files: files.length, notices }, setup.style),
    passes: !found.some((diagnostic) => failsOn(level, diagnostic)),
  };
}
