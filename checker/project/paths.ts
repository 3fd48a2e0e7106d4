/** Which files of a repository the checker reads, by their names alone. */
import { baseName, joinPath } from "../modules/file-system.js";
import { isNotebook } from "../modules/notebooks.js";

export const isPython = (path: string): boolean => path.endsWith(".py") || path.endsWith(".pyi");

/** Whether a file's first line decides if it is Python. */
export const mayBeScript = (path: string): boolean =>
  /(^|\/)(?![A-Z_-]+$|[A-Z]\w*file$|[\da-f]{30,}$)[^./]+$/.test(path);

/** In order of precedence. */
export const SETTINGS_FILES = ["typegate.toml", "ty.toml", "pyproject.toml"];
/** A folder with one of these is a project of its own. */
export const PROJECT_MARKERS = [...SETTINGS_FILES, "setup.py", "setup.cfg", "manage.py"];
/** Other tools' settings, which can name roots. */
export const TOOL_FILES = [
  "mypy.ini",
  ".mypy.ini",
  "pytest.ini",
  ".pytest.ini",
  "pytest.toml",
  "tox.ini",
  "pyrightconfig.json",
];

export const isLockFile = (name: string): boolean =>
  /^(uv\.lock|poetry\.lock|pdm\.lock|Pipfile\.lock|pylock(\.[^.]+)?\.toml)$/.test(name);
export const isRequirementsFile = (path: string): boolean =>
  /(^|\/)([^/]*(requirements|constraints)[^/]*|requirements\/[^/]+)\.(txt|in)$/i.test(path);
export const isCondaFile = (name: string): boolean =>
  /^((.*[-_.])?environment([-_.].*)?|conda([-_]env)?)\.ya?ml$/.test(name);
/** Whether the file is there to list dependencies. */
export const listsDependencies = (name: string): boolean =>
  isRequirementsFile(name) || isCondaFile(name) || name === "Pipfile" || name === "pixi.toml";

const OTHER_FILES = new Set([
  ...PROJECT_MARKERS,
  ...TOOL_FILES,
  "tox.toml",
  ".python-version",
  ".gitignore",
  ".gitmodules",
]);

/**
 * Whether the file at `path` can affect a check. A Cython file does so just by existing.
 * `inputs.ts` finds the files that cannot be told by their names.
 */
export function isReadByChecker(path: string): boolean {
  if (isPython(path) || isNotebook(path) || path.endsWith(".pyx")) return true;
  const name = baseName(path);
  return (
    OTHER_FILES.has(name) ||
    // Pyright's settings may extend a file with a name like their own.
    /pyright.*\.json$/.test(name) ||
    isLockFile(name) ||
    listsDependencies(name) ||
    isRequirementsFile(path)
  );
}

/** `relative` as seen from the top of the tree, or `undefined` if it leads out of the tree. */
export function resolvePath(directory: string, relative: string): string | undefined {
  if (/^([/\\]|[a-z]:)/i.test(relative)) return undefined;
  const parts: string[] = [];
  for (const part of joinPath(directory, relative.replaceAll("\\", "/")).split("/")) {
    if (part === "..") {
      if (parts.pop() === undefined) return undefined;
    } else if (part && part !== ".") parts.push(part);
  }
  return parts.join("/");
}

/** `path` relative to `folder`, which contains it. */
export const pathFrom = (folder: string, path: string): string =>
  path.slice(folder ? folder.length + 1 : 0);

/** The value under `path`, or else under the nearest folder above it that has one. */
export function nearestIn<T>(byPath: ReadonlyMap<string, T>, path: string): T | undefined {
  for (let end = path.length; ; end = Math.max(0, path.lastIndexOf("/", end - 1))) {
    const value = byPath.get(path.slice(0, end));
    if (value !== undefined || !end) return value;
  }
}

/** The last part of the name by which the Python file at `path` is imported. */
export const moduleWordOf = (path: string): string | undefined =>
  /([^/]+?)(\/__init__)?\.pyi?$/.exec(path)?.[1];
