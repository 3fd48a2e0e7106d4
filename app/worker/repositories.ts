/** The cached clone of each repository. One job at a time fetches; a damaged one is replaced. */
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { GitFailure, gitIn } from "../git/fetch-command.js";
import { DownloadTooLarge, RemoteFailure, type Remote } from "../git/fetch-remote.js";
import { fetchRevisions, type Fetched, type FetchRequest } from "../git/fetch.js";
import type { CacheDirectory } from "../system/cache-directory.js";
import { hasCode, isDiskFull, messageOf } from "../system/failure.js";
import { unlessAborted } from "../system/signals.js";

/** Each fetch adds a pack, and git searches them one by one. */
const MAX_PACKS = 64;
const REPACK_TIMEOUT_MS = 600_000;

export interface CachedRepository {
  readonly gitDirectory: string;
  readonly resultsDirectory: string;
  fetch(remote: Remote, wanted: FetchRequest, signal: AbortSignal): Promise<Fetched>;
  /** Deletes the cache if git finds it damaged, and resolves to whether it did. */
  discardIfDamaged(signal: AbortSignal): Promise<boolean>;
}

export class Repositories {
  private readonly writers = new Map<string, LimitFunction>();

  constructor(private readonly cache: CacheDirectory) {}

  async use<T>(
    installation: number,
    repositoryId: number,
    work: (repository: CachedRepository) => Promise<T>,
  ): Promise<T> {
    const path = this.cache.pathOf("repositories", `${installation}-${repositoryId}`);
    const gitDirectory = join(path, "git");
    const release = await this.cache.hold(path);
    try {
      return await work({
        gitDirectory,
        resultsDirectory: join(path, "results"),
        fetch: (remote, wanted, signal) =>
          unlessAborted(
            signal,
            this.exclusively(path, () => this.fetch(gitDirectory, remote, wanted, signal)),
          ),
        discardIfDamaged: (signal) =>
          this.exclusively(path, async () => {
            if (!existsSync(gitDirectory)) return true;
            const isSound = await gitIn(
              gitDirectory,
              signal,
            )(["fsck", "--no-dangling", "--no-progress"]).then(
              () => true,
              // fsck also objects to oddities in the history itself, which a new fetch would bring
              // back.
              (error: unknown) =>
                error instanceof GitFailure &&
                /^((error|warning) in (tree|commit|tag) .*\n|notice: .*\n)+$/.test(error.stderr),
            );
            signal.throwIfAborted();
            if (!isSound) await this.cache.remove(gitDirectory);
            return !isSound;
          }),
      });
    } finally {
      release();
    }
  }

  /** Merges the packs of the repositories that have many and are idle. */
  async repack(): Promise<void> {
    for (const { path } of await this.cache.entries("repositories")) {
      const gitDirectory = join(path, "git");
      const files = await readdir(join(gitDirectory, "objects/pack")).catch(() => []);
      if (
        files.filter((file) => file.endsWith(".pack")).length <= MAX_PACKS ||
        this.cache.isHeld(path)
      )
        continue;
      await this.exclusively(path, async () => {
        const git = gitIn(gitDirectory, AbortSignal.timeout(REPACK_TIMEOUT_MS));
        await git(["repack", "-a", "-d", "-n", "--no-write-bitmap-index"]).catch(() =>
          this.cache.remove(gitDirectory),
        );
      });
    }
  }

  private async fetch(
    gitDirectory: string,
    remote: Remote,
    wanted: FetchRequest,
    signal: AbortSignal,
  ): Promise<Fetched> {
    for (let isSecond = false; ; isSecond = true) {
      signal.throwIfAborted();
      try {
        return await fetchRevisions(gitDirectory, remote, wanted, signal);
      } catch (error) {
        // An oversized download must not stay on the disk.
        if (error instanceof DownloadTooLarge) await this.cache.remove(gitDirectory);
        const isLocal =
          error instanceof GitFailure || hasCode(error, "ENOENT") || hasCode(error, "ENOTDIR");
        if (!isLocal || isDiskFull(error)) throw error;
        if (isSecond)
          throw new RemoteFailure(`The repository could not be fetched: ${messageOf(error)}`);
        await this.cache.remove(gitDirectory);
      }
    }
  }

  private async exclusively<T>(path: string, work: () => Promise<T>): Promise<T> {
    const limit = this.writers.get(path) ?? pLimit(1);
    this.writers.set(path, limit);
    try {
      return await limit(work);
    } finally {
      setImmediate(() => {
        if (limit.activeCount + limit.pendingCount === 0 && this.writers.get(path) === limit)
          this.writers.delete(path);
      });
    }
  }
}
