/**
 * Typeshed and the installed packages, with what has been inferred about them. Snapshots that have
 * the same ones share them: `reads/reader.ts` says how each keeps to its own project all the same.
 */
import { InputLog } from "../incremental/input-log.js";
import { Program } from "../infer/scope-inference.js";
import { semanticsOf } from "../infer/semantics.js";
import { LIBRARIES } from "../libraries/index.js";
import { diskFileSystem, type FileSystem } from "../modules/file-system.js";
import type { ModuleTable } from "../modules/finder.js";
import type { PythonTarget } from "../modules/python-version.js";
import type { SearchPath } from "../modules/resolver.js";
import type { SourceCache } from "../modules/sources.js";
import { standardLibrary } from "../modules/typeshed.js";
import { withoutDistributions } from "../project/dependencies/installed-copies.js";
import type { Plan } from "../project/plan.js";
import { TypeStore } from "../types/type-store.js";

/** All that has been inferred in one environment. */
export interface Inference {
  readonly program: Program;
  readonly typeStore: TypeStore;
}

/** The libraries of one environment. */
export class Libraries {
  readonly searchPaths: readonly SearchPath[];
  readonly modules: ModuleTable = new Map();
  private current: Inference | undefined;

  /** `installed` is where third-party packages are, in order. */
  constructor(
    private readonly target: PythonTarget,
    installed: readonly SearchPath[] = [],
  ) {
    this.searchPaths = [...standardLibrary(), ...installed];
  }

  get inference(): Inference {
    if (this.current) return this.current;
    const program = new Program();
    const typeStore = new TypeStore(this.target, semanticsOf(program, LIBRARIES));
    return (this.current = { program, typeStore });
  }

  /** How many types are kept, those of projects included. Memory is about proportional. */
  get size(): number {
    return this.current?.typeStore.size ?? 0;
  }

  /** Snapshots that are open keep what they have. Later ones start afresh. */
  forget(): void {
    this.current = undefined;
  }
}

/** The libraries of each environment of a tree. */
export interface PlannedLibraries {
  readonly byEnvironment: ReadonlyMap<string, Libraries>;
  /** Absent unless reads are recorded. */
  readonly log: InputLog | undefined;
}

export function openLibraries(plan: Plan, sources: SourceCache, log?: InputLog): PlannedLibraries {
  const folders = new Map(
    plan.installed.map((directory) => {
      const fs = withoutDistributions(diskFileSystem(directory), plan.layout.names);
      return [directory, log?.watch(fs) ?? fs];
    }),
  );
  const searchPathOf = (directory: string): SearchPath => ({
    kind: "installed",
    fs: folders.get(directory) as FileSystem,
    root: "",
    sources,
  });
  const byEnvironment = new Map(
    plan.environments.map(({ name, target, installed }) => [
      name,
      new Libraries(target, installed.map(searchPathOf)),
    ]),
  );
  return { byEnvironment, log };
}

const MAX_KEPT_PLANS = 8;
/** About 160 MB. */
const MAX_KEPT_TYPES = 100_000;

/** Keeps libraries from one snapshot to the next. Only those that record their reads can share. */
export class LibraryCache {
  /** The one that was used last comes last. */
  private readonly kept = new Map<string, PlannedLibraries>();

  constructor(private readonly sources: SourceCache) {}

  /** `hidden` are the packages that libraries cannot import, since the project has its own. */
  open(plan: Plan, hidden: readonly string[]): PlannedLibraries {
    const key = JSON.stringify([plan.installed, plan.environments, plan.layout.names, hidden]);
    const known = this.kept.get(key);
    const libraries = known?.log?.isCurrent()
      ? known
      : openLibraries(plan, this.sources, new InputLog("libraries"));
    this.kept.delete(key);
    this.kept.set(key, libraries);
    return libraries;
  }

  /**
   * The types of projects that are long gone stay in the shared tables, where nothing tells them
   * from those of libraries. So what exceeds the budget is dropped whole, and inferred again.
   */
  trim(maxTypes = MAX_KEPT_TYPES): void {
    let types = 0;
    for (const [age, [key, { byEnvironment }]] of [...this.kept].reverse().entries()) {
      if (age >= MAX_KEPT_PLANS) this.kept.delete(key);
      for (const libraries of byEnvironment.values())
        if (types + libraries.size > maxTypes) libraries.forget();
        else types += libraries.size;
    }
  }
}
