/** Import roots that only some files have: from `sys.path` or Pyright's execution environments. */
import {
  baseName,
  entryKind,
  type FileSystem,
  isWithin,
  parentPath,
} from "../modules/file-system.js";
import type { Roots } from "../modules/resolver.js";
import type { Insertion } from "./path-insertions.js";

/** Plain data. */
export interface AddedRoot {
  readonly root: string;
  /** The file or folder that it is for. */
  readonly scope: string;
  /** Whether it goes before the project's own roots there. */
  readonly isFirst: boolean;
  /** Which other files find it when all else fails: the project's, or those beside `scope`. */
  readonly alsoFor: "project" | "siblings";
}

/** These run before the other files under their folder. */
const RUNS_FIRST = /^(conftest|__init__)\.py$/;
/** These run before much of their project. */
const STARTS_A_PROJECT =
  /(^|\/)(settings\/\w+|settings|manage|[aw]sgi|main|__main__|app|run|conftest|__init__)\.py$/;

/** The roots that `file` puts on `sys.path`. */
export function insertedRoots(
  fs: FileSystem,
  file: string,
  insertions: readonly Insertion[],
): AddedRoot[] {
  const scope = RUNS_FIRST.test(baseName(file)) ? parentPath(file) : file;
  const alsoFor = STARTS_A_PROJECT.test(file) ? "project" : "siblings";
  return insertions.flatMap(({ folders, isFirst }) => {
    const root = folders.find((path) => !path || entryKind(fs, path) === "directory") ?? folders[0];
    return root === undefined ? [] : [{ root, scope, isFirst, alsoFor }];
  });
}

/** The `roots` of the subproject of `importer`, plus those of `added` that apply to that file. */
export function withAddedRoots(
  roots: Roots,
  added: readonly AddedRoot[],
  importer: string,
  isInProject: (path: string) => boolean,
): Roots {
  if (!added.length) return roots;
  const first: string[] = [],
    related: string[] = [],
    last: string[] = [];
  for (const { root, scope, isFirst, alsoFor } of added) {
    if (isWithin(importer, scope)) (isFirst ? first : related).push(root);
    else if (alsoFor === "project" && isInProject(scope)) last.push(root);
    else if (alsoFor === "siblings" && parentPath(scope) === parentPath(importer)) last.push(root);
  }
  return {
    first: [...new Set([...first.reverse(), ...roots.first])],
    related: [...new Set([...related, ...roots.related])],
    last: [...new Set([...last, ...roots.last])],
  };
}
