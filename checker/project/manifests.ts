/** Reads the manifest of one subproject: from a folder's files, or from a script's header. */
import { type FileSystem, isWithin, joinPath } from "../modules/file-system.js";
import { declaredIn } from "./dependencies/declared.js";
import { fromPyproject } from "./dependencies/pyproject.js";
import { RequirementsReader } from "./dependencies/requirements-files.js";
import {
  at,
  parseToml,
  readIni,
  readText,
  readToml,
  stringsOf,
  type Table,
  unlessDamaged,
} from "./documents.js";
import type { Manifest } from "./subprojects.js";
import { isLockFile, pathFrom } from "./paths.js";
import { isTooComplex, pathPatterns } from "./settings/globs.js";
import { lowerBound, statedVersion } from "./python-versions.js";
import { normalizeName } from "./dependencies/requirements.js";
import { type SourceLayout, sourceLayoutOf } from "./roots.js";
import type { Settings } from "./settings/settings.js";

const APPLICATION_FILE =
  /^(requirements\.(txt|in)|Pipfile|setup\.py|pixi\.toml|environment\.ya?ml)$/;

function nameOf(fs: FileSystem, folder: string, pyproject: Table | undefined): string | undefined {
  const [name] = stringsOf(
    at(pyproject, "project.name") ??
      at(pyproject, "tool.poetry.name") ??
      readIni(fs, joinPath(folder, "setup.cfg"))["metadata"]?.["name"] ??
      /\bsetup\([^]*?\bname\s*=\s*["']([\w.-]+)["']/.exec(
        readText(fs, joinPath(folder, "setup.py")) ?? "",
      )?.[1],
  );
  return name && normalizeName(name);
}

function workspaceOf(folder: string, pyproject: Table | undefined): Manifest["isInWorkspace"] {
  const workspace = at(pyproject, "tool.uv.workspace") ?? at(pyproject, "tool.rye.workspace");
  if (!workspace) return undefined;
  const patterns = [
    ...stringsOf(at(workspace, "members")),
    ...stringsOf(at(workspace, "exclude")).map((pattern) => `!${pattern}`),
  ];
  const matches = pathPatterns(patterns.filter((pattern) => !isTooComplex(pattern)));
  return (other) => isWithin(other, folder) && matches(pathFrom(folder, other)) === true;
}

export interface ManifestOptions {
  readonly settings: Settings | undefined;
  readonly hasSources: boolean;
  /** The name of the repository or of its folder, where that is known. */
  readonly treeName: string | undefined;
}

export function readManifest(
  fs: FileSystem,
  folder: string,
  { settings, hasSources, treeName }: ManifestOptions,
  notices: string[],
): Manifest & SourceLayout {
  const pyproject = unlessDamaged(notices, () => readToml(fs, joinPath(folder, "pyproject.toml")));
  const declared = declaredIn(fs, folder, notices);
  return {
    ...declared,
    ...sourceLayoutOf(fs, folder, pyproject, settings, treeName, notices),
    folder,
    name: unlessDamaged(notices, () => nameOf(fs, folder, pyproject)),
    version: statedVersion(fs, folder, settings, declared.python, notices),
    platform: settings?.tables.environment?.["python-platform"],
    isApplication: [...(fs.list(folder)?.keys() ?? [])].some(
      (name) => APPLICATION_FILE.test(name) || isLockFile(name),
    ),
    hasSources,
    isInWorkspace: workspaceOf(folder, pyproject),
  };
}

/** `header` is the TOML in the PEP 723 header of the script at `path`. */
export function readHeader(
  fs: FileSystem,
  path: string,
  header: string,
  notices: string[],
): Manifest | undefined {
  const table = unlessDamaged(notices, () => parseToml(path, header), "The header");
  if (!table) return undefined;
  const reader = new RequirementsReader(fs, "", notices);
  return {
    folder: path,
    name: undefined,
    version: lowerBound(table["requires-python"]),
    platform: undefined,
    roots: [],
    dependencies: fromPyproject(path, { project: table, tool: table["tool"] }, reader),
    folders: reader.folders,
    isApplication: true,
    hasSources: true,
    isInWorkspace: undefined,
  };
}
