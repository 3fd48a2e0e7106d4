/** Import resolution, in the order of the typing specification. */
import type { FileIndex } from "../scopes/model.js";
import { baseName, type FileSystem, joinPath, parentPath } from "./file-system.js";
import type { PythonVersion } from "./python-version.js";
import type { SourceCache } from "./sources.js";
import { isInStandardLibrary } from "./typeshed.js";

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

interface Directory {
  readonly origin: SearchPath;
  readonly path: string;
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

export class Resolver {
  private readonly byName = new Map<string, Module | undefined>();
  private readonly byFile = new Map<FileSystem, Map<string, Module>>();
  private readonly children = new Map<Module, Map<string, Module | undefined>>();

  constructor(
    readonly searchPaths: readonly SearchPath[],
    private readonly version: PythonVersion,
  ) {}

  /** An absolute import. A script can also import what lies in the folders around it. */
  resolve(name: string, importer?: Module): Module | undefined {
    if (!this.byName.has(name)) {
      const top = name.split(".", 1)[0] ?? "";
      const paths = this.searchPaths.filter(
        ({ kind }) => kind === "standard" || !UNSHADOWABLE.has(top),
      );
      this.byName.set(name, this.search(name, paths.map(rootOf)));
    }
    return this.byName.get(name) ?? (importer && this.searchNear(name, importer));
  }

  /** The standard library's module, whatever shadows it. */
  standard(name: string): Module | undefined {
    return this.search(
      name,
      this.searchPaths.filter(({ kind }) => kind === "standard").map(rootOf),
    );
  }

  /** The module of `from ...name import`, with `level` dots. */
  resolveFrom(importer: Module, level: number, name: string | undefined): Module | undefined {
    if (level === 0) return this.resolve(name ?? "", importer);
    const parts = importer.name.split(".");
    const kept = parts.length - level + (importer.directories.length ? 1 : 0);
    const base = kept > 0 ? this.resolve(parts.slice(0, kept).join(".")) : undefined;
    let directory = parentPath(importer.path ?? "");
    for (let i = 1; i < level; i++) {
      if (!directory) return undefined;
      directory = parentPath(directory);
    }
    // The importer's own folder decides, in case its package's name is taken by another.
    const named =
      base &&
      (importer.origin.kind !== "project" ||
        base.directories.some(({ path }) => path === directory));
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
        this.find(name, part, parent.directories) ?? (partial ? this.resolve(name) : undefined),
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
    const holders = roots.filter(({ root }) => !root || path.startsWith(`${root}/`));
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
    for (const { origin, path } of directories) {
      const entries = origin.fs.list(path);
      if (!entries || (origin.kind === "standard" && !isInStandardLibrary(name, this.version)))
        continue;
      const folder =
        entries.get(part) === "directory" ? { origin, path: joinPath(path, part) } : undefined;
      const init = folder && this.initFile(folder);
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
      const name = path
        .slice(origin.root ? origin.root.length + 1 : 0)
        .replace(/((^|\/)__init__)?\.pyi?$/, "")
        .replace(/^([^/]+)-stubs/, "$1")
        .replaceAll("/", ".");
      return { name, origin, path, isStub: path.endsWith(".pyi"), directories };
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
