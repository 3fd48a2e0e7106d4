/** The roots that a project's other tools are told of: mypy, Pyright, pytest and tox. */
import { type FileSystem, joinPath } from "../modules/file-system.js";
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

const OWN_FOLDER = /\$\{?MYPY_CONFIG_FILE_DIR\}?|\{tox(inidir|_root)\}|%\(here\)s/g;

const split = (value: unknown, separator: RegExp): string[] =>
  stringsOf(value)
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

const inPyrightSettings = (settings: unknown): string[] => [
  ...stringsOf(at(settings, "stubPath")),
  ...[settings, ...itemsOf(at(settings, "executionEnvironments"))].flatMap((table) => [
    ...stringsOf(at(table, "root")),
    ...stringsOf(at(table, "extraPaths")),
  ]),
];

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
  return [
    ...stringsOf(at(tool, "pytest.ini_options.pythonpath") ?? at(tool, "pytest.pythonpath")),
    ...inPyrightSettings(at(tool, "pyright") ?? at(tool, "basedpyright")),
    ...mypyPath(at(tool, "mypy.mypy_path")),
    ...INI_FILES.flatMap((name) => inFile(name, (path) => inIniFile(fs, path))),
    ...inFile("pytest.toml", (path) => stringsOf(at(readToml(fs, path), "pytest.pythonpath"))),
    ...inFile("pyrightconfig.json", (path) => inPyrightSettings(readJson(fs, path))),
  ];
}
