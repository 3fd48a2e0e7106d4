/** Obtains third-party types for each project of a tree, once for all that need the same. */
import type { Dependency, PackageTarget } from "../../checker/project/dependencies/dependencies.js";
import { nearestIn } from "../../checker/project/paths.js";
import type { Needs, Supplied } from "../../checker/project/plan.js";

export interface Packages {
  /** Folders like site-packages, in the order in which imports search them. */
  readonly directories: readonly string[];
  readonly notices?: readonly string[];
}

export type ProvideTypes = (
  dependencies: readonly Dependency[],
  target: PackageTarget,
) => Promise<Packages>;

const keyOf = ({ dependencies, target }: Needs): string => JSON.stringify([dependencies, target]);

export class PackageResolver {
  private readonly answers = new Map<string, readonly string[]>();

  /** `ownFolders` gives the package folders of a project with its own virtual environment. */
  constructor(
    private readonly provide: ProvideTypes | undefined,
    private readonly notices: string[],
    private readonly ownFolders?: (project: string) => readonly string[] | undefined,
  ) {}

  /** Resolves the old and then the new needs of each altered project, as `changedProject`. */
  async resolveChanged(
    base: ReadonlyMap<string, Needs>,
    head: ReadonlyMap<string, Needs>,
  ): Promise<void> {
    const asked = new Set<string>();
    for (const [path, needs] of head) {
      const old = nearestIn(base, path) ?? needs;
      const [before, after] = [keyOf(old), keyOf(needs)];
      if (before === after || asked.has(before + after)) continue;
      asked.add(before + after);
      await this.ask(old, path);
      await this.ask(needs, path);
    }
  }

  async resolve(all: ReadonlyMap<string, Needs>): Promise<Supplied[]> {
    const resolved: Supplied[] = [];
    for (const needs of all.values()) {
      const known = this.ownFolders?.(needs.path) ?? this.answers.get(keyOf(needs));
      resolved.push({ ...needs, installed: known ?? (await this.ask(needs)) });
    }
    return resolved;
  }

  private async ask(needs: Needs, changedProject?: string): Promise<readonly string[]> {
    const { dependencies, target } = needs;
    const packages = await this.provide?.(dependencies, { ...target, changedProject });
    this.notices.push(...(packages?.notices ?? []));
    const directories = packages?.directories ?? [];
    this.answers.set(keyOf(needs), directories);
    return directories;
  }
}
