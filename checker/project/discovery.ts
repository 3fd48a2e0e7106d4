/** Walks a tree for its Python files and its projects. */
import { baseName, type FileSystem, joinPath, parentPath } from "../modules/file-system.js";
import { isPython, listsDependencies, PROJECT_MARKERS, TOOL_FILES } from "./paths.js";

const SKIPPED = new Set([
  ".bzr",
  ".direnv",
  ".eggs",
  ".git",
  ".git-rewrite",
  ".hg",
  ".ipynb_checkpoints",
  ".mypy_cache",
  ".nox",
  ".pants.d",
  ".pixi",
  ".pytype",
  ".ruff_cache",
  ".svn",
  ".tox",
  ".venv",
  "__pycache__",
  "__pypackages__",
  "buck-out",
  "node_modules",
  "site-packages",
]);
/** Tools make folders of these names, and so do programmers. */
const SKIPPED_UNLESS_PACKAGE = new Set(["_build", "dist", "venv"]);

export const isPackage = (fs: FileSystem, directory: string): boolean =>
  ["__init__.py", "__init__.pyi"].some((name) => fs.list(directory)?.has(name));

/** Whether the folder holds tools' files, and is checked only if the settings say so. */
function isToolFolder(fs: FileSystem, folder: string): boolean {
  const name = baseName(folder);
  const parent = parentPath(folder);
  if (SKIPPED_UNLESS_PACKAGE.has(name))
    return !isPackage(fs, folder) && !(parent && isPackage(fs, parent));
  // setuptools leaves a copy of the project there.
  const isBuilt = baseName(parent) === "build" && /^(lib(\..+)?|bdist\..+)$/.test(name);
  return SKIPPED.has(name) || (isBuilt && !isPackage(fs, parent));
}

/** Returns a test of whether a file lies in such a folder. */
export function toolFilePredicate(fs: FileSystem): (path: string) => boolean {
  const known = new Map([["", false]]);
  const isInside = (folder: string): boolean => {
    let answer = known.get(folder);
    if (answer === undefined)
      known.set(folder, (answer = isInside(parentPath(folder)) || isToolFolder(fs, folder)));
    return answer;
  };
  return (path) => isInside(parentPath(path));
}

/** Links to folders can form a loop. It is above the depth at which the App refuses a tree. */
const MAX_DEPTH = 256;

/** A virtual environment, or another repository: a nested work tree, a clone or a submodule. */
const FOREIGN_MARKERS = ["pyvenv.cfg", "conda-meta", ".git"];

/** Cookiecutter and Copier fill in such names, and the files under them. */
const isTemplate = (name: string): boolean => name.includes("{{") || name.includes("{%");

/**
 * Visits `directory` and the folders below it that `enter` accepts. Skips environments, other
 * repositories and templates.
 */
function walk(
  fs: FileSystem,
  directory: string,
  enter: (path: string, name: string) => boolean,
  visit: (directory: string, files: string[]) => void,
  depth = 0,
): void {
  const listing = fs.list(directory);
  if (!listing || depth > MAX_DEPTH) return;
  if (depth && FOREIGN_MARKERS.some((name) => listing.has(name))) return;
  const hasTemplateHooks = listing.has("cookiecutter.json");
  const entries = [...listing].filter(
    ([name]) => !isTemplate(name) && !(hasTemplateHooks && name === "hooks"),
  );
  visit(
    directory,
    entries.filter(([, kind]) => kind === "file").map(([name]) => name),
  );
  for (const [name, kind] of entries) {
    if (kind !== "directory") continue;
    const path = joinPath(directory, name);
    if (enter(path, name)) walk(fs, path, enter, visit, depth + 1);
  }
}

/** The files under `directory` whose names `isWanted` admits. */
export function filesNamed(
  fs: FileSystem,
  isWanted: (name: string) => boolean,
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
        if (isWanted(name) && !isIgnored(joinPath(folder, name)))
          found.push(joinPath(folder, name));
    },
  );
  return found.sort();
}

export const pythonFiles = (
  fs: FileSystem,
  directory?: string,
  isIgnored?: (path: string) => boolean,
): string[] => filesNamed(fs, isPython, directory, isIgnored);

const MARKERS = new Set([...PROJECT_MARKERS, ...TOOL_FILES]);

/** The top of the tree and the folders below it that are projects. None lies inside a package. */
export function projectFolders(
  fs: FileSystem,
  isIgnored: (path: string) => boolean = () => false,
): string[] {
  const found = [""];
  walk(
    fs,
    "",
    (path, name) =>
      !isToolFolder(fs, path) &&
      !name.endsWith(".dist-info") &&
      !isIgnored(path) &&
      (!isPackage(fs, path) ||
        ["pyproject.toml", "manage.py"].some((marker) => fs.list(path)?.has(marker))),
    (folder, files) => {
      // A link to a project's folder is no second project.
      if (fs.links?.size && files.every((name) => fs.links?.has(joinPath(folder, name)))) return;
      if (folder && files.some((name) => MARKERS.has(name) || listsDependencies(name)))
        found.push(folder);
    },
  );
  return found.sort();
}
