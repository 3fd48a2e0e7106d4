/** Finds and lists the trees that a comparison needs. */
import { isPython } from "../../checker/project/paths.js";
import { type Blobs, OFFLINE, readMissing } from "../git/cat-file.js";
import {
  commitParents,
  emptyTree,
  findFork,
  findMergeBase,
  type Fork,
  type Repository,
  resolveCommit,
  stagedTree,
} from "../git/git.js";
import { changedPaths, readCommit, readWorkingTree, type Tree } from "../git/trees.js";
import { keptBlobsOf } from "./shared-work.js";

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
  /** At least both versions of the changed Python files, as far as the repository has them. */
  readonly blobs: Blobs;
}

export async function readRevisions(
  repository: Repository,
  names: RevisionNames,
): Promise<Revisions> {
  const blobs = keptBlobsOf(repository.directory);
  const trees = await readTrees(repository, names, blobs);
  const changed = changedPaths(trees.baseTree, trees.headTree);
  const ids = [trees.baseTree, trees.headTree].flatMap(({ blobIds, unsaved }) =>
    changed
      .filter(isPython)
      .flatMap((path) => blobIds.get(path) ?? [])
      .filter((id) => !unsaved.has(id)),
  );
  // This only prefetches. A missing blob is requested again when it is read, and fails then.
  readMissing(repository.directory, ids, blobs, OFFLINE);
  return { ...trees, repository, changed, blobs };
}

/** The commit that is being made may merge several others. */
async function forkOfStaged(
  repository: Repository,
  base: string,
  parents: readonly string[],
): Promise<Fork> {
  const [tip, head] = await Promise.all([
    resolveCommit(repository, base),
    resolveCommit(repository, "HEAD"),
  ]);
  return { tip, head, mergeBase: await findMergeBase(repository, tip, ...parents) };
}

async function readTrees(
  repository: Repository,
  { base, head, staged }: RevisionNames,
  blobs: Blobs,
): Promise<Trees> {
  const read = (sha: string): Promise<Tree> => readCommit(repository, sha, blobs);
  const readStaged = async (): Promise<Tree> => read(await stagedTree(repository));
  const parents = staged ? await commitParents(repository) : undefined;
  if (parents?.length === 0 && base === "HEAD") {
    // A first commit is compared with nothing, under its own settings.
    const [mergeBase, headTree] = await Promise.all([emptyTree(repository), readStaged()]);
    return { mergeBase, tipTree: headTree, baseTree: await read(mergeBase), headTree };
  }
  const fork = await (parents
    ? forkOfStaged(repository, base, parents)
    : findFork(repository, base, head ?? "HEAD"));
  const { tip, mergeBase } = fork;
  const [tipTree, headTree, baseTree] = await Promise.all([
    read(tip),
    staged
      ? readStaged()
      : head === undefined
        ? readWorkingTree(repository, blobs)
        : read(fork.head),
    mergeBase === tip ? undefined : read(mergeBase),
  ]);
  return { mergeBase, tipTree, baseTree: baseTree ?? tipTree, headTree };
}
