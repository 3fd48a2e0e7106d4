/** Runs a command in its thread, shows its progress and prints its result. */
import { homedir } from "node:os";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { CHECKER_LIMITS } from "../compare/threads.js";
import { messageOf } from "../system/failure.js";
import type {
  FetchTypes,
  Invocation,
  ThreadMessage,
  CommandResult,
  FetchReply,
  ThreadData,
} from "./protocol.js";
import { Progress } from "./progress.js";

function prefersColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  return !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : process.stdout.isTTY && TERM !== "dumb");
}

export function cacheLocation(): string {
  const { TYPEGATE_CACHE_DIR, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  return (
    TYPEGATE_CACHE_DIR ||
    join(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), ".cache"), "typegate")
  );
}

export async function runInThread(invocation: Invocation): Promise<void> {
  const cacheDirectory = invocation.flags.cache ? cacheLocation() : undefined;
  const color =
    invocation.flags.color === "auto"
      ? prefersColour()
        ? "always"
        : "never"
      : invocation.flags.color;
  const worker = new Worker(new URL("./job-worker.cjs", import.meta.url), {
    workerData: {
      invocation: { ...invocation, flags: { ...invocation.flags, color } } as Invocation,
      cacheDirectory,
    } satisfies ThreadData,
    resourceLimits: CHECKER_LIMITS,
  });
  const progress = new Progress();
  let fetcher: Promise<() => FetchTypes> | undefined;
  let current: { comparisonIndex: number; fetchTypes: FetchTypes } | undefined;
  let downloads = 0;
  const answer = async (
    question: Parameters<FetchTypes>,
    comparisonIndex: number,
  ): Promise<FetchReply> => {
    fetcher ??= import("./fetch-types.js").then(({ typeFetcher }) =>
      typeFetcher(cacheDirectory, () => {
        progress.say(`Fetching the types of dependencies (${++downloads})`);
      }),
    );
    if (current?.comparisonIndex !== comparisonIndex)
      current = { comparisonIndex, fetchTypes: (await fetcher)() };
    return current
      .fetchTypes(...question)
      .catch((error: unknown) => ({ failure: messageOf(error) }));
  };
  const { output, passes } = await new Promise<CommandResult>((resolve, reject) => {
    if (invocation.command === "diff")
      import("./diff-input.js")
        .then(({ readDiffInput }) => readDiffInput(invocation.flags))
        .then((input) => {
          worker.postMessage(input);
        }, reject);
    worker.on("message", (message: ThreadMessage) => {
      if ("output" in message) resolve(message);
      else if ("fetch" in message)
        answer(message.fetch, message.comparisonIndex).then((reply) => {
          worker.postMessage(reply);
        }, reject);
      else if (message.step === undefined) progress.show(message.done, message.total);
      else progress.step(message.done, message.total, message.step);
    });
    worker.on("error", (error: NodeJS.ErrnoException) => {
      reject(
        error.code === "ERR_WORKER_OUT_OF_MEMORY"
          ? new Error(
              "Out of memory. Raise the limit with " +
                "NODE_OPTIONS=--max-old-space-size=MEGABYTES, or exclude generated files.",
            )
          : error,
      );
    });
    worker.on("exit", () => {
      reject(new Error("The check stopped without a result"));
    });
  }).finally(() => {
    progress.clear();
    void worker.terminate();
  });
  process.exitCode = passes ? 0 : 1;
  process.stdout.write(output);
}
