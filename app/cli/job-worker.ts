/** The thread in which `check`, `diff` and `replay` run. */
import { availableParallelism } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { VERSION } from "../build.js";
import { check } from "./check.js";
import { diff } from "./diff.js";
import type { DiffInput } from "./diff-input.js";
import type { ThreadMessage, CommandResult, FetchReply, ThreadData } from "./protocol.js";
import { replay } from "./replay.js";
import type { Setup } from "./setup.js";

/** Every thread parses the stubs and the shared modules again, so more than these gain little. */
const MAX_THREADS = 8;

const { invocation, cacheDirectory } = workerData as ThreadData;
const { flags } = invocation;
const send = (message: ThreadMessage): void => parentPort?.postMessage(message);
const receive = <T>(): Promise<T> => new Promise((resolve) => parentPort?.once("message", resolve));

/** How many comparisons have ended. Each one gets its own environment of fetched types. */
let comparisonIndex = 0;

const setup: Setup = {
  threads: flags.threads ?? Math.min(availableParallelism(), MAX_THREADS),
  // An explicit `--threads` is honoured, however small the project.
  filesPerThread: flags.threads && 1,
  cacheDirectory,
  // Only one request is in flight at a time, so a reply needs no id.
  async fetchTypes(...fetch) {
    send({ fetch, comparisonIndex });
    const reply = await receive<FetchReply>();
    if ("failure" in reply) throw new Error(reply.failure);
    return reply;
  },
  onStep: (done, total, step) => {
    comparisonIndex = done;
    send({ done, total, step });
  },
  onProgress: (done, total) => {
    send({ done, total });
  },
  style: { format: flags.outputFormat, colour: flags.color === "always", version: VERSION },
};

async function run(): Promise<CommandResult> {
  switch (invocation.command) {
    case "check":
      return check(invocation.paths, invocation.flags, setup);
    case "diff":
      return diff(invocation.flags, await receive<DiffInput>(), setup);
    case "replay":
      return replay(invocation.flags, setup);
  }
}

// A rejection ends the thread with its error, which the command line prints.
void run().then(send);
