/** Where a project's imports start, from its layout and from what its build tools are told. */
import {
  baseName,
  entryKind,
  type FileSystem,
  isWithin,
  joinPath,
  parentPath,
} from "../modules/file-system.js";
import { isPackage } from "./discovery.js";
import {
  at,
  entriesOf,
  itemsOf,
  readIni,
  readText,
  stringsOf,
  type Table,
  unlessDamaged,
} from "./documents.js";
import { resolvePath } from "./paths.js";
import type { Settings } from "./settings/settings.js";
import { toolRoots } from "./tool-roots.js";

export interface SourceLayout {
  readonly roots: string[];
  /** Top-level packages whose folder has another name, with a root of their project. */
  readonly packages: [name: string, folder: string, root: string][];
}

/** setuptools' `package-dir`, from pyproject.toml, setup.cfg or the text of setup.py. */
function packageDirectories(
  fs: FileSystem,
  folder: string,
  pyproject: Table | undefined,
): [string, string][] {
  const cfg = readIni(fs, joinPath(folder, "setup.cfg"))["options"]?.["package_dir"] ?? "";
  const script =
    /package_dir\s*=\s*\{([^}]*)\}/.exec(readText(fs, joinPath(folder, "setup.py")) ?? "")?.[1] ??
    "";
  return [
    ...entriesOf(at(pyproject, "tool.setuptools.package-dir")).flatMap(([name, path]) =>
      stringsOf(path).map((text): [string, string] => [name, text]),
    ),
    ...[
      ...cfg.matchAll(/^[ \t]*([\w.]*)[ \t]*=[ \t]*(\S+)/gm),
      ...script.matchAll(/["']([\w.]*)["']\s*:\s*["']([^"']+)["']/g),
    ].map(([, name = "", path = ""]): [string, string] => [name, path]),
  ];
}

const ROOT_KEYS = [
  "setuptools.packages.find.where",
  "maturin.python-source",
  "pdm.build.package-dir",
  "uv.build-backend.module-root",
  "hatch.build.sources",
  "hatch.build.targets.wheel.sources",
];

function declaredRoots(pyproject: Table | undefined): string[] {
  const tool = at(pyproject, "tool");
  return [
    ...ROOT_KEYS.flatMap((key) => stringsOf(at(tool, key))),
    ...itemsOf(at(tool, "poetry.packages")).flatMap((entry) => stringsOf(at(entry, "from"))),
    ...["hatch.build.packages", "hatch.build.targets.wheel.packages"]
      .flatMap((key) => stringsOf(at(tool, key)))
      .map((path) => parentPath(path.replace(/\/+$/, ""))),
  ];
}

/** The names that the top of the tree is imported by, when it is itself a package. */
function namesOfTopPackage(fs: FileSystem, candidates: readonly string[]): string[] {
  const isFree = (name: string): boolean =>
    /^\w+$/.test(name) &&
    !fs.list("")?.has(name) &&
    !fs.list("")?.has(`${name}.py`) &&
    !fs.list("src")?.has(name);
  return isPackage(fs, "") ? [...new Set(candidates.filter(isFree))] : [];
}

/** `treeName` is the name of the repository or of its folder, where that is known. */
export function sourceLayoutOf(
  fs: FileSystem,
  folder: string,
  pyproject: Table | undefined,
  settings: Settings | undefined,
  treeName: string | undefined,
  notices: string[],
): SourceLayout {
  const isInSubmodule = (path: string): boolean =>
    fs.submodules?.some((submodule) => isWithin(path, submodule)) === true;
  const existing = (paths: readonly string[]): string[] =>
    paths
      .flatMap((path) => resolvePath(folder, path) ?? [])
      .filter((path) => !path || entryKind(fs, path) === "directory" || isInSubmodule(path));
  const { root, "extra-paths": extra = [] } = settings?.tables.environment ?? {};
  if (root) return { roots: existing([...extra, ...root]), packages: [] };
  const names = stringsOf(at(pyproject, "project.name") ?? at(pyproject, "tool.poetry.name")).map(
    (name) => name.replace(/[-.]/g, "_"),
  );
  const packages: [string, string][] = folder
    ? []
    : namesOfTopPackage(fs, [...names, treeName?.replaceAll("-", "_") ?? ""]).map((name) => [
        name,
        "",
      ]);
  const declared = [...declaredRoots(pyproject), ...toolRoots(fs, folder, pyproject, notices)];
  const renamed = unlessDamaged(notices, () => packageDirectories(fs, folder, pyproject));
  for (const [name, relative] of renamed ?? []) {
    const [path] = existing([relative]);
    if (path === undefined || name.includes(".")) continue;
    if (!name) declared.push(relative);
    else if (baseName(path) === name) declared.push(`${relative}/..`);
    else packages.push([name, path]);
  }
  const holdsPackages = (path: string): boolean =>
    [...(fs.list(path)?.keys() ?? [])].some((name) => isPackage(fs, joinPath(path, name)));
  const conventional = [
    ...existing(["src"]),
    ...existing(["python", "lib"]).filter(holdsPackages),
    ...existing(names.filter((name) => isPackage(fs, joinPath(folder, `${name}/${name}`)))),
  ].filter((path) => !isPackage(fs, path) && !isInSubmodule(path));
  // A nested project that is itself a package is imported from the folder above it.
  const top =
    folder && isPackage(fs, folder) && !fs.list(folder)?.has("manage.py")
      ? parentPath(folder)
      : folder;
  return {
    roots: [
      ...existing([...extra, ...declared]),
      ...conventional,
      top,
      ...existing(["typings"]).filter((path) => !isInSubmodule(path)),
    ],
    packages: packages.map(([name, path]) => [name, path, top]),
  };
}
