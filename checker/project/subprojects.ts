/** The projects of a tree, and which of them share their code and their dependencies. */
import { baseName, isWithin, parentPath } from "../modules/file-system.js";
import type { PythonVersion } from "../modules/python-version.js";
import type { Roots } from "../modules/resolver.js";
import type { DeclaredDependencies } from "./dependencies/declared.js";
import { nearestIn } from "./paths.js";
import type { Dependency } from "./dependencies/requirements.js";

/** What a project's own folder says. */
export interface Manifest extends DeclaredDependencies {
  readonly folder: string;
  /** Its name as a distribution, normalised. */
  readonly name: string | undefined;
  readonly version: PythonVersion | undefined;
  readonly platform: string | undefined;
  readonly roots: readonly string[];
  /** Whether it has a file of the dependencies that it runs with, even an empty one. */
  readonly isApplication: boolean;
  readonly hasSources: boolean;
  /** Set at the top of a workspace: whether it has the project in `folder` as a member. */
  readonly isInWorkspace: ((folder: string) => boolean) | undefined;
}

/** A project, or a script that is one by itself. Plain data. */
export interface Subproject {
  readonly path: string;
  /** `undefined` where neither it nor a project around it says. */
  readonly version: PythonVersion | undefined;
  readonly platform: string | undefined;
  readonly roots: Roots;
  /** Its own declarations, and then those of the projects whose code it runs. */
  readonly declared: readonly (readonly Dependency[])[];
}

/** The requirements in such a folder are for working on the project around it. */
const SUPPORT_FOLDER =
  /^(\..*|docs?|documentation|tests?|testing|e2e|ci|dev|scripts?|tools?|bench(marks?)?|requirements)$/;
/** A project in such a folder is not what others mean by its name. */
const SAMPLE_FOLDER = /(^|\/)(tests?|testing|test_?data|fixtures?|examples?|samples?|demos?)\//;

const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];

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
    // A workspace's members share its environment, but not each other's top-level modules.
    const inherited = this.transitiveDependenciesOf(
      outer.filter(({ isInWorkspace }) => !isInWorkspace),
    );
    // Tests and tools import what the project around them does.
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

  /** A script has what its header asks for, and sees the code of the project that it is in. */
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

  /** It and the projects around it, the nearest first. */
  private enclosing(manifest: Manifest): Manifest[] {
    const parent = this.parentOf(manifest);
    return parent ? [manifest, ...this.enclosing(parent)] : [manifest];
  }

  private isSupport({ folder, name, hasSources }: Manifest): boolean {
    return folder !== "" && !name && (!hasSources || SUPPORT_FOLDER.test(baseName(folder)));
  }

  /** Whether it has dependencies of its own, or is part of the project around it. */
  private isSeparate(manifest: Manifest): boolean {
    const { folder, name, isApplication, dependencies } = manifest;
    const declares = name !== undefined || isApplication || dependencies.length > 0;
    return !folder || (declares && !this.isSupport(manifest));
  }

  /** It and the folders in it that are no separate projects. */
  private partsOf(manifest: Manifest): Manifest[] {
    const parts = this.children.get(manifest)?.filter((child) => !this.isSeparate(child)) ?? [];
    return [manifest, ...parts.flatMap((part) => this.partsOf(part))];
  }

  /** A folder that is no project in its own right only gathers those in it, and sees them all. */
  private visibleInside(manifest: Manifest): Manifest[] {
    const { folder, name, isApplication } = manifest;
    const inside =
      name || isApplication
        ? this.partsOf(manifest)
        : this.manifests.filter((other) => isWithin(other.folder, folder));
    return inside.filter((other) => other !== manifest && !this.isSupport(other));
  }

  /** What it and its parts declare, without what the tree holds itself. */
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

  /** The projects of the tree that it depends on directly. */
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

  /** The projects that `users` depend on, directly or not. */
  private transitiveDependenciesOf(users: readonly Manifest[]): Manifest[] {
    const found = new Set(users.flatMap((user) => this.directDependenciesOf(user)));
    for (const used of found) for (const next of this.directDependenciesOf(used)) found.add(next);
    return [...found];
  }
}
