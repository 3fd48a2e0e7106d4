/** Runs a job in a thread of this process. */
import { Worker, type WorkerOptions } from "node:worker_threads";
import { CHECKER_LIMITS } from "../compare/threads.js";
import type { JobRunner } from "./protocol.js";

export const startJobThread = (options: WorkerOptions = {}): Worker =>
  new Worker(new URL("./job-worker.cjs", import.meta.url), {
    ...options,
    resourceLimits: CHECKER_LIMITS,
  });

const OUT_OF_MEMORY =
  "Out of memory. Raise the limit with NODE_OPTIONS=--max-old-space-size=MEGABYTES, " +
  "or exclude generated files.";

export const runInThread: JobRunner = (job, { onMessage, onFailure }) => {
  const worker = startJobThread();
  const { invocation } = job;
  // The thread takes as long to start as git does to list the trees.
  if (invocation.command === "diff")
    import("./diff-input.js")
      .then(({ readDiffInput }) => readDiffInput(invocation.flags))
      .then((diffInput) => {
        worker.postMessage({ ...job, diffInput });
      }, onFailure);
  else worker.postMessage(job);
  worker.on("message", onMessage);
  worker.on("error", (error: NodeJS.ErrnoException) => {
    onFailure(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? new Error(OUT_OF_MEMORY) : error);
  });
  worker.on("exit", () => {
    onFailure(new Error("The check stopped without a result"));
  });
  return {
    reply: (reply) => {
      worker.postMessage(reply);
    },
    end: () => void worker.terminate(),
  };
};
