/**
 * Where nothing is recorded yet: the files that a change cannot reach by any chain of imports. The
 * search runs backwards from the change, and parses only the files that spell a reached module.
 */
import { importedFiles } from "../../checker/check/imported-files.js";
import type { SourceFile } from "../../checker/infer/scope-inference.js";
import { addedAccessors, isModelModule } from "../../checker/libraries/django/added-names.js";
import { baseName, isWithin, parentPath } from "../../checker/modules/file-system.js";
import { readSource } from "../../checker/modules/sources.js";
import { isPython, moduleWordOf } from "../../checker/project/paths.js";
import { LIBRARY_PACKAGES } from "../../checker/types/library.js";
import type { Tree } from "../git/trees.js";
import { indexIn, type OpenSnapshot } from "./snapshots.js";

interface Sides {
  readonly base: OpenSnapshot;
  readonly head: OpenSnapshot;
}

const WORD = /[\w\u0080-\uffff]+/g;
const firstWordOf = (name: string): string => name.normalize("NFKC").match(WORD)?.[0] ?? "";
const isInit = (path: string): boolean => /(^|\/)__init__\.pyi?$/.test(path);

const isOnBothSides = (path: string, { base, head }: Sides): boolean =>
  [base, head].every(({ fs }) => fs.contentId?.(path));

/** Whether the change of `path` may be seen by files that have no chain of imports to it. */
function isSeenEverywhere(path: string, sides: Sides): boolean {
  const accessorsIn = (side: OpenSnapshot): string => {
    const index = indexIn(side, path);
    return String(index ? addedAccessors(index.syntax) : []);
  };
  if (isModelModule(path) && accessorsIn(sides.base) !== accessorsIn(sides.head)) return true;
  // A package in a root hides an installed one from libraries.
  const isTop = isInit(path) && sides.head.plan.layout.roots.includes(parentPath(parentPath(path)));
  return (
    !isOnBothSides(path, sides) &&
    (isTop || baseName(path) === "py.typed" || moduleWordOf(path) === "conftest")
  );
}

/** Whether a check may read the module although nothing in its chain of imports names it. */
const isReadUnasked = (path: string, { plan }: OpenSnapshot): boolean =>
  moduleWordOf(path) === "__builtins__" ||
  plan.layout.sharedPackages.includes(path) ||
  LIBRARY_PACKAGES.some((name) => new RegExp(`(^|/)${name}(-stubs)?/`).test(path));

/** The names by which an import could lead to `path`, a file that only one side has. */
function newNamesOf(path: string, { base, head }: Sides): string[] {
  const names = [baseName(isInit(path) ? parentPath(path) : path)];
  let folder = parentPath(path);
  for (; !base.fs.list(folder) || !head.fs.list(folder); folder = parentPath(folder))
    names.push(baseName(folder));
  return names.map(firstWordOf);
}

/** The word that an import of `path` has to spell, or two if its package has another name. */
function wordsOf(path: string, { plan }: OpenSnapshot): string[] {
  const renamed = isInit(path) ? plan.layout.packages : [];
  return [
    moduleWordOf(path) ?? [],
    renamed.flatMap(([name, folder]) => (folder === parentPath(path) ? name : [])),
  ]
    .flat()
    .map(firstWordOf);
}

/** For each of `words`, the files that spell it. Nothing if one of them cannot be read. */
function filesByWord(
  { fs }: OpenSnapshot,
  paths: readonly string[],
  words: readonly string[],
): Map<string, string[]> | undefined {
  const byWord = new Map(words.map((word): [string, string[]] => [word, []]));
  try {
    for (const path of paths)
      for (const word of readSource(fs, path).text.normalize("NFKC").match(WORD) ?? []) {
        const files = byWord.get(word);
        if (files && files.at(-1) !== path) files.push(path);
      }
  } catch {
    return undefined;
  }
  return byWord;
}

export interface Search {
  /** The paths that are added, deleted or modified. */
  readonly changed: readonly string[];
  /** The search gives up, with nothing, unless it can spare this many files. */
  readonly leastSpared: number;
}

/** Those of `paths`, the head's files, whose check must be the same on both sides. */
export function outOfReach(
  sides: Sides,
  paths: readonly string[],
  { changed, leastSpared }: Search,
): Set<string> {
  const { base, head } = sides;
  const none = new Set<string>();
  if (paths.length < leastSpared || JSON.stringify(base.plan) !== JSON.stringify(head.plan))
    return none;
  if (changed.some((path) => isSeenEverywhere(path, sides))) return none;

  // A chain may pass through files that are not checked.
  const modules = [...(head.files as Tree).blobIds.keys()].filter(isPython);
  const all = [...new Set([...modules, ...paths])];
  const newNames = changed.flatMap((path) =>
    isOnBothSides(path, sides) ? [] : newNamesOf(path, sides),
  );
  const byWord = filesByWord(head, all, [
    ...modules.flatMap((path) => wordsOf(path, head)),
    ...modules.flatMap((path) => parentPath(path).split("/").map(firstWordOf)),
    ...newNames,
  ]);
  if (!byWord) return none;
  const spelling = (words: string[]): string[] => words.flatMap((word) => byWord.get(word) ?? []);

  const imports = new Map<string, ReadonlySet<string> | undefined>();
  const importsOf = (file: SourceFile): Set<string> =>
    new Set(importedFiles(file, (word) => byWord.has(firstWordOf(word))));
  const mayImport = (importer: string, path: string): boolean => {
    if (!imports.has(importer)) imports.set(importer, head.checker.inspect(importer, importsOf));
    return imports.get(importer)?.has(path) ?? true;
  };
  const spared = new Set(paths);
  const reached = new Set([...changed, ...spelling(newNames)]);
  for (const path of reached) {
    spared.delete(path);
    if (spared.size < leastSpared || (isPython(path) && isReadUnasked(path, head))) return none;
    if (isInit(path))
      for (const other of all) if (isWithin(other, parentPath(path))) reached.add(other);
    const tests =
      moduleWordOf(path) === "conftest" ? all.filter((one) => one.includes("test")) : [];
    for (const other of [...spelling(wordsOf(path, head)), ...tests])
      if (!reached.has(other) && mayImport(other, path)) reached.add(other);
  }
  return spared;
}
