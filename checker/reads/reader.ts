/**
 * The snapshot that is being checked, as caches see it. Snapshots share what is inferred about
 * libraries, and so the caches that hold it. A value that read nothing of the project serves them
 * all. Any other serves only the snapshot that computed it, and each later one computes its own
 * in a copy of the cache.
 */
export class Reader {
  private readonly copies = new Map<object, object>();

  /** This snapshot's copy of a cache that another one has filled from its project. */
  copyOf<T extends object>(cache: T, create: () => T): T {
    let copy = this.copies.get(cache) as T | undefined;
    if (!copy) this.copies.set(cache, (copy = create()));
    return copy;
  }
}

let current = new Reader();

export const currentReader = (): Reader => current;

export function withReader<T>(reader: Reader, run: () => T): T {
  const outer = current;
  current = reader;
  try {
    return run();
  } finally {
    current = outer;
  }
}
