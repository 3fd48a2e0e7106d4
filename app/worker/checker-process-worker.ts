/**
 * The main thread of a checker process. Checking blocks a thread and needs a deep stack, so it runs
 * in another, and this one stays free to watch the memory and to notice that the server is gone.
 */
import { Worker } from "node:worker_threads";
import { CHECKER_LIMITS } from "../compare/threads.js";
import type { FromChecker, ToChecker } from "./checker-protocol.js";

const WATCH_MS = 100;
const megabytes = Number(process.argv[2]);

const send = (message: FromChecker, then?: () => void): void =>
  void process.send?.(message, () => then?.());
// An orderly exit would wait for the thread, which may be inside a call to git.
const die = (): void => void process.kill(process.pid, "SIGKILL");
const outOfMemory = (): void => send({ kind: "out-of-memory" }, die);

const thread = new Worker(new URL("./checker-thread-worker.cjs", import.meta.url), {
  // Below the cap, so that the heap is collected hard before the process is given up.
  resourceLimits: { ...CHECKER_LIMITS, maxOldGenerationSizeMb: megabytes * 0.8 },
});
thread.on("message", (message: FromChecker) => send(message));
thread.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "ERR_WORKER_OUT_OF_MEMORY") outOfMemory();
  else throw error;
});
process.on("message", (message: ToChecker) => thread.postMessage(message));
process.on("disconnect", die);
if (!process.connected) die();

// The heap's limit does not cover buffers, and file contents are buffers.
setInterval(() => {
  if (process.memoryUsage.rss() > megabytes * 1024 * 1024) outOfMemory();
}, WATCH_MS);
