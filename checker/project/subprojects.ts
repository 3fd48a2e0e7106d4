/** The subprojects of a tree, and which of them share their code and their dependencies. */
import { baseName, isWithin, parentPath } from "../modules/file-system.js";
import type { PythonVersion } from "../modules/python-version.js";
import type { Roots } from "../modules/resolver.js";
import type { DeclaredDependencies } from "./dependencies/declared.js";
import { nearestIn } from "./paths.js";
import type { Dependency } from "./dependencies/requirements.js";

/** What a subproject's own files declare. */
export interface Manifest extends DeclaredDependencies {
  readonly folder: string;
  /** Its name as a distribution, normalised. */
  readonly name: string | undefined;
  readonly version: PythonVersion | undefined;
  readonly platform: string | undefined;
  readonly roots: readonly string[];
  /** Whether it has a file of run-time dependencies, such as requirements.txt, even if empty. */
  readonly isApplication: boolean;
  readonly hasSources: boolean;
  /** Set at the top of a uv or Rye workspace: whether it includes the subproject in `folder`. */
  readonly isInWorkspace: ((folder: string) => boolean) | undefined;
}

/** A folder that is a project of its own, or a script with its own dependencies. Plain data. */
export interface Subproject {
  readonly path: string;
  /** `undefined` where neither it nor an enclosing subproject states one. */
  readonly version: PythonVersion | undefined;
  readonly platform: string | undefined;
  readonly roots: Roots;
  /** Its own dependencies, and then those of the subprojects whose code it runs. */
  readonly declared: readonly (readonly Dependency[])[];
}

/** The requirements in such a folder are for developing the enclosing subproject. */
const SUPPORT_FOLDER = new RegExp(
  "^(\\..*|docs?|documentation|tests?|testing|e2e|ci|dev|scripts?|tools?|" +
    "bench(marks?)?|requirements)$",
);
/** A subproject in such a folder is an example or a fixture: no dependency refers to it. */
const SAMPLE_FOLDER = /(^|\/)(tests?|testing|test_?data|fixtures?|examples?|samples?|demos?)\//;

const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];

/** Works out, from all manifests, the roots and dependencies that each subproject sees. */
export class Subprojects {
  private readonly byFolder: ReadonlyMap<string, Manifest>;
  private readonly byName = new Map<string, Manifest[]>();
  private readonly children = new Map<Manifest, Manifest[]>();
  private readonly directDependencies = new Map<Manifest, Manifest[]>();
  private readonly declarations = new Map<Manifest, Dependency[]>();

  /** The first of `manifests` is that of the top folder. */
  constructor(private readonly manifests: readonly Manifest[]) {
    this.byFolder = new Map(manifests.map((manifest) => [manifest.folder, manifest]));
    for (const manifest of manifests) {
      const { name, folder } = manifest;
      const parent = this.parentOf(manifest);
      if (parent) this.children.set(parent, [...(this.children.get(parent) ?? []), manifest]);
      if (name && !SAMPLE_FOLDER.test(folder))
        this.byName.set(name, [...(this.byName.get(name) ?? []), manifest]);
    }
  }

  /** The distributions that the tree itself holds. */
  get names(): string[] {
    return [...this.byName.keys()];
  }

  /** The roots of each distribution that is the only one of its name. */
  get distributionRoots(): [name: string, roots: readonly string[]][] {
    return [...this.byName].flatMap(([name, [only, second]]) =>
      only && !second ? [[name, only.roots] as [string, readonly string[]]] : [],
    );
  }

  all(): Subproject[] {
    return this.manifests.map((manifest) => this.subprojectOf(manifest));
  }

  private subprojectOf(manifest: Manifest): Subproject {
    const enclosing = this.enclosing(manifest);
    const owner = enclosing.find((one) => this.isSeparate(one)) ?? manifest;
    const outer = this.enclosing(owner).slice(1);
    const used = this.transitiveDependenciesOf([manifest, owner]);
    // The subprojects of a workspace share its environment, but not their top-level modules.
    const inherited = this.transitiveDependenciesOf(
      outer.filter(({ isInWorkspace }) => !isInWorkspace),
    );
    // Tests and tools can import whatever the enclosing subproject can.
    const importer = enclosing.find((one) => !this.isSupport(one)) ?? manifest;
    const nested = this.visibleInside(importer);
    const first = distinct(enclosing.flatMap(({ roots }) => roots));
    const rootsOf = (others: readonly Manifest[]): string[] =>
      distinct(others.flatMap(({ roots }) => roots)).filter((root) => !first.includes(root));
    const sources = distinct([
      owner,
      ...used,
      ...nested,
      ...outer,
      ...this.transitiveDependenciesOf(outer),
    ]);
    return {
      path: manifest.folder,
      version: enclosing.find(({ version }) => version !== undefined)?.version,
      platform: enclosing.find(({ platform }) => platform)?.platform,
      roots: { first, related: rootsOf([...used, ...inherited]), last: rootsOf(nested) },
      declared: sources
        .filter((one) => this.isSeparate(one))
        .map((one) => this.declarationsOf(one)),
    };
  }

  /** A script has the dependencies in its header, and sees the code of `owner`, which it is in. */
  scriptOf(header: Manifest, owner: Subproject): Subproject {
    const used = this.transitiveDependenciesOf([header]);
    const related = distinct([...used.flatMap(({ roots }) => roots), ...owner.roots.related]);
    const usesOwner = this.enclosing(header).some(({ name }) =>
      header.dependencies.some((one) => one.name === name),
    );
    return {
      path: header.folder,
      version: header.version ?? owner.version,
      platform: owner.platform,
      roots: { ...owner.roots, related },
      declared: [
        ...[header, ...used].map((one) => this.declarationsOf(one)),
        ...(usesOwner ? owner.declared : []),
      ],
    };
  }

  private parentOf({ folder }: Manifest): Manifest | undefined {
    return folder ? nearestIn(this.byFolder, parentPath(folder)) : undefined;
  }

  /** `manifest` and those that enclose it, the nearest first. */
  private enclosing(manifest: Manifest): Manifest[] {
    const parent = this.parentOf(manifest);
    return parent ? [manifest, ...this.enclosing(parent)] : [manifest];
  }

  private isSupport({ folder, name, hasSources }: Manifest): boolean {
    return folder !== "" && !name && (!hasSources || SUPPORT_FOLDER.test(baseName(folder)));
  }

  /** Whether it has dependencies of its own. If not, it is part of the enclosing subproject. */
  private isSeparate(manifest: Manifest): boolean {
    const { folder, name, isApplication, dependencies } = manifest;
    const declares = name !== undefined || isApplication || dependencies.length > 0;
    return !folder || (declares && !this.isSupport(manifest));
  }

  /** `manifest` and those nested in it that are not separate. */
  private partsOf(manifest: Manifest): Manifest[] {
    const parts = this.children.get(manifest)?.filter((child) => !this.isSeparate(child)) ?? [];
    return [manifest, ...parts.flatMap((part) => this.partsOf(part))];
  }

  /**
   * The nested subprojects that it can import. A folder with neither a name nor run-time
   * dependencies only groups others, and sees them all.
   */
  private visibleInside(manifest: Manifest): Manifest[] {
    const { folder, name, isApplication } = manifest;
    const inside =
      name || isApplication
        ? this.partsOf(manifest)
        : this.manifests.filter((other) => isWithin(other.folder, folder));
    return inside.filter((other) => other !== manifest && !this.isSupport(other));
  }

  /** The dependencies that it and its parts declare, except those that the tree itself holds. */
  private declarationsOf(manifest: Manifest): Dependency[] {
    let declared = this.declarations.get(manifest);
    if (declared) return declared;
    const own = this.enclosing(manifest).map(({ name }) => name);
    declared = this.partsOf(manifest)
      .flatMap(({ dependencies }) => dependencies)
      .filter(({ name }) => !this.byName.has(name) && !own.includes(name));
    this.declarations.set(manifest, declared);
    return declared;
  }

  /** The subprojects that it depends on directly. */
  private directDependenciesOf(manifest: Manifest): Manifest[] {
    let used = this.directDependencies.get(manifest);
    if (used) return used;
    const { folder, isInWorkspace } = manifest;
    const nearest = (sameNamed: readonly Manifest[]): Manifest[] => {
      for (let ancestor = folder; ; ancestor = parentPath(ancestor)) {
        const found = sameNamed.find((one) => isWithin(one.folder, ancestor));
        if (found || !ancestor) return found ? [found] : [];
      }
    };
    used = this.partsOf(manifest).flatMap(({ dependencies, folders, roots }) => [
      ...dependencies.flatMap(({ name, isConstraint }) =>
        isConstraint || !this.byName.has(name) ? [] : nearest(this.byName.get(name) ?? []),
      ),
      ...[...folders, ...roots].flatMap((path) => this.byFolder.get(path) ?? []),
    ]);
    if (isInWorkspace) used.push(...this.manifests.filter((other) => isInWorkspace(other.folder)));
    used = used.filter((other) => !isWithin(folder, other.folder) && this.isSeparate(other));
    this.directDependencies.set(manifest, used);
    return used;
  }

  /** The subprojects that `users` depend on, directly or not. */
  private transitiveDependenciesOf(users: readonly Manifest[]): Manifest[] {
    const found = new Set(users.flatMap((user) => this.directDependenciesOf(user)));
    for (const used of found) for (const next of this.directDependenciesOf(used)) found.add(next);
    return [...found];
  }
}
