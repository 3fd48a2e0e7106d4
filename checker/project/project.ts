/** Everything that a tree says about itself: its settings, roots, Python version and dependencies. */
import { type FileSystem, joinPath } from "../modules/file-system.js";
import {
  NEWEST_PYTHON,
  OLDEST_PYTHON,
  parsePythonVersion,
  type PythonVersion,
} from "../modules/python-version.js";
import { declaredDependencies, type Dependency } from "./dependencies.js";
import { projectFolders } from "./discovery.js";
import {
  at,
  readIni,
  readText,
  readToml,
  type SettingsError,
  stringsOf,
  type Table,
  unlessDamaged,
} from "./documents.js";
import { Policy } from "./policy.js";
import { layoutOf } from "./roots.js";
import { readSettings, type Settings } from "./settings.js";

/** Plain data, so that it can be hashed and sent to a thread. */
export interface Project {
  readonly settings: readonly Settings[];
  /** Each root with the folder of the project that it belongs to. */
  readonly roots: readonly (readonly [root: string, owner: string])[];
  readonly packages: readonly (readonly [name: string, folder: string])[];
  /** `undefined` where the tree does not say. */
  readonly version: PythonVersion | undefined;
  readonly platform: string;
  readonly dependencies: readonly Dependency[];
  readonly notices: readonly string[];
}

export interface ProjectOptions {
  /** The name of the repository or its folder, which matters if the top folder is a package. */
  readonly name?: string | undefined;
  readonly isIgnored?: (path: string) => boolean;
  /** Gets each mistake in our settings. The default throws it. */
  readonly onMistake?: (error: SettingsError) => void;
}

export const clampVersion = (minor: number): PythonVersion =>
  Math.min(Math.max(minor, OLDEST_PYTHON), NEWEST_PYTHON);

/** The oldest Python that a specifier such as ">=3.10,<4" or "^3.9" allows. */
function lowerBound(specifier: string): PythonVersion[] {
  return specifier.split("||").flatMap((choice) => {
    const bounds = [...choice.matchAll(/(?:^|,)\s*(>=?|===?|~=?|\^|)\s*([23])(?:\.(\d+))?/g)].map(
      ([, , major, minor]) => (major === "3" ? Number(minor ?? 0) : 0),
    );
    return bounds.length ? [clampVersion(Math.max(...bounds))] : [];
  });
}

function requiredVersions(
  fs: FileSystem,
  folder: string,
  pyproject: Table | undefined,
): PythonVersion[] {
  const specifier =
    at(pyproject, "project.requires-python") ??
    at(pyproject, "tool.poetry.dependencies.python") ??
    readIni(fs, joinPath(folder, "setup.cfg"))["options"]?.["python_requires"] ??
    /python_requires\s*=\s*["']([^"']+)/.exec(
      readText(fs, joinPath(folder, "setup.py")) ?? "",
    )?.[1];
  return stringsOf(specifier).flatMap(lowerBound);
}

function pinnedVersions(fs: FileSystem, folder: string): PythonVersion[] {
  const minor = /^[^#\n\d]*3\.(\d+)/m.exec(
    readText(fs, joinPath(folder, ".python-version")) ?? "",
  )?.[1];
  return minor ? [clampVersion(Number(minor))] : [];
}

const raise = (error: SettingsError): never => {
  throw error;
};

/** The settings in a tree. A nested project that the outer settings leave out is not read at all. */
export function readAllSettings(
  fs: FileSystem,
  notices: string[],
  { isIgnored, onMistake = raise }: ProjectOptions = {},
): { folders: string[]; settings: Settings[] } {
  const settings: Settings[] = [];
  let policy = new Policy([]);
  const folders = projectFolders(fs, isIgnored).filter((folder) => {
    if (folder && policy.excludesFolder(folder)) return false;
    const found = readSettings(fs, folder, notices, onMistake);
    if (found) policy = new Policy([...settings, found]);
    if (found) settings.push(found);
    return true;
  });
  return { folders, settings };
}

export function readProject(fs: FileSystem, options: ProjectOptions = {}): Project {
  const notices: string[] = [];
  const { folders, settings } = readAllSettings(fs, notices, options);
  const roots = new Map<string, string>();
  const packages: [string, string][] = [];
  const versions = folders.map((folder) => {
    const own = settings.find(({ directory }) => directory === folder);
    const pyproject = unlessDamaged(notices, () =>
      readToml(fs, joinPath(folder, "pyproject.toml")),
    );
    const layout = unlessDamaged(notices, () => layoutOf(fs, folder, pyproject, own, options.name));
    for (const root of layout?.roots ?? [folder]) if (!roots.has(root)) roots.set(root, folder);
    packages.push(...(layout?.packages ?? []));
    const chosen = stringsOf(own?.tables.environment?.["python-version"]).map(parsePythonVersion);
    const stated = [
      chosen,
      unlessDamaged(notices, () => requiredVersions(fs, folder, pyproject)),
      unlessDamaged(notices, () => pinnedVersions(fs, folder)),
    ].find((found) => found?.length);
    return stated && Math.min(...stated);
  });
  // One version serves the whole tree. The newest that a nested project needs accepts the code of all.
  const nested = versions.filter((version) => version !== undefined);
  return {
    settings,
    roots: roots.size ? [...roots] : [["", ""]],
    packages,
    version: versions[0] ?? (nested.length ? Math.max(...nested) : undefined),
    platform:
      settings.map(({ tables }) => tables.environment?.["python-platform"]).find(Boolean) ??
      "linux",
    dependencies: declaredDependencies(fs, folders, notices),
    notices,
  };
}
