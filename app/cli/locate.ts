/** Finds the project that the paths on a command line belong to. */
import { spawnSync } from "node:child_process";
import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { PROJECT_MARKERS } from "../../checker/project/paths.js";
import { pathUnder } from "./setup.js";

export interface Located {
  /** Absolute: the folder that the checker's paths start from. */
  readonly top: string;
  readonly targets: readonly { readonly path: string; readonly isFile: boolean }[];
  /** The files and folders under `top` that git ignores. */
  readonly ignored: ReadonlySet<string>;
}

const has = (folder: string, ...names: string[]): boolean =>
  names.some((name) => existsSync(join(folder, name)));
const ancestorsOf = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...ancestorsOf(dirname(folder))];

/** The output of git, or "" if git cannot be run, in which case no file counts as ignored. */
function askGit(folder: string, ...args: string[]): string {
  const { error, stdout } = spawnSync("git", args, {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  return error ? "" : stdout;
}

/**
 * A repository is one project, as it is to `diff` and the App. Elsewhere, and in a folder that the
 * repository ignores, the project is the nearest folder with a project file, or else the one that
 * holds the outermost package.
 */
function topOf(start: string): { top: string; isRepository: boolean } {
  const ancestors = ancestorsOf(start);
  const library = ancestors.findIndex((folder) => /^(site|dist)-packages$/.test(basename(folder)));
  const candidates = library < 0 ? ancestors : ancestors.slice(0, library + 1);
  const repository = candidates.find((folder) => has(folder, ".git"));
  if (repository && (repository === start || !askGit(start, "check-ignore", ".")))
    return { top: repository, isRepository: true };
  const inside = candidates.slice(0, repository ? candidates.indexOf(repository) : undefined);
  const isPackage = (folder: string): boolean => has(folder, "__init__.py", "__init__.pyi");
  const marked = inside.filter(
    (folder) =>
      has(folder, ...PROJECT_MARKERS) && (!isPackage(folder) || has(folder, "pyproject.toml")),
  );
  const here = realpathSync(process.cwd());
  const outside = ancestors.find((folder) => !isPackage(folder)) ?? start;
  const fallback =
    library >= 0
      ? ancestors[library]
      : inside.includes(here) && pathUnder(here, outside) !== undefined && outside === start
        ? here
        : outside;
  return { top: marked[0] ?? fallback ?? start, isRepository: false };
}

export function locateProject(paths: readonly string[]): Located {
  const found = (paths.length ? paths : ["."]).map((path) => {
    if (!existsSync(path)) throw new Error(`${path} does not exist`);
    const isFile = !statSync(path).isDirectory();
    return {
      isFile,
      absolute: isFile
        ? join(realpathSync(dirname(resolve(path))), basename(path))
        : realpathSync(path),
    };
  });
  const [first = ""] = found.map(({ isFile, absolute }) => (isFile ? dirname(absolute) : absolute));
  const common = ancestorsOf(first).find((folder) =>
    found.every(({ absolute }) => pathUnder(folder, absolute) !== undefined),
  );
  if (common === undefined)
    throw new Error("The paths are on different drives: check them one at a time");
  const { top, isRepository } = topOf(common);
  const ignored = isRepository
    ? askGit(
        top,
        "ls-files",
        "-z",
        "--others",
        "--ignored",
        "--exclude-standard",
        "--directory",
      ).split("\0")
    : [];
  return {
    top,
    targets: found.map(({ absolute, isFile }) => ({
      path: pathUnder(top, absolute) ?? "",
      isFile,
    })),
    ignored: new Set(ignored.filter(Boolean).map((path) => path.replace(/\/$/, ""))),
  };
}
