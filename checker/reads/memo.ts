/**
 * Maps for values that are computed once. A hit notes what the value was computed from, which a
 * plain `Map` or variable would hide from every file but the first to ask.
 */
import { beginReads, note, propagateReads, type Read } from "./log.js";
import { currentReader, type Reader } from "./reader.js";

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
  /** The snapshot that the entries which read the project belong to. */
  private reader: Reader | undefined = undefined;

  constructor(private readonly entries: Entries<K, V> = new Map<K, Entry<V>>()) {}

  get(key: K): V | undefined {
    const entry = this.entries.get(key);
    if (!this.hasReads) return entry as V | undefined;
    if (entry === undefined) return this.ownCopy()?.get(key);
    if (!(entry instanceof Logged)) return entry;
    const copy = entry.reads.isOfProject ? this.ownCopy() : undefined;
    if (copy) return copy.get(key);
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

  keep(key: K, value: V, reads: Read | undefined): void {
    if (reads) this.hasReads = true;
    const copy = reads?.isOfProject ? this.claim() : undefined;
    if (copy) copy.keep(key, value, reads);
    else this.entries.set(key, reads && value !== undefined ? new Logged(value, reads) : value);
  }

  /** Takes this memo for the current snapshot's values, or gives its copy if another has it. */
  protected claim(): Memo<K, V> | undefined {
    this.reader ??= currentReader();
    return this.ownCopy();
  }

  private ownCopy(): Memo<K, V> | undefined {
    const reader = currentReader();
    return (this.reader ?? reader) === reader ? undefined : reader.copyOf(this, newMemo<K, V>);
  }
}

export const newMemo = <K, V>(): Memo<K, V> => new Memo();

class WeakMemo<K extends object, V> extends Memo<K, V> {
  protected override claim(): undefined {
    return undefined;
  }
}

/**
 * A memo that does not keep its keys alive, for values that follow from a piece of syntax or a
 * module alone. Every snapshot that has the key shares the value.
 */
export const weakMemo = <K extends object, V>(): Memo<K, V> =>
  new WeakMemo(new WeakMap<K, Entry<V>>());
