/** What the commands that check code share: how to run, and where the user's packages are. */
import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Settings } from "../../checker/project/settings.js";
import { type PythonEnvironment, readEnvironment } from "../../checker/project/site-packages.js";
import type { RunOptions } from "../compare/run.js";
import type { Style } from "../report/formats.js";
import type { FetchTypes } from "./job.js";

export interface Setup extends RunOptions {
  readonly cacheDirectory: string | undefined;
  readonly style: Style;
  readonly fetchTypes: FetchTypes;
  readonly onStep: (done: number, total: number, step: string) => void;
}

/** `path` as the checker spells it under `top`, or `undefined` if it lies outside. */
export function pathUnder(top: string, path: string): string | undefined {
  const inside = relative(top, path);
  return inside === ".." || inside.startsWith(`..${sep}`) || isAbsolute(inside)
    ? undefined
    : inside.replaceAll(sep, "/");
}

export interface LocalEnvironment extends PythonEnvironment {
  /** The project's own folders that an editable install puts on the path. */
  readonly editableRoots: readonly string[];
}

/** `--python`, the settings, the active environment, or a `.venv` here or at the top of the project. */
export function findEnvironment(
  flag: string | undefined,
  top: string,
  settings: readonly Settings[],
): LocalEnvironment {
  const configured = settings.flatMap(({ directory, tables }) =>
    tables.environment?.python === undefined
      ? []
      : [resolve(top, directory, tables.environment.python)],
  );
  const { VIRTUAL_ENV, CONDA_PREFIX } = process.env;
  const local = [process.cwd(), top]
    .filter((folder) => pathUnder(top, folder) !== undefined)
    .map((folder) => join(folder, ".venv"))
    .find((folder) => existsSync(join(folder, "pyvenv.cfg")));
  const path = flag ?? configured.find(existsSync) ?? (VIRTUAL_ENV || local || CONDA_PREFIX);
  const { directories, version } = path
    ? readEnvironment(path)
    : { directories: [], version: undefined };
  // The project's code must come from the snapshot that is being checked, never from beside it.
  const ownRoot = (folder: string): string | undefined =>
    /(site|dist)-packages$/.test(folder) ? undefined : pathUnder(top, realpathSync(folder));
  return {
    version,
    directories: directories.filter((folder) => ownRoot(folder) === undefined),
    editableRoots: directories.flatMap((folder) => ownRoot(folder) ?? []),
  };
}
