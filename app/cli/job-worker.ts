/** The thread in which `check` and `diff` run. */
import { availableParallelism, homedir } from "node:os";
import { join } from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import { VERSION } from "../build.js";
import { check } from "./check.js";
import { diff } from "./diff.js";
import type { Job, Message } from "./job.js";
import type { Setup } from "./setup.js";

/** Every thread parses the stubs and the shared modules again, so more than these gain little. */
const MAX_THREADS = 8;

const job = workerData as Job;
const { flags } = job;
const { TYPEGATE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
const send = (message: Message): void => parentPort?.postMessage(message);

const setup: Setup = {
  threads: flags.threads ?? Math.min(availableParallelism(), MAX_THREADS),
  // Whoever names a number of threads gets them, however small the project.
  filesPerThread: flags.threads && 1,
  cacheDirectory: flags.cache
    ? TYPEGATE_CACHE_DIR ||
      join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "typegate")
    : undefined,
  onProgress: (done, total) => {
    send({ done, total });
  },
  style: { format: flags.outputFormat, colour: flags.color === "always", version: VERSION },
};

// A rejection ends the thread with its error, which the command line prints.
void (job.command === "check" ? check(job.paths, job.flags, setup) : diff(job.flags, setup)).then(
  send,
);
