/**
 * The pieces of one file that a check can depend on, each under a key that is stable across edits.
 * `incremental/difference.ts` says which keys an edit changes.
 */
import { hashOfInput, note, Read } from "./log.js";

/** Every reader depends on this. It changes if an edit affects more than single names. */
export const STRUCTURE = "";
/** Changes with any edit. */
export const TEXT = "text";
/** After a scope's prefix: which names it has. */
export const ALL_NAMES = "?";
/** After a scope's prefix: all that it defines, apart from the bodies of its definitions. */
export const ALL_VALUES = "*";

/** `path` is "" for the module, and ".A.B" for the class `B` in the class `A`. */
export const namesPrefix = (path: string): string => `${path}.`;
/** For what the methods of the class assign through their first parameter. */
export const attributesPrefix = (path: string): string => `${path}@`;
/** For the list of names in the imports from one module. Each name also has its own key. */
export const importKey = (level: number, module = ""): string => `from ${level} ${module}`;
export const bodyKey = (path: string): string => `${path}()`;

export class FileReads {
  readonly structure: Read;
  private readonly always: readonly Read[];
  private readonly byKey = new Map<string, Read>();

  constructor(
    private readonly file: string,
    isOfProject = true,
  ) {
    this.structure = new Read(hashOfInput(file, STRUCTURE), [], isOfProject);
    this.always = [this.structure];
  }

  get text(): Read {
    return this.of(TEXT);
  }

  create(key: string): Read {
    return new Read(hashOfInput(this.file, key), this.always, this.structure.isOfProject);
  }

  of(key: string): Read {
    let read = this.byKey.get(key);
    if (!read) this.byKey.set(key, (read = this.create(key)));
    return read;
  }
}

/** A map that notes a read whenever it is iterated. */
export class LoggedMap<K, V> extends Map<K, V> {
  constructor(
    protected readonly reads: FileReads,
    private readonly keysKey: string,
    private readonly valuesKey: string,
  ) {
    super();
  }

  override get size(): number {
    note(this.reads.of(this.keysKey));
    return super.size;
  }

  override keys(): MapIterator<K> {
    note(this.reads.of(this.keysKey));
    return super.keys();
  }

  override values(): MapIterator<V> {
    note(this.reads.of(this.valuesKey));
    return super.values();
  }

  override entries(): MapIterator<[K, V]> {
    note(this.reads.of(this.valuesKey));
    return super.entries();
  }

  override [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }

  override forEach(visit: (value: V, key: K, map: Map<K, V>) => void): void {
    for (const [key, value] of this) visit(value, key, this);
  }
}

/** A map that also notes each name that is looked up in it, whether or not it is there. */
export class LoggedNames<V> extends LoggedMap<string, V> {
  private readonly byName = new Map<string, Read>();

  constructor(
    reads: FileReads,
    private readonly prefix: string,
  ) {
    super(reads, prefix + ALL_NAMES, prefix + ALL_VALUES);
  }

  override get(name: string): V | undefined {
    let read = this.byName.get(name);
    if (!read) this.byName.set(name, (read = this.reads.create(this.prefix + name)));
    note(read);
    return super.get(name);
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }
}
