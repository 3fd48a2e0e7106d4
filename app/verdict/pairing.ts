/** Pairs items of the base with items of the head, one to one. Each matching stage uses it. */

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

type Key<T> = (item: T) => string | undefined;
type Test<T> = (base: T, head: T) => boolean;

/** A key of several parts, or none if a part is missing. */
export const joinKey = (...parts: (string | number | undefined)[]): string | undefined =>
  parts.includes(undefined) ? undefined : parts.join("\0");

/** How many of each feature something has. */
export type Bag = ReadonlyMap<string, number>;

export function bagOf(
  features: Iterable<string>,
  weight: (feature: string) => number = () => 1,
): Bag {
  const bag = new Map<string, number>();
  for (const feature of features) bag.set(feature, (bag.get(feature) ?? 0) + weight(feature));
  return bag;
}

/** The Sørensen–Dice coefficient: 0 with nothing in common, 1 with everything. */
export function similarity(a: Bag, b: Bag): number {
  let common = 0,
    all = 0;
  for (const [feature, count] of a) {
    common += Math.min(count, b.get(feature) ?? 0);
    all += count;
  }
  for (const count of b.values()) all += count;
  return all ? (2 * common) / all : 1;
}

/** Scoring is limited to this many candidates for an item, which keeps it linear. */
const MAX_CANDIDATES = 24;

/** What is still unpaired on each side, in order, and the pairs so far. */
export class Pairing<T> {
  readonly pairs: [base: T, head: T][] = [];

  /** No pass by key pairs two that `mayPair` refuses. */
  constructor(
    public base: readonly T[],
    public head: readonly T[],
    private readonly mayPair: Test<T> = () => true,
  ) {}

  /** Pairs those with equal keys, first with first. An item without a key is skipped. */
  byKey(key: Key<T>, fits: Test<T> = () => true): this {
    if (!this.base.length || !this.head.length) return this;
    const waiting = groupBy(this.base.toReversed(), key);
    waiting.delete(undefined);
    return this.accept(
      this.head.flatMap((item): [T, T][] => {
        const group = waiting.get(key(item)) ?? [];
        const nearest = group.slice(-MAX_CANDIDATES);
        const at = nearest.findLastIndex((old) => this.mayPair(old, item) && fits(old, item));
        const [partner] = at < 0 ? [] : group.splice(at - nearest.length, 1);
        return partner === undefined ? [] : [[partner, item]];
      }),
    );
  }

  /**
   * Pairs the best scores first, down to `threshold`. Candidates are those that share the rarest
   * features.
   */
  byScore(
    features: (item: T) => Bag,
    score: (base: T, head: T, likeness: number) => number,
    threshold: number,
  ): this {
    if (!this.base.length || !this.head.length) return this;
    const heads = this.head.map((item) => ({ item, bag: features(item) }));
    const index = groupBy(
      heads.flatMap((head) => [...head.bag.keys()].map((feature) => ({ feature, head }))),
      ({ feature }) => feature,
    );
    const scored = this.base.flatMap((base, position) => {
      const bag = features(base);
      const candidates = new Set<(typeof heads)[number]>();
      for (const sharing of [...bag.keys()]
        .map((feature) => index.get(feature) ?? [])
        .sort((a, b) => a.length - b.length)) {
        const first = Math.max(
          0,
          Math.floor((position / this.base.length) * sharing.length) - MAX_CANDIDATES / 2,
        );
        for (const { head } of sharing.slice(first, first + MAX_CANDIDATES - candidates.size))
          candidates.add(head);
      }
      return [...candidates]
        .map((head) => ({
          base,
          head: head.item,
          value: score(base, head.item, similarity(bag, head.bag)),
        }))
        .filter(({ value }) => value >= threshold);
    });
    return this.accept(
      scored.sort((a, b) => b.value - a.value).map(({ base, head }) => [base, head]),
    );
  }

  /** Takes each proposal whose two items are still free. */
  accept(proposals: readonly (readonly [T, T])[]): this {
    const taken = new Set<T>();
    for (const [base, head] of proposals) {
      if (taken.has(base) || taken.has(head)) continue;
      taken.add(base).add(head);
      this.pairs.push([base, head]);
    }
    this.base = this.base.filter((item) => !taken.has(item));
    this.head = this.head.filter((item) => !taken.has(item));
    return this;
  }
}
