/**
 * This folder finds and loads modules. `Resolver` resolves an import in the order of the typing
 * specification, with `finder.ts` to look into folders. `loadIndex` gives a module's parsed and
 * indexed file, from `sources.ts`. All files are read through a `FileSystem` (`file-system.ts`).
 */
import type { FileIndex } from "../scopes/model.js";
import { type FileSystem, parentPath } from "./file-system.js";
import { type Directory, ModuleFinder, type ModuleTable } from "./finder.js";
import type { PythonVersion } from "./python-version.js";
import type { SourceCache } from "./sources.js";
import { thirdPartyStubs } from "./third-party-stubs.js";
import { standardLifetime } from "./typeshed.js";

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
  rootsOfProject?(top: string): readonly string[];
  /** The project's `__init__.py` files that extend their package to folders in other roots. */
  readonly sharedPackages?: ReadonlySet<string>;
  /** Top-level packages whose folder has another name, each for the importers that have `root`. */
  readonly packages?: readonly (readonly [name: string, folder: string, root: string])[];
  /** Whether typeshed's third-party stubs stand in for packages that have no types. */
  readonly thirdPartyStubs?: boolean;
  /** Modules that may be missing without that being an error. */
  mayBeMissing?(name: string, importer: string): boolean;
  /** Modules that are `Unknown` to `importer` even if they can be found. */
  isReplaced?(name: string, importer: string): boolean;
  /**
   * Whether `name` is generated or in a git submodule, so that only a build or a checkout has it.
   * Its dotted part at index `start` is in none of `folders`.
   */
  isAbsent?(name: string, start: number, folders: readonly string[], importer: string): boolean;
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
interface SearchOrder {
  readonly roots: readonly Directory[];
  /** The roots whose packages shadow an installed copy. */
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

/** What inference may ask. `incremental/logged-resolver.ts` records each of these. */
export type ImportResolver = Pick<
  Resolver,
  "resolve" | "resolveFrom" | "isOpaque" | "submodule" | "standard" | "moduleAt" | "installed"
>;

export class Resolver {
  private readonly orders = new Map<string, SearchOrder>();
  private readonly orderByImporter = new Map<Module | undefined, SearchOrder>();
  private readonly finder: ModuleFinder;
  private readonly children = new Map<Module, Map<string, Module | undefined>>();

  constructor(
    readonly searchPaths: readonly SearchPath[],
    version: PythonVersion,
    private readonly options: ImportOptions = {},
    libraryModules?: ModuleTable,
  ) {
    this.finder = new ModuleFinder(searchPaths, version, options, libraryModules);
  }

  /** An absolute import. A script can also import what lies in the folders around it. */
  resolve(name: string, importer?: Module): Module | undefined {
    const path = importer?.origin.kind === "project" ? importer.path : undefined;
    if (path !== undefined && this.options.isReplaced?.(name, path)) return undefined;
    const order = this.searchOrderOf(importer);
    if (!order.found.has(name)) order.found.set(name, this.searchInOrder(name, order, importer));
    const module = order.found.get(name);
    if (!importer || module?.origin.kind === "standard") return module;
    // A sibling comes first on a script's own path, so it beats a library or a bare folder.
    if (module?.origin.kind === "project" && module.path !== undefined) return module;
    const near = this.finder.searchAroundScript(name, importer);
    const isSibling =
      near?.path !== undefined &&
      near !== importer &&
      parentPath(near.directories[0]?.path ?? near.path) === parentPath(path ?? "");
    return isSibling ? near : (module ?? near);
  }

  /** Whether the unresolved module `name` exists without types, or is allowed to be missing. */
  isOpaque(name: string, importer?: Module): boolean {
    const from = importer?.path ?? "";
    if (this.options.isReplaced?.(name, from) || this.options.mayBeMissing?.(name, from))
      return true;
    if (this.isAbsent(name, importer)) return true;
    const parts = name.split(".");
    return parts.some((part, i) => {
      const directories = i
        ? this.resolve(parts.slice(0, i).join("."), importer)?.directories
        : this.searchOrderOf(importer).roots;
      return directories?.some(({ origin, path }) =>
        [...(origin.fs.list(path)?.keys() ?? [])].some(
          (file) => file.startsWith(part) && COMPILED.exec(file)?.[1] === part,
        ),
      );
    });
  }

  /** Whether `name` cannot be resolved because it is generated, or lies in a git submodule. */
  isAbsent(name: string, importer?: Module): boolean {
    const path = importer?.origin.kind === "project" ? importer.path : undefined;
    if (!importer || path === undefined || !this.options.isAbsent) return false;
    const parts = name.split(".");
    const beside = { origin: importer.origin, path: parentPath(path) };
    let places = [
      ...this.searchOrderOf(importer).roots,
      ...(this.finder.initFile(beside) ? [] : [beside]),
    ];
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

  /** Libraries never import from the project, so an edit cannot change what their code means. */
  private searchOrderOf(importer: Module | undefined): SearchOrder {
    let order = this.orderByImporter.get(importer);
    if (order) return order;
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
    order = this.orders.get(key) ?? {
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
    this.orders.set(key, order);
    this.orderByImporter.set(importer, order);
    return order;
  }

  private rootsOfKind(kind: SearchPath["kind"]): Directory[] {
    return this.searchPaths.filter((path) => path.kind === kind).map(rootOf);
  }

  private foldersAt(paths: readonly string[]): Directory[] {
    return paths.map((path) => ({ origin: this.finder.projectPathOf(path), path }));
  }

  private searchInOrder(
    name: string,
    order: SearchOrder,
    importer: Module | undefined,
  ): Module | undefined {
    const [top = "", ...rest] = name.split(".");
    if (UNSHADOWABLE.has(top)) return this.standard(name);
    const isProject = (importer?.origin.kind ?? "project") === "project";
    const namedRoots = (isProject && this.options.rootsOfProject?.(top)) || [];
    const folder = isProject ? this.renamedPackage(top, order, namedRoots) : undefined;
    if (folder !== undefined)
      return rest.reduce(
        (module, part) => module && this.submodule(module, part),
        this.finder.packageAt({ origin: this.finder.projectPathOf(folder), path: folder }, top),
      );
    const module = this.finder.search(name, order.roots);
    if (importer?.origin.kind === "standard" || (module && module.origin.kind !== "installed"))
      return module;
    if (this.isHidden(top, order, isProject)) return undefined;
    const inNamedRoots =
      namedRoots.length && !module
        ? this.finder.search(name, this.foldersAt(namedRoots))
        : undefined;
    if (inNamedRoots) return inNamedRoots;
    if (!this.options.thirdPartyStubs || (module && shipsTypes(module))) return module;
    // setuptools' stubs have `distutils`, which must not hide that the standard library lost it.
    if (!module && standardLifetime(top)) return undefined;
    return this.finder.search(name, thirdPartyStubs(top).map(rootOf)) ?? module;
  }

  /** The project's own package hides an installed copy of it, from libraries as well. */
  private isHidden(top: string, order: SearchOrder, isFromProject: boolean): boolean {
    const own = this.finder.find(top, top, order.own);
    if (own?.path === undefined || this.options.sharedPackages?.has(own.path)) return false;
    return isFromProject || own.directories.length > 0;
  }

  /** The packages that libraries cannot import. Nothing else of a project bears on that. */
  hiddenFromLibraries(): string[] {
    const order = this.searchOrderOf(undefined);
    return order.own
      .flatMap(({ origin, path }) => [...(origin.fs.list(path) ?? [])])
      .filter(([name, kind]) => kind === "directory" && this.isHidden(name, order, false))
      .map(([name]) => name);
  }

  /** The folder of the package `top`, if it has another name and the importer has its root. */
  private renamedPackage(
    top: string,
    order: SearchOrder,
    namedRoots: readonly string[],
  ): string | undefined {
    const sameName = this.options.packages?.filter(([name]) => name === top) ?? [];
    if (!sameName.length) return undefined;
    const roots = order.roots.filter(({ origin }) => origin.kind === "project");
    return [...roots.map(({ path }) => path), ...namedRoots]
      .map((path) => sameName.find(([, , root]) => root === path)?.[1])
      .find((folder) => folder !== undefined);
  }

  /** Where third-party packages are. */
  installed(): readonly SearchPath[] {
    return this.searchPaths.filter(({ kind }) => kind === "installed");
  }

  /** The standard library's module, whatever shadows it. */
  standard(name: string): Module | undefined {
    return this.finder.search(name, this.rootsOfKind("standard"));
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
    // Go by the importer's own folder, in case its package's name resolves to another package.
    const named =
      base &&
      base.directories.some(
        ({ origin, path }) => origin.fs === importer.origin.fs && path === directory,
      );
    let module: Module | undefined = named
      ? base
      : this.finder.packageAt(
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
        this.finder.find(name, part, parent.directories) ??
          (partial ? this.resolve(name, parent) : undefined),
      );
    }
    return children.get(part);
  }

  /** The module that the project's file at `path` is, whether or not any import reaches it. */
  moduleAt(path: string): Module {
    return this.finder.moduleAt(path);
  }
}
