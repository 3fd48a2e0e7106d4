/** What the commands that check code share: how to run, and where the user's packages are. */
import { existsSync, realpathSync } from "node:fs";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { diskFileSystem, parentPath } from "../../checker/modules/file-system.js";
import { readSettings } from "../../checker/project/settings/settings.js";
import {
  type PythonEnvironment,
  readEnvironment,
} from "../../checker/project/dependencies/site-packages.js";
import type { CompareOptions } from "../compare/compare.js";
import type { RunOptions } from "../compare/run.js";
import type { OutputStyle } from "../report/formats.js";
import type { FetchTypes, SharedFlags } from "./protocol.js";

export interface Setup extends RunOptions {
  /** Whether the thread has run a job before. */
  readonly isWarm: boolean;
  readonly cacheDirectory: string | undefined;
  readonly style: OutputStyle;
  readonly fetchTypes: FetchTypes;
  readonly onStep: (done: number, total: number, step: string) => void;
}

/** `path` as the checker writes it, relative to `top`, or `undefined` if it lies outside. */
export function pathUnder(top: string, path: string): string | undefined {
  const inside = relative(top, path);
  return inside === ".." || inside.startsWith(`..${sep}`) || isAbsolute(inside)
    ? undefined
    : inside.replaceAll(sep, "/");
}

interface LocalEnvironment extends PythonEnvironment {
  /** The project's own folders that an editable install puts on the path. */
  readonly editableRoots: readonly string[];
}

function openEnvironment(path: string | undefined, top: string): LocalEnvironment {
  const { directories, version } = path
    ? readEnvironment(path)
    : { directories: [], version: undefined };
  // The project's code must come from the checked snapshot, never from an editable install.
  const ownRoot = (folder: string): string | undefined =>
    /(site|dist)-packages$/.test(folder) ? undefined : pathUnder(top, realpathSync(folder));
  return {
    version,
    directories: directories.filter((folder) => ownRoot(folder) === undefined),
    editableRoots: directories.flatMap((folder) => ownRoot(folder) ?? []),
  };
}

const isVirtualEnvironment = (folder: string): boolean => existsSync(join(folder, "pyvenv.cfg"));

/** The environment that the settings in `folder` name. The command reports mistakes in them. */
function configuredIn(top: string, folder: string): string | undefined {
  const settings = readSettings(diskFileSystem(top), folder, [], () => undefined);
  const path = settings?.tables.environment?.python;
  return path === undefined ? undefined : [resolve(top, folder, path)].find(existsSync);
}

/**
 * Where third-party types come from: the index, `--python`, or the environment that a project's
 * settings name or a nested project has as its `.venv`. Failing those, the active one or a `.venv`
 * at hand.
 */
export function packageOptions(
  { python, fetchTypes }: SharedFlags,
  top: string,
  setup: Setup,
): Pick<CompareOptions, "packages" | "ownPackages" | "defaultVersion" | "editableRoots"> {
  if (fetchTypes) return { packages: setup.fetchTypes };
  const { VIRTUAL_ENV, CONDA_PREFIX } = process.env;
  const local = [process.cwd(), top]
    .filter((folder) => pathUnder(top, folder) !== undefined)
    .map((folder) => join(folder, ".venv"))
    .find(isVirtualEnvironment);
  const shared = openEnvironment(
    python ?? configuredIn(top, "") ?? (VIRTUAL_ENV || local || CONDA_PREFIX),
    top,
  );
  const ownPackages = (folder: string): readonly string[] | undefined => {
    if (!folder || python !== undefined) return undefined;
    const own =
      configuredIn(top, folder) ?? [join(top, folder, ".venv")].find(isVirtualEnvironment);
    return own ? openEnvironment(own, top).directories : ownPackages(parentPath(folder));
  };
  return {
    packages: () => Promise.resolve({ directories: shared.directories }),
    ownPackages,
    defaultVersion: shared.version,
    editableRoots: shared.editableRoots,
  };
}

/** The Python version of the first environment that the settings in one of `folders` name. */
export function configuredVersion(
  top: string,
  folders: readonly string[],
): PythonEnvironment["version"] {
  const [path] = folders.flatMap((folder) => configuredIn(top, folder) ?? []);
  return openEnvironment(path, top).version;
}
