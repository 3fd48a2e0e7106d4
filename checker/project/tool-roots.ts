/** The roots that a project's other tools are told of: mypy, Pyright, pytest and tox. */
import { type FileSystem, joinPath } from "../modules/file-system.js";
import type { AddedRoot } from "./added-roots.js";
import { isPackage } from "./discovery.js";
import {
  at,
  itemsOf,
  readIni,
  readJson,
  readToml,
  stringsOf,
  type Table,
  unlessDamaged,
} from "./documents.js";
import { resolvePath } from "./paths.js";

const OWN_FOLDER = /\$\{?MYPY_CONFIG_FILE_DIR\}?|\{tox(inidir|_root)\}|%\(here\)s/g;

const split = (value: unknown, separator: RegExp): string[] =>
  stringsOf(value)
    .map((list) => list.replace(/\s[#;].*/g, ""))
    .flatMap((list) => list.replace(OWN_FOLDER, ".").replaceAll("{/}", "/").split(separator))
    .map((path) => path.trim().replace(/^["']|["']$/g, ""))
    .filter(Boolean);

const mypyPath = (value: unknown): string[] => split(value, /[:,\n]/);

function inIniFile(fs: FileSystem, path: string): string[] {
  const sections = readIni(fs, path);
  const variables = sections["testenv"]?.["setenv"] ?? sections["testenv"]?.["set_env"] ?? "";
  return [
    ...mypyPath(sections["mypy"]?.["mypy_path"]),
    ...["pytest", "tool:pytest"].flatMap((name) => split(sections[name]?.["pythonpath"], /\s/)),
    ...split(/^\s*PYTHONPATH\s*=(.*)/m.exec(variables)?.[1], /\{:\}|:/),
    ...split(sections["options.packages.find"]?.["where"], /\n/),
  ];
}

/** A file of Pyright's own replaces its table in pyproject.toml. */
function pyrightSettings(fs: FileSystem, folder: string, notices: string[]): unknown {
  const tool = unlessDamaged(notices, () =>
    at(readToml(fs, joinPath(folder, "pyproject.toml")), "tool"),
  );
  const own = unlessDamaged(notices, () => readJson(fs, joinPath(folder, "pyrightconfig.json")));
  return own ?? at(tool, "pyright") ?? at(tool, "basedpyright");
}

/** The roots of Pyright's execution environments, each for the files under its own. */
export function executionRoots(fs: FileSystem, folder: string, notices: string[]): AddedRoot[] {
  const pathsOf = (value: unknown): string[] =>
    stringsOf(value).flatMap((path) => resolvePath(folder, path) ?? []);
  return itemsOf(at(pyrightSettings(fs, folder, notices), "executionEnvironments")).flatMap((one) =>
    pathsOf(at(one, "root")).flatMap((scope) =>
      [scope, ...pathsOf(at(one, "extraPaths"))]
        .filter((root) => !isPackage(fs, root))
        .map((root): AddedRoot => ({ root, scope, isFirst: false, alsoFor: "project" })),
    ),
  );
}

const INI_FILES = ["mypy.ini", ".mypy.ini", "setup.cfg", "pytest.ini", ".pytest.ini", "tox.ini"];

/** The paths start from `folder`. */
export function toolRoots(
  fs: FileSystem,
  folder: string,
  pyproject: Table | undefined,
  notices: string[],
): string[] {
  const inFile = (name: string, read: (path: string) => string[]): string[] =>
    unlessDamaged(notices, () => read(joinPath(folder, name))) ?? [];
  const tool = at(pyproject, "tool");
  const pyright = pyrightSettings(fs, folder, notices);
  return [
    ...stringsOf(at(tool, "pytest.ini_options.pythonpath") ?? at(tool, "pytest.pythonpath")),
    ...["stubPath", "extraPaths"].flatMap((key) => stringsOf(at(pyright, key))),
    ...mypyPath(at(tool, "mypy.mypy_path")),
    ...INI_FILES.flatMap((name) => inFile(name, (path) => inIniFile(fs, path))),
    ...inFile("pytest.toml", (path) => stringsOf(at(readToml(fs, path), "pytest.pythonpath"))),
  ];
}
