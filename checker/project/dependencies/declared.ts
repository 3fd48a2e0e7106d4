/** What the files of one project say that it depends on. */
import { entryKind, type FileSystem, joinPath } from "../../modules/file-system.js";
import { at, entriesOf, readIni, readText, readToml, unlessDamaged } from "../documents.js";
import { isCondaFile, isLockFile, isRequirementsFile } from "../paths.js";
import type { Dependency } from "./requirements.js";
import { fromCondaFile, fromPixi } from "./conda.js";
import { fromLock } from "./locks.js";
import { fromPyproject } from "./pyproject.js";
import { RequirementsReader } from "./requirements-files.js";
import { fromTable, indexesOf } from "./tables.js";
import { fromNox, fromToxIni, fromToxToml, literalsIn, withoutComments } from "./task-runners.js";

export interface DeclaredDependencies {
  /** A package may be there several times. */
  readonly dependencies: readonly Dependency[];
  /** The folders of the tree that it depends on by their paths. */
  readonly folders: readonly string[];
  /** The specifier of Python, where conda or pixi is to install it. */
  readonly python?: string | undefined;
}

/** These pin the oldest versions that still work, for one test run. */
const OLDEST_CONSTRAINTS = /^(?=.*constraints)(?=.*(min|low|old))/i;

function fromSetupCfg(fs: FileSystem, path: string, reader: RequirementsReader): Dependency[] {
  const cfg = readIni(fs, path);
  return [
    cfg["options"]?.["install_requires"] ?? "",
    ...Object.values(cfg["options.extras_require"] ?? {}),
  ].flatMap((list) =>
    list.startsWith("file:")
      ? list
          .slice("file:".length)
          .split(",")
          .flatMap((file) => reader.named(path, file.trim()))
      : reader.lines(path, list.split("\n")),
  );
}

/** The literal lists of a setup.py, which is never run. */
function fromSetupPy(fs: FileSystem, path: string, reader: RequirementsReader): Dependency[] {
  const lists = withoutComments(readText(fs, path) ?? "").matchAll(
    /(?:install_requires|tests_require)\s*=\s*\[((?:"[^"\n]*"|'[^'\n]*'|[\s,])*)\]/gi,
  );
  return reader.lines(
    path,
    [...lists].flatMap(([, list = ""]) => literalsIn(list)),
  );
}

function fromPipfile(fs: FileSystem, path: string): Dependency[] {
  const pipfile = readToml(fs, path);
  return entriesOf(pipfile)
    .filter(([name]) => !["source", "requires", "scripts", "pipenv"].includes(name))
    .flatMap(([, table]) => fromTable(table, indexesOf(at(pipfile, "source"))));
}

export function declaredIn(
  fs: FileSystem,
  folder: string,
  notices: string[],
): DeclaredDependencies {
  const filesIn = (directory: string): string[] =>
    [...(fs.list(directory) ?? [])]
      .filter(([, kind]) => kind === "file")
      .map(([name]) => name)
      .sort();
  const reader = new RequirementsReader(fs, folder, notices);
  const from = (
    names: readonly string[],
    read: (fs: FileSystem, path: string, reader: RequirementsReader) => Dependency[],
  ): Dependency[] =>
    names.flatMap(
      (name) => unlessDamaged(notices, () => read(fs, joinPath(folder, name), reader)) ?? [],
    );
  const files = filesIn(folder);
  const listed = joinPath(folder, "requirements");
  const requirements = [
    ...files,
    ...(entryKind(fs, listed) ? filesIn(listed).map((name) => `requirements/${name}`) : []),
  ]
    .filter((name) => isRequirementsFile(name) && !OLDEST_CONSTRAINTS.test(name))
    .sort((a, b) => a.length - b.length);
  const conda = [...from(files.filter(isCondaFile), fromCondaFile), ...from([""], fromPixi)];
  const own = [
    ...from(files.filter(isLockFile), fromLock),
    ...from(["pyproject.toml"], (_, path) => fromPyproject(path, readToml(fs, path), reader)),
    ...requirements.flatMap((name) =>
      reader.file(joinPath(folder, name), /constraints/i.test(name)),
    ),
    ...from(["Pipfile"], fromPipfile),
    ...from(["setup.cfg"], fromSetupCfg),
    ...from(["setup.py"], fromSetupPy),
    ...conda.filter(({ name }) => name !== "python"),
  ];
  // Test runs pin old and odd versions, which are not the project's own.
  const names = new Set(own.filter(({ isConstraint }) => !isConstraint).map(({ name }) => name));
  const forTasks = [
    ...from(["tox.ini"], fromToxIni),
    ...from(["tox.toml", "pyproject.toml"], fromToxToml),
    ...from([""], fromNox),
  ].filter(({ name }) => !names.has(name));
  return {
    dependencies: [...own, ...forTasks],
    folders: reader.folders,
    python: conda.find(({ name }) => name === "python")?.specifier,
  };
}
