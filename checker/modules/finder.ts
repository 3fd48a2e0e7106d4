/**
 * Finds a module in given folders, as Python's path finder does, and keeps one `Module` for each
 * file. `resolver.ts` decides which folders an import searches.
 */
import { baseName, type FileSystem, isWithin, joinPath, parentPath } from "./file-system.js";
import type { PythonVersion } from "./python-version.js";
import type { ImportOptions, Module, SearchPath } from "./resolver.js";
import { folderUnder } from "./shared-packages.js";
import { isInStandardLibrary } from "./typeshed.js";

export interface Directory {
  readonly origin: SearchPath;
  readonly path: string;
  /** Set for a root that may not be on `sys.path`. Its modules never beat a namespace package. */
  readonly isLast?: true;
}

/** Modules by their file system and their path in it. */
export type ModuleTable = Map<FileSystem, Map<string, Module>>;

/** A namespace package may have folders both in a library and in the project. */
export const isOfLibrary = ({
  origin,
  directories,
}: Pick<Module, "origin" | "directories">): boolean =>
  origin.kind !== "project" && directories.every((folder) => folder.origin.kind !== "project");

export class ModuleFinder {
  private readonly projectModules: ModuleTable = new Map();

  constructor(
    private readonly searchPaths: readonly SearchPath[],
    private readonly version: PythonVersion,
    private readonly options: ImportOptions,
    /** Finders that share these must have the very same search paths for libraries. */
    private readonly libraryModules: ModuleTable = new Map(),
  ) {}

  /** The module that the project's file at `path` is, whether or not any import reaches it. */
  moduleAt(path: string): Module {
    const origin = this.projectPathOf(path);
    if (/^__init__\.pyi?$/.test(baseName(path)))
      return this.intern(origin, path, [{ origin, path: parentPath(path) }]);
    return this.intern(origin, path, []);
  }

  /** The innermost project root that holds `path`, or else the top of the project. */
  projectPathOf(path: string): SearchPath {
    const roots = this.searchPaths.filter(({ kind }) => kind === "project");
    const containing = roots.filter(({ root }) => isWithin(path, root));
    const [innermost] = containing.sort((a, b) => b.root.length - a.root.length);
    const [first] = roots;
    if (!first) throw new Error("a project needs at least one source root");
    return innermost ?? { ...first, root: "" };
  }

  search(name: string, roots: readonly Directory[]): Module | undefined {
    const [top = "", ...rest] = name.split(".");
    for (const folder of [`${top}-stubs`, top]) {
      let module = this.find(top, folder, roots);
      for (const part of rest)
        module &&= this.find(`${module.name}.${part}`, part, module.directories);
      if (module) return module;
    }
    return undefined;
  }

  searchAroundScript(name: string, { origin, path }: Module): Module | undefined {
    if (origin.kind !== "project" || path === undefined) return undefined;
    for (let directory = parentPath(path); directory; directory = parentPath(directory)) {
      const here = { origin, path: directory };
      const found = this.initFile(here) ? undefined : this.search(name, [here]);
      if (found) return found;
    }
    return undefined;
  }

  /** Looks for `part` as Python does: a package, then a module, then namespace portions. */
  find(name: string, part: string, directories: readonly Directory[]): Module | undefined {
    const portions: Directory[] = [];
    for (const { origin, path, isLast } of directories) {
      const entries = origin.fs.list(path);
      if (!entries || (origin.kind === "standard" && !isInStandardLibrary(name, this.version)))
        continue;
      const folder =
        entries.get(part) === "directory" ? { origin, path: joinPath(path, part) } : undefined;
      const init = folder && this.initFile(folder);
      if (isLast && portions.length && (init || !folder)) continue;
      if (folder && init) return this.intern(origin, init, [folder]);
      const file = [`${part}.pyi`, `${part}.py`].find(
        (candidate) => entries.get(candidate) === "file",
      );
      if (file) return this.intern(origin, joinPath(path, file), []);
      if (folder) portions.push(folder);
    }
    return this.namespace(name, portions);
  }

  initFile({ origin, path }: Directory): string | undefined {
    const entries = origin.fs.list(path);
    const file = ["__init__.pyi", "__init__.py"].find(
      (candidate) => entries?.get(candidate) === "file",
    );
    return file && joinPath(path, file);
  }

  packageAt(directory: Directory, name: string): Module | undefined {
    const init = this.initFile(directory);
    return init
      ? this.intern(directory.origin, init, [directory])
      : this.namespace(name, [directory]);
  }

  private namespace(name: string, directories: Directory[]): Module | undefined {
    const origin = directories[0]?.origin;
    const key = [name, ...directories.map(({ path }) => path)].join("\0");
    return (
      origin &&
      this.remember(origin, directories, key, () => ({
        name,
        origin,
        path: undefined,
        isStub: false,
        directories,
      }))
    );
  }

  /** One file is one module, named after its path alone, however it was first reached. */
  private intern(reachedBy: SearchPath, path: string, directories: Directory[]): Module {
    return this.remember(reachedBy, directories, path, () => {
      const origin = reachedBy.kind === "project" ? this.projectPathOf(path) : reachedBy;
      const renamed =
        origin.kind === "project"
          ? this.options.packages?.find(
              ([, folder]) => isWithin(path, folder) && folder.length >= origin.root.length,
            )
          : undefined;
      const root = renamed?.[1] ?? origin.root;
      const name = joinPath(renamed?.[0] ?? "", path.slice(root ? root.length + 1 : 0))
        .replace(/((^|\/)__init__)?\.pyi?$/, "")
        .replace(/^([^/]+)-stubs/, "$1")
        .replaceAll("/", ".");
      const others = directories.length ? this.otherPortions(origin, path) : [];
      const isStub = path.endsWith(".pyi");
      return { name, origin, path, isStub, directories: [...directories, ...others] };
    });
  }

  /**
   * The other folders of the package whose `__init__` is at `path`. Installed search paths are
   * overlaid, as if an installer had put all their wheels into one.
   */
  private otherPortions(origin: SearchPath, path: string): Directory[] {
    const isShared = origin.kind === "project" && this.options.sharedPackages?.has(path);
    if (!isShared && !(origin.kind === "installed" && this.searchPaths.includes(origin))) return [];
    const parts = parentPath(path)
      .slice(origin.root ? origin.root.length + 1 : 0)
      .split("/");
    return this.searchPaths
      .filter((other) => other !== origin)
      .filter(({ kind }) => kind === "installed" || (isShared && kind === "project"))
      .flatMap((other) => {
        const folder = folderUnder(other.fs, other.root, parts);
        return folder === undefined ? [] : [{ origin: other, path: folder }];
      });
  }

  private remember(
    origin: SearchPath,
    directories: Directory[],
    key: string,
    create: () => Module,
  ): Module {
    const table = isOfLibrary({ origin, directories }) ? this.libraryModules : this.projectModules;
    let modules = table.get(origin.fs);
    if (!modules) table.set(origin.fs, (modules = new Map<string, Module>()));
    let module = modules.get(key);
    if (!module) modules.set(key, (module = create()));
    return module;
  }
}
