/** Keeps the caches within their budget, and deletes those of repositories that are no longer ours. */
import { MEGABYTE } from "../server/config.js";
import type { CacheDirectory } from "./cache-directory.js";
import type { Workshop } from "./workshop.js";

/** Longer than an unused cache is kept, so a worker that was down either hears of it or has none. */
const FORGET_TTL_MS = 20 * 86_400_000;

/** Deletes the caches here now. Other workers find the note at their next sweep. */
export async function forget(
  shop: Workshop,
  installation: number,
  repositoryIds: readonly number[] | undefined,
): Promise<void> {
  for (const name of repositoryIds?.map((id) => `${installation}-${id}`) ?? [`${installation}`])
    await shop.queue.note(`forget:${name}`, `${Date.now()}`, FORGET_TTL_MS);
  await deleteForgotten(shop, shop.cache);
  await shop.cache.visitAbandoned((cache) => deleteForgotten(shop, cache));
}

export async function sweep(shop: Workshop): Promise<void> {
  const tidy = async (cache: CacheDirectory): Promise<number> => {
    const used = await cache.evict(() => shop.config.TYPEGATE_CACHE_MB * MEGABYTE);
    await deleteForgotten(shop, cache);
    return used;
  };
  shop.metrics.cacheBytes.set(await tidy(shop.cache));
  await shop.cache.visitAbandoned(tidy);
  await shop.repositories.repack();
}

/** For a disk that is full before the budget is. */
export async function makeRoom({ cache }: Workshop): Promise<void> {
  await cache.evict((used) => used / 2);
}

async function deleteForgotten({ queue }: Workshop, cache: CacheDirectory): Promise<void> {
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
