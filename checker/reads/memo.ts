/**
 * Maps for values that are computed once. A hit notes what the value was computed from, which a
 * plain `Map` or variable would hide from every file but the first to ask.
 */
import { beginReads, note, propagateReads, type Read, readsSoFar } from "./log.js";

class Logged<V> {
  constructor(
    readonly value: V,
    readonly reads: Read,
  ) {}
}

type Entry<V> = V | Logged<V>;

interface Entries<K, V> {
  get(key: K): Entry<V> | undefined;
  set(key: K, entry: Entry<V>): unknown;
}

/** A value of `undefined` is not kept. */
export class Memo<K, V> {
  /** While false, `get` skips its `instanceof` test. Memos about typeshed record no reads. */
  private hasReads = false;

  constructor(private readonly entries: Entries<K, V> = new Map<K, Entry<V>>()) {}

  get(key: K): V | undefined {
    const entry = this.entries.get(key);
    if (!this.hasReads || !(entry instanceof Logged)) return entry as V | undefined;
    note(entry.reads);
    return entry.value;
  }

  has(key: K): boolean {
    return this.get(key) !== undefined;
  }

  /** The value under `key`, created if it is missing. Use `cached` if it depends on inference. */
  ensure(key: K, create: () => V): V {
    const known = this.get(key);
    if (known !== undefined) return known;
    beginReads();
    const value = create();
    this.keep(key, value, propagateReads());
    return value;
  }

  /**
   * The value is assumed to depend on all that the running computation has read, so more files are
   * checked again after a change than with `ensure` or `cached`.
   */
  set(key: K, value: V): void {
    this.keep(key, value, readsSoFar());
  }

  keep(key: K, value: V, reads: Read | undefined): void {
    if (reads) this.hasReads = true;
    this.entries.set(key, reads && value !== undefined ? new Logged(value, reads) : value);
  }
}

export const newMemo = <K, V>(): Memo<K, V> => new Memo();

/** A memo that does not keep its keys alive. */
export const weakMemo = <K extends object, V>(): Memo<K, V> => new Memo(new WeakMap<K, Entry<V>>());
