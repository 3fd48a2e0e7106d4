/**
 * Everything that can be fetched or computed again, under `cache/N` in the data directory. Each
 * process locks an N of its own, so what is in use is known in memory.
 *
 *     repositories/INSTALLATION-REPOSITORY/   git/ and results/ of one repository
 *     packages/NAME-VERSION-DIGEST/           the types of one wheel
 *     lookups/DIGEST/                         which wheel a requirement resolved to
 *     scratch/                                unfinished work
 */
import { randomUUID } from "node:crypto";
import { mkdir, readdir, rename, rm, stat, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { lockDirectory, type Unlock } from "./directory-lock.js";
import { sizeOf } from "./disk-usage.js";
import { hasCode, messageOf } from "./failure.js";

const KINDS = ["repositories", "packages", "lookups"] as const;
export type Kind = (typeof KINDS)[number];

const UNUSED_MS = 14 * 86_400_000;
const STAMP = ".used";

export interface Entry {
  readonly name: string;
  readonly path: string;
  readonly usedAt: number;
}

export class CacheDirectory {
  private readonly holds = new Map<string, number>();
  /** Measuring an entry is slow, so it is done again only after a use. */
  private readonly sizes = new Map<string, number>();
  private readonly removals = new Map<string, Promise<unknown>>();

  private constructor(
    private readonly root: string,
    readonly close: Unlock,
  ) {}

  /** Locks the first `cache/N` that no other process has locked. */
  static async claim(dataDirectory: string): Promise<CacheDirectory> {
    for (let slot = 0; ; slot++) {
      const cache = await CacheDirectory.tryOpen(join(dataDirectory, "cache", `${slot}`)).catch(
        (error: unknown) => {
          throw new Error(`TYPEGATE_DATA_DIR cannot be written to: ${messageOf(error)}`);
        },
      );
      if (cache) return cache;
    }
  }

  /** A folder that other processes may use too. It has no lock, so `evict` must not be called. */
  static shared(root: string): CacheDirectory {
    return new CacheDirectory(resolve(root), () => Promise.resolve());
  }

  private static async tryOpen(root: string): Promise<CacheDirectory | undefined> {
    const unlock = await lockDirectory(root);
    if (!unlock) return undefined;
    await rm(join(root, "scratch"), { recursive: true, force: true }).catch(() => undefined);
    return new CacheDirectory(root, unlock);
  }

  /** Visits the directories of processes that are gone, which nobody else would ever clean. */
  async visitAbandoned(visit: (cache: CacheDirectory) => Promise<unknown>): Promise<void> {
    for (const slot of await readdir(join(this.root, ".."))) {
      const root = join(this.root, "..", slot);
      const cache =
        root === this.root || !/^\d+$/.test(slot) ? undefined : await CacheDirectory.tryOpen(root);
      if (cache) await visit(cache).finally(cache.close);
    }
  }

  pathOf(kind: Kind, name: string): string {
    return join(this.root, kind, name);
  }

  /** Creates the entry if need be, and keeps it from eviction until the result is called. */
  async hold(path: string): Promise<() => void> {
    this.holds.set(path, (this.holds.get(path) ?? 0) + 1);
    const release = (): void => {
      const count = (this.holds.get(path) ?? 1) - 1;
      if (count > 0) this.holds.set(path, count);
      else this.holds.delete(path);
      this.sizes.delete(path);
    };
    try {
      await this.removals.get(path);
      await mkdir(path, { recursive: true });
      await writeFile(join(path, STAMP), new Date().toISOString());
      return release;
    } catch (error) {
      release();
      throw error;
    }
  }

  isHeld(path: string): boolean {
    return this.holds.has(path);
  }

  async scratch(): Promise<string> {
    const path = join(this.root, "scratch", randomUUID());
    await mkdir(path, { recursive: true });
    return path;
  }

  /** Moves `path` away first, so that nobody ever finds half of it, even after a crash. */
  async remove(path: string): Promise<void> {
    const trash = join(this.root, "scratch", randomUUID());
    const moved = mkdir(join(trash, ".."), { recursive: true })
      .then(() => rename(path, trash))
      .catch((error: unknown) =>
        hasCode(error, "ENOENT") ? undefined : rm(path, { recursive: true, force: true }),
      );
    this.removals.set(path, moved);
    this.sizes.delete(path);
    await moved.finally(() => this.removals.delete(path));
    await rm(trash, { recursive: true, force: true, maxRetries: 3 });
  }

  async entries(kind: Kind): Promise<Entry[]> {
    const entries: Entry[] = [];
    for (const name of await readdir(join(this.root, kind)).catch(() => [])) {
      const path = this.pathOf(kind, name);
      entries.push({
        name,
        path,
        usedAt: (await stat(join(path, STAMP)).catch(() => undefined))?.mtimeMs ?? 0,
      });
    }
    return entries;
  }

  /** Evicts the least recently used entries down to `budget`, and resolves to the bytes left. */
  async evict(budget: (used: number) => number): Promise<number> {
    const entries = (await Promise.all(KINDS.map((kind) => this.entries(kind))))
      .flat()
      .sort((a, b) => a.usedAt - b.usedAt);
    const sizes: number[] = [];
    for (const { path } of entries) {
      const size = this.sizes.get(path) ?? (await sizeOf(path));
      this.sizes.set(path, size);
      sizes.push(size);
    }
    let used = sizes.reduce((sum, size) => sum + size, 0);
    const allowed = budget(used);
    for (const [i, { path, usedAt }] of entries.entries()) {
      if (this.isHeld(path) || (used <= allowed && Date.now() - usedAt < UNUSED_MS)) continue;
      await this.remove(path);
      used -= sizes[i] ?? 0;
    }
    return used;
  }
}
