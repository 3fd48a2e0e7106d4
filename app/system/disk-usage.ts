/** Measures folders, and stops work that makes one grow past a limit. */
import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import { underSignal } from "./signals.js";

export const MEGABYTE = 1024 * 1024;
const POLL_MS = 250;

/** Bytes in and under `path`. A file that is deleted meanwhile counts as 0. */
export async function sizeOf(path: string): Promise<number> {
  const stats = await lstat(path).catch(() => undefined);
  if (!stats?.isDirectory()) return stats?.size ?? 0;
  let total = stats.size;
  // One at a time, to leave Node's few I/O threads to the spool.
  for (const name of await readdir(path).catch(() => [])) total += await sizeOf(join(path, name));
  return total;
}

/** Runs `work`, and stops it with `refusal` once it has added more than `bytes` to `directory`. */
export async function underSizeLimit<T>(
  directory: string,
  bytes: number,
  refusal: Error,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const ceiling = (await sizeOf(directory)) + bytes;
  return underSignal(signal, async (controller) => {
    const measure = async (): Promise<void> => {
      if ((await sizeOf(directory)) > ceiling) controller.abort(refusal);
    };
    let measuring: Promise<unknown> | undefined;
    const timer = setInterval(
      () => void (measuring ??= measure().finally(() => (measuring = undefined))),
      POLL_MS,
    );
    try {
      const result = await work(controller.signal);
      await measure();
      controller.signal.throwIfAborted();
      return result;
    } finally {
      clearInterval(timer);
    }
  });
}
