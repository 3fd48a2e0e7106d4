/** Finds and lists the trees that a comparison needs. */
import { isPython } from "../../checker/project/paths.js";
import { type Blobs, OFFLINE, readBatch } from "../git/cat-file.js";
import {
  commitParents,
  emptyTree,
  findMergeBase,
  type Repository,
  resolveCommit,
  stagedTree,
} from "../git/git.js";
import { changedPaths, readCommit, readWorkingTree, type Tree } from "../git/trees.js";

export interface RevisionNames {
  /** The base branch. Policy is read at its tip, and the head is compared with their merge base. */
  readonly base: string;
  /** The default is the working tree. */
  readonly head?: string | undefined;
  /** Whether the head is instead what `git commit` would record. */
  readonly staged?: boolean | undefined;
}

interface Trees {
  readonly mergeBase: string;
  readonly tipTree: Tree;
  readonly baseTree: Tree;
  readonly headTree: Tree;
}

/** Plain data, so that it can be sent to a thread. */
export interface Revisions extends Trees {
  readonly repository: Repository;
  /** The paths that are added, deleted or modified. */
  readonly changed: readonly string[];
  /** Both versions of the changed Python files, as far as the repository has them. */
  readonly blobs: Blobs;
}

export async function readRevisions(
  repository: Repository,
  names: RevisionNames,
): Promise<Revisions> {
  const trees = await readTrees(repository, names);
  const changed = changedPaths(trees.baseTree, trees.headTree);
  const ids = [trees.baseTree, trees.headTree].flatMap(({ blobIds, unsaved }) =>
    changed
      .filter(isPython)
      .flatMap((path) => blobIds.get(path) ?? [])
      .filter((id) => !unsaved.has(id)),
  );
  const blobs: Blobs = new Map();
  // This only prefetches. A missing blob is requested again when it is read, and fails then.
  if (ids.length) readBatch(repository.directory, ids, blobs, OFFLINE);
  return { ...trees, repository, changed, blobs };
}

async function readTrees(
  repository: Repository,
  { base, head, staged }: RevisionNames,
): Promise<Trees> {
  const readStaged = async (): Promise<Tree> =>
    readCommit(repository, await stagedTree(repository));
  const parents = staged ? await commitParents(repository) : undefined;
  if (parents?.length === 0 && base === "HEAD") {
    // A first commit is compared with nothing, under its own settings.
    const [mergeBase, headTree] = await Promise.all([emptyTree(repository), readStaged()]);
    const baseTree = await readCommit(repository, mergeBase);
    return { mergeBase, tipTree: headTree, baseTree, headTree };
  }
  const [tipSha, headSha] = await Promise.all([
    resolveCommit(repository, base),
    resolveCommit(repository, head ?? "HEAD"),
  ]);
  const [mergeBase, tipTree, headTree] = await Promise.all([
    findMergeBase(repository, tipSha, ...(parents ?? [headSha])),
    readCommit(repository, tipSha),
    staged
      ? readStaged()
      : head === undefined
        ? readWorkingTree(repository)
        : readCommit(repository, headSha),
  ]);
  const baseTree = mergeBase === tipSha ? tipTree : await readCommit(repository, mergeBase);
  return { mergeBase, tipTree, baseTree, headTree };
}
