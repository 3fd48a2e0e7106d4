/** Runs a job in its thread, shows its progress and prints its outcome. */
import { Worker } from "node:worker_threads";
import { CHECKER_LIMITS } from "../compare/threads.js";
import type { Job, Message, Outcome } from "./job.js";
import { Progress } from "./progress.js";

function prefersColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : process.stdout.isTTY && TERM !== "dumb");
}

export async function runJob(job: Job): Promise<void> {
  const color =
    job.flags.color === "auto" ? (prefersColour() ? "always" : "never") : job.flags.color;
  const worker = new Worker(new URL("./job-worker.js", import.meta.url), {
    workerData: { ...job, flags: { ...job.flags, color } },
    resourceLimits: CHECKER_LIMITS,
  });
  const progress = new Progress();
  const { output, passes } = await new Promise<Outcome>((resolve, reject) => {
    worker.on("message", (message: Message) => {
      if ("output" in message) resolve(message);
      else progress.show(message.done, message.total);
    });
    worker.on("error", (error: NodeJS.ErrnoException) => {
      reject(
        error.code === "ERR_WORKER_OUT_OF_MEMORY"
          ? new Error(
              "Out of memory. Raise the limit with NODE_OPTIONS=--max-old-space-size=MEGABYTES, or exclude generated files.",
            )
          : error,
      );
    });
    worker.on("exit", () => {
      reject(new Error("The check stopped without a result"));
    });
  }).finally(() => {
    progress.clear();
  });
  process.exitCode = passes ? 0 : 1;
  process.stdout.write(output);
}
