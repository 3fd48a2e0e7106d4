/** A merge queue's branch names, the only place that names the pull request of an entry. */

/** Each entry has a branch `gh-readonly-queue/BASE/pr-NUMBER-PARENT`. */
export const queuePrefix = (baseBranch: string): string => `gh-readonly-queue/${baseBranch}/pr-`;

export function parseQueueBranch(name: string): { number: number; parent: string } | undefined {
  const [, number, parent] = /\/pr-([1-9]\d*)-([0-9a-f]+)$/.exec(name) ?? [];
  return number && parent ? { number: Number(number), parent } : undefined;
}
