/** Keeps the traits of files between runs, so that only edited files are read for them. */
import { join } from "node:path";
import { stampOf } from "../../checker/incremental/input-log.js";
import type { FileSystem } from "../../checker/modules/file-system.js";
import type { TraitCache, Traits } from "../../checker/project/traits.js";
import type { Store } from "./store.js";

export class CachedTraits {
  private readonly key: readonly string[];
  private readonly stored: ReadonlyMap<string, Traits>;
  private readonly used = new Map<string, Traits>();
  private isDirty = false;

  /** `project` is the folder or the repository. */
  constructor(
    private readonly cache: Store,
    project: string,
  ) {
    this.key = ["traits", project];
    const text = cache.get(this.key)?.toString() ?? "[]";
    this.stored = new Map(JSON.parse(text) as [string, Traits][]);
  }

  cacheFor(fs: FileSystem): TraitCache {
    return (path, read) => {
      const key = `${fs.contentId?.(path) ?? stampOf(join(fs.folder ?? "", path))} ${path}`;
      const known = this.used.get(key) ?? this.stored.get(key);
      const traits = known ?? read();
      this.isDirty ||= !known;
      this.used.set(key, traits);
      return traits;
    };
  }

  /** Only what this run has used is kept, which bounds the entry. */
  save(): void {
    if (this.isDirty) this.cache.set(this.key, [Buffer.from(JSON.stringify([...this.used]))]);
  }
}
