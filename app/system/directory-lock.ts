/**
 * One process to a directory. The lock of a process that was killed is free at once on the same
 * host, where its id can be looked up. From another container it is free once it is no longer
 * renewed.
 */
import { randomUUID } from "node:crypto";
import { mkdir, readFile, rename, rm, stat, utimes, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { hasCode } from "./failure.js";

const RENEW_MS = 2000;
export const LOCK_STALE_MS = 20_000;

/** A restarted container gives the new process the id of the old one, so the id is not enough. */
const OWNER = `${process.pid} ${hostname()} ${randomUUID()}`;

export type Unlock = () => Promise<void>;

/** Resolves to nothing if a living process holds the directory. */
export async function lockDirectory(directory: string): Promise<Unlock | undefined> {
  await mkdir(directory, { recursive: true, mode: 0o700 });
  const path = join(directory, "lock");
  if (!(await acquire(path))) return undefined;
  const renew = (): void => void utimes(path, new Date(), new Date()).catch(() => undefined);
  const timer = setInterval(renew, RENEW_MS).unref();
  return async () => {
    clearInterval(timer);
    await rm(path, { force: true });
  };
}

/**
 * Two processes can find the same dead owner, and the slower must not remove the faster one's
 * lock. So a lock is replaced only by whoever holds a second one, which then takes its place.
 */
async function acquire(path: string): Promise<boolean> {
  if (await create(path)) return true;
  const next = `${path}.next`;
  if ((await stateOf(path)) === "held" || !(await acquire(next))) return false;
  if ((await stateOf(path)) === "abandoned") return rename(next, path).then(() => true);
  await rm(next, { force: true });
  return create(path);
}

async function create(path: string): Promise<boolean> {
  try {
    await writeFile(path, OWNER, { flag: "wx" });
    return true;
  } catch (error) {
    if (hasCode(error, "EEXIST")) return false;
    throw error;
  }
}

async function stateOf(path: string): Promise<"free" | "held" | "abandoned"> {
  try {
    if (Date.now() - (await stat(path)).mtimeMs > LOCK_STALE_MS) return "abandoned";
    const owner = await readFile(path, "utf8");
    const [pid, host] = owner.split(" ");
    if (owner === OWNER || host !== hostname()) return "held";
    return Number(pid) !== process.pid && process.kill(Number(pid), 0) ? "held" : "abandoned";
  } catch (error) {
    return hasCode(error, "ENOENT") ? "free" : hasCode(error, "EPERM") ? "held" : "abandoned";
  }
}
