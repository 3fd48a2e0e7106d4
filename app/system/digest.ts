/** The short hash in job ids, check runs and the names of cache entries. */
import { createHash } from "node:crypto";

/** A short name for some values. Job ids and check runs store it, so it must never change. */
export function digest(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 20);
}
