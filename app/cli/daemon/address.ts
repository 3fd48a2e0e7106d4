/**
 * This folder is the daemon: a process that stays after `typegate diff` has ended, and runs the
 * next ones with code that V8 has optimised and libraries that are inferred. `client.ts` starts it
 * and talks to it, `daemon-worker.ts` is the process, and `messages.ts` is what passes between.
 * It only saves time: a command that it does not finish runs in its own process.
 *
 * This file says where the daemon listens.
 */
import { lstatSync, mkdirSync, readlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hashOfInput } from "../../../checker/reads/log.js";

/** macOS allows 103 bytes, and Node cuts a longer path short without a word. */
const MAX_SOCKET_BYTES = 103;

function mountNamespace(): string {
  try {
    return readlinkSync("/proc/self/ns/mnt");
  } catch {
    return "";
  }
}

/** What the daemon cannot take over from a caller: its Node, its rights, and the files it sees. */
export const processIdentity = (): string =>
  JSON.stringify([
    new URL(".", import.meta.url).href,
    process.execPath,
    process.version,
    process.env["NODE_OPTIONS"] ?? "",
    process.getegid?.(),
    process.getgroups?.(),
    mountNamespace(),
  ]);

/** A caller sends its variables, so the folder must be one that no other user can enter. */
function privateFolder(user: number): string | undefined {
  const folder = join(process.env["XDG_RUNTIME_DIR"] || tmpdir(), `typegate-${user}`);
  try {
    if (!lstatSync(folder, { throwIfNoEntry: false })) mkdirSync(folder, { mode: 0o700 });
    const stats = lstatSync(folder);
    return stats.isDirectory() && stats.uid === user && !(stats.mode & 0o077) ? folder : undefined;
  } catch {
    return undefined;
  }
}

/** `undefined` where there can be no daemon, as on Windows, which has no such rights. */
export function socketPath(): string | undefined {
  const user = process.geteuid?.();
  const folder = user === undefined ? undefined : privateFolder(user);
  const path = folder && join(folder, (hashOfInput(processIdentity(), "") >>> 0).toString(16));
  return path && Buffer.byteLength(path) <= MAX_SOCKET_BYTES ? path : undefined;
}
