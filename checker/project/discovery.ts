/** Walks a tree for its Python files and its projects. */
import { type FileSystem, joinPath } from "../modules/file-system.js";
import { isPython, isRequirementsFile, PROJECT_MARKERS } from "./paths.js";

const SKIPPED = new Set([
  ".bzr",
  ".direnv",
  ".eggs",
  ".git",
  ".git-rewrite",
  ".hg",
  ".mypy_cache",
  ".nox",
  ".pants.d",
  ".pytype",
  ".ruff_cache",
  ".svn",
  ".tox",
  ".venv",
  "__pycache__",
  "__pypackages__",
  "_build",
  "buck-out",
  "dist",
  "node_modules",
  "site-packages",
  "venv",
]);

/** Whether a folder of this name holds tools' files, and is checked only if the settings say so. */
export const isSkippedFolder = (name: string): boolean => SKIPPED.has(name);

/** Links to folders can form a loop. It is above the depth at which the App refuses a tree. */
const MAX_DEPTH = 256;

export const isPackage = (fs: FileSystem, directory: string): boolean =>
  ["__init__.py", "__init__.pyi"].some((name) => fs.list(directory)?.has(name));

/** Visits `directory` and what `enter` admits below it, but no virtual environment. */
function walk(
  fs: FileSystem,
  directory: string,
  enter: (path: string, name: string) => boolean,
  visit: (directory: string, files: string[]) => void,
  depth = 0,
): void {
  const entries = [...(fs.list(directory) ?? [])];
  if (
    depth > MAX_DEPTH ||
    (depth && entries.some(([name]) => name === "pyvenv.cfg" || name === "conda-meta"))
  )
    return;
  visit(
    directory,
    entries.filter(([, kind]) => kind === "file").map(([name]) => name),
  );
  for (const [name, kind] of entries) {
    const path = joinPath(directory, name);
    if (kind === "directory" && enter(path, name)) walk(fs, path, enter, visit, depth + 1);
  }
}

export function pythonFiles(
  fs: FileSystem,
  directory = "",
  isIgnored: (path: string) => boolean = () => false,
): string[] {
  const found: string[] = [];
  walk(
    fs,
    directory,
    (path, name) => name !== ".git" && name !== "node_modules" && !isIgnored(path),
    (folder, files) => {
      for (const name of files)
        if (isPython(name) && !isIgnored(joinPath(folder, name)))
          found.push(joinPath(folder, name));
    },
  );
  return found.sort();
}

/** The top of the tree and the folders below it that are projects. None lies inside a package. */
export function projectFolders(
  fs: FileSystem,
  isIgnored: (path: string) => boolean = () => false,
): string[] {
  const found = [""];
  const isMarked = (directory: string): boolean =>
    [...(fs.list(directory)?.keys() ?? [])].some(
      (name) => PROJECT_MARKERS.includes(name) || isRequirementsFile(name),
    );
  walk(
    fs,
    "",
    (path, name) =>
      !isSkippedFolder(name) &&
      !name.endsWith(".dist-info") &&
      !isIgnored(path) &&
      (!isPackage(fs, path) ||
        ["pyproject.toml", "manage.py"].some((marker) => fs.list(path)?.has(marker))),
    (folder) => {
      if (folder && isMarked(folder)) found.push(folder);
    },
  );
  return found.sort();
}
