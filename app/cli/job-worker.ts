/** The thread in which `check`, `diff` and `replay` run. The daemon gives it one after another. */
import { availableParallelism } from "node:os";
import { parentPort } from "node:worker_threads";
import { VERSION } from "../build.js";
import { messageOf } from "../system/failure.js";
import { check } from "./check.js";
import { diff } from "./diff.js";
import { readDiffInput } from "./diff-input.js";
import type { ThreadMessage, CommandResult, FetchReply, Job } from "./protocol.js";
import { replay } from "./replay.js";
import type { Setup } from "./setup.js";

/** Every thread parses the stubs and the shared modules again, so more than these gain little. */
const MAX_THREADS = 8;

const send = (message: ThreadMessage): void => parentPort?.postMessage(message);
const receive = <T>(): Promise<T> => new Promise((resolve) => parentPort?.once("message", resolve));

function setupOf({ invocation: { flags }, cacheDirectory }: Job, isWarm: boolean): Setup {
  /** How many comparisons have ended. Each one gets its own environment of fetched types. */
  let comparisonIndex = 0;
  return {
    threads: flags.threads ?? Math.min(availableParallelism(), MAX_THREADS),
    // An explicit `--threads` is honoured, however small the project.
    filesPerThread: flags.threads && 1,
    isWarm,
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
}

async function run({ invocation, diffInput }: Job, setup: Setup): Promise<CommandResult> {
  switch (invocation.command) {
    case "check":
      return check(invocation.paths, invocation.flags, setup);
    case "diff":
      return diff(invocation.flags, diffInput ?? (await readDiffInput(invocation.flags)), setup);
    case "replay":
      return replay(invocation.flags, setup);
  }
}

async function serve(): Promise<never> {
  for (let isWarm = false; ; isWarm = true) {
    const job = await receive<Job>();
    send(
      await run(job, setupOf(job, isWarm)).catch((error: unknown) => ({
        failure: messageOf(error),
      })),
    );
  }
}

void serve();
