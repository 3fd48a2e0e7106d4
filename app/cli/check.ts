/** `typegate check`: every diagnostic of a folder on disk. */
import { realpathSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import type { Location } from "../../checker/diagnostics/diagnostic.js";
import { diskFileSystem, type FileSystem, isWithin } from "../../checker/modules/file-system.js";
import { isNotebook } from "../../checker/modules/notebooks.js";
import { parsePythonVersion } from "../../checker/modules/python-version.js";
import { readSource } from "../../checker/modules/sources.js";
import { pythonFiles } from "../../checker/project/discovery.js";
import { unknownTypeNotices } from "../../checker/check/notices.js";
import { isPython } from "../../checker/project/paths.js";
import { needsOf, planWith, targetOf } from "../../checker/project/plan.js";
import { Policy } from "../../checker/project/settings/policy.js";
import { type Project, readAllSettings, readProject } from "../../checker/project/project.js";
import { IncrementalCheck } from "../compare/incremental-check.js";
import { placedInNotebooks } from "../compare/notebooks.js";
import { openSnapshot } from "../compare/snapshots.js";
import { openDiskCache } from "../compare/store.js";
import { PackageResolver } from "../compare/packages.js";
import { CachedTraits } from "../compare/trait-cache.js";
import { formatCheck } from "../report/formats.js";
import { fingerprintsOf, withExcerpts } from "../verdict/describe.js";
import { failsOn } from "../verdict/gate.js";
import type { CheckFlags, CommandResult } from "./protocol.js";
import { type Located, locateProject } from "./locate.js";
import { configuredVersion, packageOptions, type Setup } from "./setup.js";

/** What is named on the command line is checked even if the settings leave all of it out. */
function selectFiles(
  fs: FileSystem,
  { targets, ignored }: Located,
  { sources }: Project,
  policy: Policy,
  isExplicit: boolean,
): string[] {
  const isIgnored = (path: string): boolean =>
    policy.top("src")?.["respect-ignore-files"] !== false && ignored.has(path);
  const selected = targets.flatMap(({ path, isFile }) => {
    if (isFile && !isPython(path) && !isNotebook(path) && /\.[^/]+$/.test(path))
      throw new Error(`${path} is not a Python file`);
    // A notebook that cannot be read is reported in a notice instead.
    if (isFile && isNotebook(path) && !sources.includes(path) && !ignored.has(path)) return [];
    const others = sources.filter((file) => !isPython(file) && isWithin(file, path));
    const all = isFile ? [path] : [...pythonFiles(fs, path, isIgnored), ...others];
    const included = policy.select(fs, all);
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
): Promise<CommandResult> {
  const located = locateProject(paths);
  const { top } = located;
  const fs = diskFileSystem(top);
  const isIgnored = (path: string): boolean => located.ignored.has(path);
  const { settings } = readAllSettings(fs, [], { isIgnored });
  const { packages, ownPackages, defaultVersion, editableRoots } = packageOptions(
    flags,
    top,
    setup,
  );
  const cache = openDiskCache(setup.cacheDirectory);
  const traits = new CachedTraits(cache, `folder ${top}`);
  const project = readProject(fs, {
    name: basename(top),
    isIgnored,
    editableRoots,
    traitCache: traits.cacheFor(fs),
  });
  traits.save();
  const policy = new Policy(settings);
  const files = selectFiles(fs, located, project, policy, paths.length > 0);
  const version =
    flags.pythonVersion === undefined ? undefined : parsePythonVersion(flags.pythonVersion);
  const subprojects = project.subprojects.map((subproject) => ({
    ...subproject,
    version: version ?? subproject.version,
  }));
  const folders = settings.map(({ directory }) => directory);
  const fallback = targetOf({
    version:
      version ??
      project.version ??
      defaultVersion ??
      (flags.fetchTypes ? undefined : configuredVersion(top, folders)),
    platform: project.platform,
  });
  const packageNotices: string[] = [];
  const resolved = await new PackageResolver(packages, packageNotices, ownPackages).resolve(
    needsOf({ subprojects }, files, fallback),
  );
  const plan = planWith(project, settings, fallback, resolved);
  const isRecorded = setup.cacheDirectory !== undefined;
  const snapshot = openSnapshot({ files: top, plan, isRecorded });
  const checks = new IncrementalCheck(snapshot, cache);
  checks.load();
  const found = await checks.diagnosticsOf(files, setup);
  checks.save();

  const here = realpathSync(process.cwd());
  const fromHere = <T extends Location>(location: T): T => ({
    ...location,
    path: relative(here, join(top, location.path)).replaceAll(sep, "/"),
  });
  const text = (path: string): string | undefined => textOf(fs, path);
  const excerpted = withExcerpts({ diagnostics: found, text });
  const fingerprints = setup.style.format === "sarif" ? fingerprintsOf(excerpted, text) : [];
  const diagnostics = placedInNotebooks(excerpted, fs).map((diagnostic, i) => ({
    ...fromHere(diagnostic),
    ...(diagnostic.declaration && { declaration: fromHere(diagnostic.declaration) }),
    ...(fingerprints[i] && { fingerprint: fingerprints[i] }),
  }));
  const notices = [
    ...(files.length ? [] : ["No Python file was found to check."]),
    ...policy.unmatchedIncludes(project.sources),
    ...unknownTypeNotices(plan, snapshot.checker, files, text),
    ...new Set(packageNotices),
    ...project.notices,
  ];
  const level = policy.top("terminal")?.["error-on-warning"] ? "warning" : "error";
  return {
    output: formatCheck({ diagnostics, files: files.length, notices }, setup.style),
    passes: !found.some((diagnostic) => failsOn(level, diagnostic)),
  };
}
