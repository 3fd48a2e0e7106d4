/** Compares the diagnostics of the incremental check with those of checking every file. */
import { isDeepStrictEqual } from "node:util";
import { checkAffected } from "../../app/compare/affected.js";
import { readPolicy } from "../../app/compare/gate.js";
import { outOfReach } from "../../app/compare/importers.js";
import { IncrementalCheck } from "../../app/compare/incremental-check.js";
import { SharedWork } from "../../app/compare/shared-work.js";
import { openSnapshot } from "../../app/compare/snapshots.js";
import { NO_STORE, type Store } from "../../app/compare/store.js";
import { type Blobs, treeFileSystem } from "../../app/git/blobs.js";
import { changedPaths, type Tree } from "../../app/git/trees.js";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { planOf, targetOf } from "../../checker/project/plan.js";
import type { Policy } from "../../checker/project/settings/policy.js";
import { readProject } from "../../checker/project/project.js";

export function memoryStore(): Store {
  const entries = new Map<string, Buffer>();
  return {
    get: (key) => entries.get(JSON.stringify(key)),
    set: (key, chunks) => void entries.set(JSON.stringify(key), Buffer.concat(chunks)),
  };
}

export interface Outcome {
  /** How many files the head has. */
  readonly total: number;
  readonly checked: number;
  /** Files that the change does not edit, and whose diagnostics it changes. */
  readonly reached: number;
  /** Files that following imports would leave unchecked. */
  readonly spared: number;
  readonly mismatches: string[];
}

const asData = (diagnostics: readonly Diagnostic[]): unknown[] =>
  JSON.parse(JSON.stringify(diagnostics)) as unknown[];

/** The comparisons of one project, all under the policy of its first tree. */
export class Comparisons {
  private readonly shared = new SharedWork();
  private readonly blobs: Blobs = new Map();
  private readonly references = new WeakMap<Tree, Map<string, unknown[]>>();
  private readonly policy: Policy;

  constructor(
    first: Tree,
    private readonly installed: readonly string[],
  ) {
    this.policy = readPolicy(treeFileSystem(first, this.blobs), []);
  }

  async compare(baseTree: Tree, headTree: Tree, store: Store): Promise<Outcome> {
    const [base, head] = [this.open(baseTree, store), this.open(headTree, store)];
    const { checked } = await checkAffected(base, head, {});
    const [before, after] = [await this.referenceOf(baseTree), await this.referenceOf(headTree)];
    const mismatches: string[] = [];
    for (const [name, { check }, reference] of [
      ["base", base, before],
      ["head", head, after],
    ] as const)
      for (const [path, full] of reference) {
        const quick = asData(await check.diagnosticsOf([path]));
        const only = (some: unknown[], others: unknown[]): string =>
          JSON.stringify(some.find((a) => !others.some((b) => isDeepStrictEqual(a, b))));
        if (!isDeepStrictEqual(quick, full))
          mismatches.push(
            `${name} ${path}\n  quick ${only(quick, full)}\n  full  ${only(full, quick)}`,
          );
      }
    const spared = outOfReach(
      { base: base.check.snapshot, head: head.check.snapshot },
      head.paths,
      { changed: changedPaths(baseTree, headTree), leastSpared: 0 },
    );
    for (const path of spared)
      if (!isDeepStrictEqual(before.get(path), after.get(path)))
        mismatches.push(`${path} differs, and no chain of imports leads to it`);
    this.shared.trimLibraries();
    const reached = head.paths.filter(
      (path) =>
        baseTree.blobIds.get(path) === headTree.blobIds.get(path) &&
        !isDeepStrictEqual(before.get(path), after.get(path)),
    );
    return {
      total: head.paths.length,
      checked: checked.length,
      reached: reached.length,
      spared: spared.size,
      mismatches,
    };
  }

  private open(files: Tree, store: Store): { check: IncrementalCheck; paths: string[] } {
    const fs = treeFileSystem(files, this.blobs);
    const project = readProject(fs, { onMistake: () => undefined });
    const plan = planOf(project, this.policy.settings, targetOf(project), this.installed);
    const description = { files, plan, isRecorded: store !== NO_STORE };
    return {
      check: new IncrementalCheck(openSnapshot(description, this.shared, this.blobs), store),
      paths: this.policy.select(fs, project.sources),
    };
  }

  private async referenceOf(tree: Tree): Promise<Map<string, unknown[]>> {
    let reference = this.references.get(tree);
    if (reference) return reference;
    this.references.set(tree, (reference = new Map<string, unknown[]>()));
    const { check, paths } = this.open(tree, NO_STORE);
    for (const path of paths) reference.set(path, asData(await check.diagnosticsOf([path])));
    return reference;
  }
}
