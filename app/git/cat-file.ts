/** Reads blobs, many with one process. */
import { spawnSync, type SpawnSyncReturns } from "node:child_process";

/** Contents by blob id. Trees of one repository can share it. */
export type Blobs = Map<string, Uint8Array>;

/** Keeps git from downloading missing blobs. Older versions know only the second variable. */
export const OFFLINE = { GIT_NO_LAZY_FETCH: "1", GIT_ALLOW_PROTOCOL: "none" };

/** Keeps the blobs that are whole in the output of `git cat-file --batch`. */
export function parseBatchOutput(stdout: Buffer, into: Blobs): void {
  for (let offset = 0, end; (end = stdout.indexOf(10, offset)) >= 0;) {
    const [id = "", , size] = stdout.toString("latin1", offset, end).split(" ");
    offset = end + 1;
    if (size === undefined) continue;
    const next = offset + Number(size) + 1;
    if (next <= stdout.length) into.set(id, stdout.subarray(offset, next - 1));
    offset = next;
  }
}

function runGit(
  directory: string,
  args: readonly string[],
  ids: readonly string[],
  variables: Readonly<Record<string, string>>,
): SpawnSyncReturns<Buffer> {
  return spawnSync("git", args, {
    cwd: directory,
    env: { ...process.env, ...variables },
    input: ids.map((id) => `${id}\n`).join(""),
    maxBuffer: Infinity,
  });
}

/**
 * Keeps the blobs that came whole, and returns git's error message if it stopped early. In a
 * partial clone it stops at the first blob that it cannot download.
 */
export function readBatch(
  directory: string,
  ids: readonly string[],
  into: Blobs,
  variables: Readonly<Record<string, string>>,
): string | undefined {
  const { stdout, stderr, status, error } = runGit(
    directory,
    ["cat-file", "--batch"],
    ids,
    variables,
  );
  if (status === null) return error?.message ?? "git was killed";
  parseBatchOutput(stdout, into);
  return status === 0 ? undefined : stderr.toString().trim();
}

/** Like `readBatch`, for those of `ids` that `into` lacks. Git is not started for none. */
export const readMissing: typeof readBatch = (directory, ids, into, variables) => {
  const missing = ids.filter((id) => !into.has(id));
  return missing.length ? readBatch(directory, missing, into, variables) : undefined;
};

/** Those of `ids` that the repository has, found without a download. Nothing if git cannot tell. */
export function presentAmong(directory: string, ids: readonly string[]): Set<string> | undefined {
  const { stdout, status } = runGit(
    directory,
    ["rev-list", "--objects", "--ignore-missing", "--missing=allow-any", "--stdin"],
    ids,
    OFFLINE,
  );
  return status === 0 ? new Set(stdout.toString().match(/^\w+/gm)) : undefined;
}
