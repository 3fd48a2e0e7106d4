/**
 * Keeps the caches within their budget, and deletes those of repositories that are no longer ours.
 */
import type { CacheDirectory } from "../system/cache-directory.js";
import { MEGABYTE } from "../system/disk-usage.js";
import type { WorkerServices } from "./services.js";

/**
 * Longer than an unused cache is kept, so a worker that was down finds the note or has no cache.
 */
const FORGET_TTL_MS = 20 * 86_400_000;

/** Deletes the caches here now. Other workers find the note at their next sweep. */
export async function forget(
  services: WorkerServices,
  installation: number,
  repositoryIds: readonly number[] | undefined,
): Promise<void> {
  for (const name of repositoryIds?.map((id) => `${installation}-${id}`) ?? [`${installation}`])
    await services.queue.note(`forget:${name}`, `${Date.now()}`, FORGET_TTL_MS);
  await deleteForgotten(services, services.cache);
  await services.cache.visitAbandoned((cache) => deleteForgotten(services, cache));
}

export async function sweep(services: WorkerServices): Promise<void> {
  const tidy = async (cache: CacheDirectory): Promise<number> => {
    const used = await cache.evict(() => services.options.cacheMegabytes * MEGABYTE);
    await deleteForgotten(services, cache);
    return used;
  };
  services.metrics.cacheBytes.set(await tidy(services.cache));
  await services.cache.visitAbandoned(tidy);
  await services.repositories.repack();
}

/** For a disk that is full before the budget is. */
export async function makeRoom({ cache }: WorkerServices): Promise<void> {
  await cache.evict((used) => used / 2);
}

async function deleteForgotten({ queue }: WorkerServices, cache: CacheDirectory): Promise<void> {
  for (const { name, path, usedAt } of await cache.entries("repositories")) {
    const notes = await Promise.all(
      [name, name.split("-")[0]].map((key) => queue.recall(`forget:${key}`)),
    );
    // A repository that was added again has been used since.
    if (
      notes.some(
        (forgottenAt) => forgottenAt !== undefined && Number(forgottenAt) >= Math.floor(usedAt),
      )
    )
      await cache.remove(path);
  }
}
