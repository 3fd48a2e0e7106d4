/** Import resolution, in the order of the typing specification. */
import type { FileIndex } from "../scopes/model.js";
import { baseName, type FileSystem, isWithin, joinPath, parentPath } from "./file-system.js";
import type { PythonVersion } from "./python-version.js";
import { folderUnder } from "./shared-packages.js";
import type { SourceCache } from "./sources.js";
import { thirdPartyStubs } from "./third-party-stubs.js";
import { isInStandardLibrary, standardLifetime } from "./typeshed.js";

export interface SearchPath {
  readonly kind: "project" | "standard" | "installed";
  readonly fs: FileSystem;
  readonly root: string;
  readonly sources: SourceCache;
}

export interface Module {
  readonly name: string;
  readonly origin: SearchPath;
  /** In `origin.fs`. A namespace package has no file. */
  readonly path: string | undefined;
  readonly isStub: boolean;
  /** Where its submodules are; empty unless it is a package. */
  readonly directories: readonly Directory[];
}

/** The folders of the tree that one file's imports start from. */
export interface Roots {
  /** Before the standard library: those of its own project. */
  readonly first: readonly string[];
  /** Before installed packages: those of the projects that it depends on. */
  readonly related: readonly string[];
  readonly last: readonly string[];
}

/** What a project's layout and settings add to the search paths. */
export interface ImportOptions {
  /** By default, every root comes first for every file. */
  rootsOf?(importer: string): Roots;
  /** The roots of the project that is itself called `top`, where any file may find that module. */
  homeOf?(top: string): readonly string[];
  /** The project's `__init__.py` files that take in the folders of their name in other roots. */
  readonly sharedPackages?: ReadonlySet<string>;
  /** Top-level packages whose folder has another name, each for the importers that have `root`. */
  readonly packages?: readonly (readonly [name: string, folder: string, root: string])[];
  /** Whether typeshed's third-party stubs stand in for packages that have no types. */
  readonly thirdPartyStubs?: boolean;
  /** Modules that may be missing without that being an error. */
  mayBeMissing?(name: string, importer: string): boolean;
  /** Modules that are `Unknown` to `importer` even if they can be found. */
  isReplaced?(name: string, importer: string): boolean;
  /** Modules that only a build or a checkout has. The part at `start` is in none of `folders`. */
  isAbsent?(name: string, start: number, folders: readonly string[], importer: string): boolean;
}

interface Directory {
  readonly origin: SearchPath;
  readonly path: string;
  /** Set for a root that may not be on the path at all, so that it cannot replace a namespace. */
  readonly isLast?: true;
}

/** Built into the interpreter or loaded before any project code, so no file can shadow them. */
const UNSHADOWABLE = new Set([
  "builtins",
  "sys",
  "types",
  "typing_extensions",
  "time",
  "itertools",
  "errno",
  "gc",
  "marshal",
  "posix",
  "atexit",
  "_thread",
  "_typeshed",
]);

export function loadIndex(module: Module): FileIndex | undefined {
  return module.path === undefined
    ? undefined
    : module.origin.sources.load(module.origin.fs, module.path);
}

const rootOf = (origin: SearchPath): Directory => ({ origin, path: origin.root });

/** The source or binary of an extension module, which has no types of its own. */
const COMPILED = /^([^.]+)(\.[\w-]+)?\.(so|pyd|pyx)$/;

/** The roots that a group of importers searches, in order, and what it has found. */
interface View {
  readonly roots: readonly Directory[];
  /** Those whose packages hide an installed copy. */
  readonly own: readonly Directory[];
  readonly found: Map<string, Module | undefined>;
}

/** Whether a module is a stub, or lies in a package that has a `py.typed` marker. */
export function shipsTypes({ origin, path, isStub }: Module): boolean {
  if (isStub || path === undefined) return isStub;
  for (
    let folder = parentPath(path);
    folder.length > origin.root.length;
    folder = parentPath(folder)
  )
    if (origin.fs.list(folder)?.has("py.typed")) return true;
  return false;
}

/** What inference may ask. `incremental/questions.ts` records each of these. */
export type ImportResolver = Pick<
  Resolver,
  "resolve" | "resolveFrom" | "isOpaque" | "submodule" | "standard" | "moduleAt" | "installed"
>;

export class Resolver {
  private readonly views = new Map<string, View>();
  private readonly viewByImporter = new Map<Module | undefined, View>();
  private readonly byFile = new Map<FileSystem, Map<string, Module>>();
  private readonly children = new Map<Module, Map<string, Module | undefined>>();

  constructor(
    readonly searchPaths: readonly SearchPath[],
    private readonly version: PythonVersion,
    private readonly options: ImportOptions = {},
  ) {}

  /** An absolute import. A script can also import what lies in the folders around it. */
  resolve(name: string, importer?: Module): Module | undefined {
    const path = importer?.origin.kind === "project" ? importer.path : undefined;
    if (path !== undefined && this.options.isReplaced?.(name, path)) return undefined;
    const view = this.viewOf(importer);
    if (!view.found.has(name)) view.found.set(name, this.searchView(name, view, importer));
    const module = view.found.get(name);
    if (!importer || module?.origin.kind === "standard") return module;
    // A sibling comes first on a script's own path, so it beats a library or a bare folder.
    if (module?.origin.kind === "project" && module.path !== undefined) return module;
    const near = this.searchNear(name, importer);
    const isSibling =
      near?.path !== undefined &&
      near !== importer &&
      parentPath(near.directories[0]?.path ?? near.path) === parentPath(path ?? "");
    return isSibling ? near : (module ?? near);
  }

  /** Whether the module `name`, which cannot be resolved, exists without types or is excused. */
  isOpaque(name: string, importer?: Module): boolean {
    const from = importer?.path ?? "";
    if (this.options.isReplaced?.(name, from) || this.options.mayBeMissing?.(name, from))
      return true;
    if (this.isAbsent(name, importer)) return true;
    const parts = name.split(".");
    return parts.some((part, i) => {
      const directories = i
        ? this.resolve(parts.slice(0, i).join("."), importer)?.directories
        : this.viewOf(importer).roots;
      return directories?.some(({ origin, path }) =>
        [...(origin.fs.list(path)?.keys() ?? [])].some(
          (file) => file.startsWith(part) && COMPILED.exec(file)?.[1] === part,
        ),
      );
    });
  }

  /** Whether `name` cannot be resolved because it is generated, or lies in a submodule. */
  isAbsent(name: string, importer?: Module): boolean {
    const path = importer?.origin.kind === "project" ? importer.path : undefined;
    if (!importer || path === undefined || !this.options.isAbsent) return false;
    const parts = name.split(".");
    const beside = { origin: importer.origin, path: parentPath(path) };
    let places = [...this.viewOf(importer).roots, ...(this.initFile(beside) ? [] : [beside])];
    for (let start = 0; start < parts.length; start++) {
      const module = this.resolve(parts.slice(0, start + 1).join("."), importer);
      const folders = places
        .filter(({ origin }) => origin.kind === "project")
        .map(({ path }) => path);
      if (!module) return folders.length > 0 && this.options.isAbsent(name, start, folders, path);
      places = [...module.directories];
    }
    return false;
  }

  /** Libraries never see the project, so an edit cannot change what their code means. */
  private viewOf(importer: Module | undefined): View {
    let view = this.viewByImporter.get(importer);
    if (view) return view;
    const kind = importer?.origin.kind ?? "project";
    const isProject = kind === "project";
    const roots = this.options.rootsOf?.((isProject && importer?.path) || "") ?? {
      first: this.rootsOfKind("project").map(({ path }) => path),
      related: [],
      last: [],
    };
    const key = isProject ? JSON.stringify(roots) : kind;
    const inProject = (paths: readonly string[]): Directory[] =>
      isProject ? this.foldersAt(paths) : [];
    view = this.views.get(key) ?? {
      roots: [
        ...inProject(roots.first),
        ...this.rootsOfKind("standard"),
        ...inProject(roots.related),
        ...(kind === "standard" ? [] : this.rootsOfKind("installed")),
        ...inProject(roots.last).map((root): Directory => ({ ...root, isLast: true })),
      ],
      own: this.foldersAt(roots.first),
      found: new Map(),
    };
    this.views.set(key, view);
    this.viewByImporter.set(importer, view);
    return view;
  }

  private rootsOfKind(kind: SearchPath["kind"]): Directory[] {
    return this.searchPaths.filter((path) => path.kind === kind).map(rootOf);
  }

  private foldersAt(paths: readonly string[]): Directory[] {
    return paths.map((path) => ({ origin: this.projectPathOf(path), path }));
  }

  private searchView(name: string, view: View, importer: Module | undefined): Module | undefined {
    const [top = "", ...rest] = name.split(".");
    if (UNSHADOWABLE.has(top)) return this.standard(name);
    const isProject = (importer?.origin.kind ?? "project") === "project";
    const home = (isProject && this.options.homeOf?.(top)) || [];
    const folder = isProject ? this.renamedPackage(top, view, home) : undefined;
    if (folder !== undefined)
      return rest.reduce(
        (module, part) => module && this.submodule(module, part),
        this.packageAt({ origin: this.projectPathOf(folder), path: folder }, top),
      );
    const module = this.search(name, view.roots);
    if (importer?.origin.kind === "standard" || (module && module.origin.kind !== "installed"))
      return module;
    // The project's own package hides an installed copy of it, from libraries as well.
    const own = this.find(top, top, view.own);
    const isHiding = own?.path !== undefined && !this.options.sharedPackages?.has(own.path);
    if (isHiding && (own.directories.length || isProject)) return undefined;
    const atHome = home.length && !module ? this.search(name, this.foldersAt(home)) : undefined;
    if (atHome) return atHome;
    if (!this.options.thirdPartyStubs || (module && shipsTypes(module))) return module;
    // setuptools' stubs have `distutils`, which must not hide that the standard library lost it.
    if (!module && standardLifetime(top)) return undefined;
    return this.search(name, thirdPartyStubs(top).map(rootOf)) ?? module;
  }

  /** The folder of the package `top`, if it has another name and `view` or `home` has its root. */
  private renamedPackage(top: string, view: View, home: readonly string[]): string | undefined {
    const namesakes = this.options.packages?.filter(([name]) => name === top) ?? [];
    if (!namesakes.length) return undefined;
    const roots = view.roots.filter(({ origin }) => origin.kind === "project");
    return [...roots.map(({ path }) => path), ...home]
      .map((path) => namesakes.find(([, , root]) => root === path)?.[1])
      .find((folder) => folder !== undefined);
  }

  /** Where third-party packages are. */
  installed(): readonly SearchPath[] {
    return this.searchPaths.filter(({ kind }) => kind === "installed");
  }

  /** The standard library's module, whatever shadows it. */
  standard(name: string): Module | undefined {
    return this.search(name, this.rootsOfKind("standard"));
  }

  /** The module of `from ...name import`, with `level` dots. */
  resolveFrom(importer: Module, level: number, name: string | undefined): Module | undefined {
    if (level === 0) return this.resolve(name ?? "", importer);
    const parts = importer.name.split(".");
    const kept = parts.length - level + (importer.directories.length ? 1 : 0);
    const base = kept > 0 ? this.resolve(parts.slice(0, kept).join("."), importer) : undefined;
    let directory = parentPath(importer.path ?? "");
    for (let i = 1; i < level; i++) {
      if (!directory) return undefined;
      directory = parentPath(directory);
    }
    // The importer's own folder decides, in case its package's name is taken by another.
    const named =
      base &&
      base.directories.some(
        ({ origin, path }) => origin.fs === importer.origin.fs && path === directory,
      );
    let module: Module | undefined = named
      ? base
      : this.packageAt(
          { origin: importer.origin, path: directory },
          parts.slice(0, Math.max(0, kept)).join("."),
        );
    for (const part of name?.split(".") ?? []) module &&= this.submodule(module, part);
    return module;
  }

  submodule(parent: Module, part: string): Module | undefined {
    if (!parent.directories.length) return undefined;
    let children = this.children.get(parent);
    if (!children) this.children.set(parent, (children = new Map<string, Module | undefined>()));
    if (!children.has(part)) {
      const name = parent.name ? `${parent.name}.${part}` : part;
      // A stub package may be partial, and leave a submodule to the package that it describes.
      const partial = parent.isStub && parent.origin.kind === "installed";
      children.set(
        part,
        this.find(name, part, parent.directories) ??
          (partial ? this.resolve(name, parent) : undefined),
      );
    }
    return children.get(part);
  }

  /** The module that the project's file at `path` is, whether or not any import reaches it. */
  moduleAt(path: string): Module {
    const origin = this.projectPathOf(path);
    if (/^__init__\.pyi?$/.test(baseName(path)))
      return this.intern(origin, path, [{ origin, path: parentPath(path) }]);
    return this.intern(origin, path, []);
  }

  /** The innermost project root that holds `path`, or else the top of the project. */
  private projectPathOf(path: string): SearchPath {
    const roots = this.searchPaths.filter(({ kind }) => kind === "project");
    const holders = roots.filter(({ root }) => isWithin(path, root));
    const [innermost] = holders.sort((a, b) => b.root.length - a.root.length);
    const [first] = roots;
    if (!first) throw new Error("a project needs at least one source root");
    return innermost ?? { ...first, root: "" };
  }

  private search(name: string, roots: readonly Directory[]): Module | undefined {
    const [top = "", ...rest] = name.split(".");
    for (const folder of [`${top}-stubs`, top]) {
      let module = this.find(top, folder, roots);
      for (const part of rest)
        module &&= this.find(`${module.name}.${part}`, part, module.directories);
      if (module) return module;
    }
    return undefined;
  }

  private searchNear(name: string, { origin, path }: Module): Module | undefined {
    if (origin.kind !== "project" || path === undefined) return undefined;
    for (let directory = parentPath(path); directory; directory = parentPath(directory)) {
      const here = { origin, path: directory };
      const found = this.initFile(here) ? undefined : this.search(name, [here]);
      if (found) return found;
    }
    return undefined;
  }

  /** Looks for `part` as Python does: a package, then a module, then namespace portions. */
  private find(name: string, part: string, directories: readonly Directory[]): Module | undefined {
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

  private initFile({ origin, path }: Directory): string | undefined {
    const entries = origin.fs.list(path);
    const file = ["__init__.pyi", "__init__.py"].find(
      (candidate) => entries?.get(candidate) === "file",
    );
    return file && joinPath(path, file);
  }

  private packageAt(directory: Directory, name: string): Module | undefined {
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
      this.remember(origin.fs, key, () => ({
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
    return this.remember(reachedBy.fs, path, () => {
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
   * The further folders of the package whose `__init__` is at `path`. Installed folders lie over
   * each other, as an installer would have put their wheels into one.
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

  private remember(fs: FileSystem, key: string, create: () => Module): Module {
    let modules = this.byFile.get(fs);
    if (!modules) this.byFile.set(fs, (modules = new Map<string, Module>()));
    let module = modules.get(key);
    if (!module) modules.set(key, (module = create()));
    return module;
  }
}
