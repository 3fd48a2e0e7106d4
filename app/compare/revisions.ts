/** Finds and lists the trees that a comparison needs. */
import {
  commitParents,
  emptyTree,
  findMergeBase,
  type Repository,
  resolveCommit,
  stagedTree,
} from "../git/git.js";
import { readCommit, readWorkingTree, type Tree } from "../git/trees.js";

export interface RevisionNames {
  /** The base branch. Policy is read at its tip, and the head is compared with their merge base. */
  readonly base: string;
  /** The default is the working tree. */
  readonly head?: string | undefined;
  /** Whether the head is instead what `git commit` would record. */
  readonly staged?: boolean | undefined;
}

export interface Revisions {
  readonly mergeBase: string;
  readonly tipTree: Tree;
  readonly baseTree: Tree;
  readonly headTree: Tree;
}

export async function readRevisions(
  repository: Repository,
  { base, head, staged }: RevisionNames,
): Promise<Revisions> {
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
