/** Which files of a repository the checker reads, by their names alone. */
import { baseName, joinPath } from "../modules/file-system.js";

export const isPython = (path: string): boolean => path.endsWith(".py") || path.endsWith(".pyi");

/** In order of precedence. */
export const SETTINGS_FILES = ["typegate.toml", "ty.toml", "pyproject.toml"];
/** A folder with one of these is a project of its own. */
export const PROJECT_MARKERS = [...SETTINGS_FILES, "setup.py", "setup.cfg", "manage.py"];
/** Besides pyproject.toml and setup.cfg. A Pyright file may extend one with a name like its own. */
const isOtherCheckerFile = (name: string): boolean =>
  /^(\.?mypy\.ini|.*pyright.*\.json)$/.test(name);
export const isLockFile = (name: string): boolean =>
  /^(uv\.lock|poetry\.lock|pdm\.lock|pylock(\.[^.]+)?\.toml)$/.test(name);
export const isRequirementsFile = (path: string): boolean =>
  /(^|\/)([^/]*(requirements|constraints)[^/]*|requirements\/[^/]+)\.(txt|in)$/i.test(path);

/** Whether the file at `path` can bear on a check. A Cython file does by being there. */
export function isReadByChecker(path: string): boolean {
  if (isPython(path) || path.endsWith(".pyx")) return true;
  const name = baseName(path);
  return (
    PROJECT_MARKERS.includes(name) ||
    name === ".python-version" ||
    name === "Pipfile" ||
    isOtherCheckerFile(name) ||
    isLockFile(name) ||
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
