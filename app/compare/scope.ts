/** Decides which files a comparison checks, with the summaries that this takes kept in the cache. */
import { diskFileSystem, parentPath } from "../../checker/modules/file-system.js";
import type { SourceCache } from "../../checker/modules/sources.js";
import { bundledStubs } from "../../checker/modules/typeshed.js";
import { affectedFiles, type Revision } from "../../checker/project/affected/affected.js";
import { structuralNamesUnder } from "../../checker/project/affected/structural.js";
import { summarize } from "../../checker/project/affected/summarize.js";
import type { Summary } from "../../checker/project/affected/summary.js";
import { isPython } from "../../checker/project/paths.js";
import { installedDistributions } from "../../checker/project/site-packages.js";
import type { Tree } from "../git/trees.js";
import type { Store } from "./store.js";
import type { OpenSubject } from "./subject.js";
import { stampOf } from "./witness.js";

function foldersOf({ blobIds }: Tree): Set<string> {
  const folders = new Set<string>();
  for (const path of blobIds.keys())
    for (let folder = parentPath(path); folder && !folders.has(folder); folder = parentPath(folder))
      folders.add(folder);
  return folders;
}

/** Any folder can be imported as a namespace package, and a compiled module is known by its name. */
function altersLayout(base: Tree, head: Tree, changed: readonly string[]): boolean {
  const cameOrWent = changed.filter((path) => base.blobIds.has(path) !== head.blobIds.has(path));
  if (!cameOrWent.length || cameOrWent.some((path) => /\.(pyi?|pyx|pyd|so)$/.test(path)))
    return cameOrWent.length > 0;
  const [before, after] = [foldersOf(base), foldersOf(head)];
  return before.size !== after.size || [...before].some((folder) => !after.has(folder));
}

function remembered<T>(store: Store, key: unknown[], compute: () => T): T {
  const known = store.get(key) as T | undefined;
  if (known !== undefined) return known;
  const value = compute();
  store.set(key, value);
  return value;
}

function structuralInLibraries(installed: readonly string[], store: Store): Set<string> {
  const bundled = remembered(store, ["structural"], () =>
    ["stdlib", "stubs"].flatMap((root) => structuralNamesUnder(bundledStubs().fs, root)),
  );
  return new Set([
    ...bundled,
    ...installed.flatMap((folder) => {
      const scan = (): string[] => structuralNamesUnder(diskFileSystem(folder), "");
      // An installer touches the top of site-packages. Nothing marks an edit in a folder of sources.
      return installedDistributions([folder]).size
        ? remembered(store, ["structural", folder, stampOf(folder)], scan)
        : scan();
    }),
  ]);
}

export interface Side {
  readonly tree: Tree;
  readonly subject: OpenSubject;
}

/** `undefined` stands for every file: in another environment, any of them may mean something else. */
export function filesToCheck(
  base: Side,
  head: Side,
  changed: readonly string[],
  sources: SourceCache,
  store: Store,
): Set<string> | undefined {
  if (JSON.stringify(base.subject.plan) !== JSON.stringify(head.subject.plan)) return undefined;
  const revisionOf = ({ tree, subject }: Side): Revision => ({
    files: new Set([...tree.blobIds.keys()].filter(isPython).sort()),
    resolver: subject.checker.resolver,
    summary(path, withText) {
      const compute = (): Summary => summarize(sources.load(subject.fs, path), withText);
      return withText ? compute() : remembered(store, ["summary", tree.blobIds.get(path)], compute);
    },
  });
  let structural: Set<string> | undefined;
  return affectedFiles({
    base: revisionOf(base),
    head: revisionOf(head),
    paths: changed.filter(isPython),
    altersLayout: altersLayout(base.tree, head.tree, changed),
    isStructuralInLibraries: (member) =>
      (structural ??= structuralInLibraries(head.subject.plan.installed, store)).has(member),
  });
}
