/**
 * One process to a directory. The lock of a process that was killed is free at once on the same
 * host, where its id can be looked up. From another container it is free once it is no longer
 * renewed.
 */
import { mkdir, readFile, rm, stat, utimes, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { hasCode } from "./failure.js";

const RENEW_MS = 2000;
export const LOCK_STALE_MS = 20_000;

export type Unlock = () => Promise<void>;

/** Resolves to nothing if a living process holds the directory. */
export async function lockDirectory(directory: string): Promise<Unlock | undefined> {
  await mkdir(directory, { recursive: true, mode: 0o700 });
  const path = join(directory, "lock");
  if (!(await create(path))) {
    if (await isHeld(path)) return undefined;
    await rm(path, { force: true });
    if (!(await create(path))) return undefined;
  }
  const renew = (): void => void utimes(path, new Date(), new Date()).catch(() => undefined);
  const timer = setInterval(renew, RENEW_MS).unref();
  return async () => {
    clearInterval(timer);
    await rm(path, { force: true });
  };
}

async function create(path: string): Promise<boolean> {
  try {
    await writeFile(path, `${process.pid} ${hostname()}`, { flag: "wx" });
    return true;
  } catch (error) {
    if (hasCode(error, "EEXIST")) return false;
    throw error;
  }
}

async function isHeld(path: string): Promise<boolean> {
  try {
    if (Date.now() - (await stat(path)).mtimeMs > LOCK_STALE_MS) return false;
    const [pid, host] = (await readFile(path, "utf8")).split(" ");
    if (host !== hostname()) return true;
    // A restarted container gives the new process the id of the old one.
    return Number(pid) !== process.pid && process.kill(Number(pid), 0);
  } catch (error) {
    return hasCode(error, "EPERM");
  }
}
