/**
 * Lazy, memoised computations that may depend on each other in cycles.
 *
 * A query that is asked for while it is running answers with a seed. Tarjan's algorithm finds the
 * whole cycle, which is then run again until every seed equals its result. Nothing computed from a
 * seed is kept before that. A cycle is always run from its first member in source order, so its
 * result does not depend on where it was entered.
 *
 * Each result is kept with what it read, and a hit notes that again: see `reads/log.ts`. The
 * members of a cycle share their reads.
 *
 * Work on types alone, such as subtyping, has no place in the source to start a cycle from. It is
 * cut short by the two guards at the end of this file: `unlessCircular` where the same question
 * comes back, and `bounded` where ever new ones do.
 */
import { beginReads, note, propagateReads, type Read } from "../reads/log.js";
import type { Memo } from "../reads/memo.js";
import { currentReader, type Reader } from "../reads/reader.js";

/** Where a query stands in the source. */
export interface Origin {
  readonly file: string;
  readonly offset: number;
}

export interface Recursion<T> {
  /** What the query is taken to be before it is known. */
  seed(): T;
  same(a: T, b: T): boolean;
  /** The next seed, after `previous` led to `next`. It must be `Unknown` by `MAX_ROUNDS`. */
  widen?(previous: T, next: T, round: number): T;
}

/** After this many rounds, a type that still changes is `Unknown`. Any other value is its seed. */
export const MAX_ROUNDS = 12;

const enum State {
  Idle,
  Running,
  Provisional,
  Done,
}

/** Running and provisional queries, in the order in which they started. */
const pending: Query<unknown>[] = [];
/** The lowest position in `pending` on which the current computation has depended. */
let lowest = Infinity;
/** How deep `bounded` calls are nested within the current query. */
let nesting = 0;

/** Queries that can be dropped together, to be run again if they are asked for. */
export interface Droppable {
  retain(): void;
}

/** What the queries of one kind share. Each of them is about one `key` in one `owner`. */
export interface QueryKind<O, K, T> {
  compute(owner: O, key: K): T;
  recursion(owner: O, key: K): Recursion<T>;
  /** These two order the members of a cycle, and are not asked for otherwise. */
  origin(owner: O, key: K): Origin;
  name(owner: O, key: K): string;
  /** What they are dropped with, if they ever are. */
  droppedWith?(owner: O): Droppable | undefined;
}

export const newQuery = <O, K, T>(kind: QueryKind<O, K, T>, owner: O, key: K): Query<T> =>
  new Query(kind, owner, key);

export class Query<T> {
  private state = State.Idle;
  private value: T | undefined = undefined;
  private reads: Read | undefined = undefined;
  /** If the result read the project: the snapshot that it belongs to. */
  private reader: Reader | undefined = undefined;
  private seed: { value: T } | undefined = undefined;
  private position = 0;
  /** The first query of the cycle that it was found in, while that cycle is being run again. */
  private head: Query<unknown> | undefined = undefined;

  constructor(
    private readonly kind: QueryKind<unknown, unknown, T>,
    private owner: unknown,
    private key: unknown,
  ) {}

  private get recursion(): Recursion<T> {
    return this.kind.recursion(this.owner, this.key);
  }

  get(): T {
    if (this.state === State.Done) {
      if (this.reader !== undefined && this.reader !== currentReader()) return this.ownCopy().get();
      note(this.reads);
      return this.value as T;
    }
    if (this.state === State.Idle) return this.run();
    lowest = Math.min(lowest, this.position);
    if (this.state === State.Provisional) return this.value as T;
    return (this.seed ??= { value: this.recursion.seed() }).value;
  }

  private ownCopy(): Query<T> {
    return currentReader().copyOf<Query<T>>(this, () => new Query(this.kind, this.owner, this.key));
  }

  private run(): T {
    const outerLowest = lowest,
      outerNesting = nesting,
      outerCuts = budgetCuts,
      outerFirstOwn = firstOwn;
    const position = pending.length;
    let earlier: Query<unknown>[] | undefined;
    beginReads();
    for (let round = 1; ; round++) {
      this.position = position;
      this.state = State.Running;
      pending.push(this);
      // A member that closed a smaller cycle now would lose or fix the seeds of the larger.
      lowest =
        this.head?.state === State.Running && this.head !== this ? this.head.position : Infinity;
      nesting = 0;
      firstOwn = open.length;
      const value = (this.value = this.kind.compute(this.owner, this.key));
      // A query has a budget of its own, so what it did with that is the same for every caller.
      nesting = outerNesting;
      firstOwn = outerFirstOwn;
      budgetCuts = outerCuts;
      const reached = lowest;
      lowest = outerLowest;
      if (reached === Infinity && pending.length === position + 1 && !earlier) {
        pending.pop();
        this.finish(propagateReads());
        return value;
      }
      if (reached < position) {
        this.state = State.Provisional;
        lowest = Math.min(lowest, reached);
        Query.forget(earlier);
        propagateReads();
        return value;
      }
      const members = pending.splice(position);
      const first = members.reduce((a, b) => (b.precedes(a) ? b : a));
      if (first !== this) {
        for (const member of members) member.reset();
        Query.forget(earlier);
        propagateReads();
        first.get();
        return this.get();
      }
      if (round >= MAX_ROUNDS || members.every((member) => member.hasConverged())) {
        for (const member of members) if (!member.hasConverged()) member.giveUp();
        Query.keepTogether(members);
        const reads = propagateReads();
        for (const member of members) member.finish(reads);
        Query.forget(earlier);
        return this.value;
      }
      for (const member of members) member.reseed(round, this);
      earlier = earlier ? earlier.concat(members) : members;
    }
  }

  private precedes({ kind, owner, key }: Query<unknown>): boolean {
    const own = this.kind.origin(this.owner, this.key);
    const other = kind.origin(owner, key);
    if (own.file !== other.file) return own.file < other.file;
    return own.offset === other.offset
      ? this.kind.name(this.owner, this.key) < kind.name(owner, key)
      : own.offset < other.offset;
  }

  private hasConverged(): boolean {
    return !this.seed || this.recursion.same(this.seed.value, this.value as T);
  }

  /** The last round of a cycle that does not converge is arbitrary, so it is not kept. */
  private giveUp(): void {
    const { recursion, seed, value } = this;
    this.value =
      seed && recursion.widen
        ? recursion.widen(seed.value, value as T, MAX_ROUNDS)
        : recursion.seed();
  }

  private reseed(round: number, head: Query<unknown>): void {
    this.head = head;
    const next = this.value as T;
    if (this.seed && !this.hasConverged())
      this.seed = {
        value: this.recursion.widen ? this.recursion.widen(this.seed.value, next, round) : next,
      };
    this.state = State.Idle;
  }

  private finish(reads: Read | undefined): void {
    this.state = State.Done;
    this.reads = reads;
    this.seed = this.head = undefined;
    if (reads?.isOfProject) this.reader = currentReader();
    else this.owner = this.key = undefined;
  }

  private reset(): void {
    this.state = State.Idle;
    this.seed = this.head = undefined;
  }

  /** Part of a cycle, run again beside the final results of the rest, can end differently. */
  private static keepTogether(members: readonly Query<unknown>[]): void {
    const groups = new Set(members.map(({ kind, owner }) => kind.droppedWith?.(owner)));
    if (groups.size > 1) for (const group of groups) group?.retain();
  }

  /** Drops the seeds of queries that an earlier round reached and the last one did not. */
  private static forget(queries: readonly Query<unknown>[] | undefined): void {
    for (const query of queries ?? []) if (query.state === State.Idle) query.reset();
  }

  /** Forgets every unfinished query, after an exception has unwound them. */
  static abandonAll(): void {
    for (const query of pending.splice(0)) query.reset();
    lowest = Infinity;
    nesting = firstOwn = open.length = 0;
  }
}

export function lazy<T>(
  origin: Origin,
  name: string,
  compute: () => T,
  recursion: Recursion<T>,
): () => T {
  let query: Query<T> | undefined;
  const kind = (): QueryKind<undefined, undefined, T> => ({
    compute,
    recursion: () => recursion,
    origin: () => origin,
    name: () => name,
  });
  return () => (query ??= newQuery(kind(), undefined, undefined)).get();
}

export const sameItems = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item, i) => item === b[i]);

/** For a value compared by identity. */
export const startingFrom = <T>(value: T): Recursion<T> => ({
  seed: () => value,
  same: (a, b) => a === b,
});
export const startingEmpty = <T>(): Recursion<readonly T[]> => ({
  seed: () => [],
  same: sameItems,
});
/** For a value that is not iterated: the cycle sees `value`, and the first result is kept. */
export const assuming = <T>(value: T): Recursion<T> => ({ seed: () => value, same: () => true });

/** Memoises `compute` in `cache`, unless its result rests on a seed or on an exhausted budget. */
export function cached<K, V>(cache: Memo<K, V>, key: K, compute: () => V): V {
  const known = cache.get(key);
  if (known !== undefined) return known;
  const outer = lowest,
    cuts = budgetCuts;
  lowest = Infinity;
  beginReads();
  const value = compute();
  const reads = propagateReads();
  if (lowest === Infinity && cuts === budgetCuts) cache.keep(key, value, reads);
  lowest = Math.min(lowest, outer);
  return value;
}

const MAX_NESTING = 48;
let budgetCuts = 0;

/** Marks `value` as a fallback, so that `cached` keeps nothing that is computed from it. */
export function markUncacheable<T>(value: T): T {
  budgetCuts++;
  return value;
}

/** The questions that are open. Those from `firstOwn` on were asked within the current query. */
const open: Question[] = [];
let firstOwn = 0;

type Question = number | string;

/** Runs `compute`, or gives `fallback` if that leads back to the same `question`. */
export function unlessCircular<T>(question: Question, fallback: T, compute: () => T): T {
  if (open.includes(question, firstOwn)) return markUncacheable(fallback);
  open.push(question);
  const value = compute();
  open.pop();
  return value;
}

/** Runs `compute`, or gives `fallback` where types recurse through each other without end. */
export function bounded<T>(fallback: T, compute: () => T, cost = 1): T {
  if (nesting >= MAX_NESTING) return markUncacheable(fallback);
  nesting += cost;
  const value = compute();
  nesting -= cost;
  return value;
}
