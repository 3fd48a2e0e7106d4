/**
 * One process to a directory. The operating system keeps the lock, and frees it when its owner ends
 * in any way, so no lock is ever stale.
 */
import { mkdir, open } from "node:fs/promises";
import { join } from "node:path";

/** How long a server waits for the one that it replaces to end. */
export const LOCK_WAIT_MS = 20_000;

export type Unlock = () => Promise<void>;

/** Resolves to nothing if another process holds the directory. */
export async function lockDirectory(directory: string): Promise<Unlock | undefined> {
  // It is native code, which the commands that take no lock must not need.
  const { tryLock } = await import("fs-native-extensions");
  await mkdir(directory, { recursive: true, mode: 0o700 });
  // The file stays: if it were removed, two processes could each lock a file of that name.
  const file = await open(join(directory, "process.lock"), "a", 0o600);
  let isLocked = false;
  try {
    isLocked = tryLock(file.fd);
    return isLocked ? () => file.close() : undefined;
  } finally {
    if (!isLocked) await file.close();
  }
}
