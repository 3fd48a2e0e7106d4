/** Runs a command in the daemon or in a thread, shows its progress and prints its result. */
import { appendFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../system/failure.js";
import { runInDaemon, wantsDaemon } from "./daemon/client.js";
import type {
  CommandResult,
  FetchReply,
  FetchTypes,
  Invocation,
  Job,
  JobRunner,
  RunningJob,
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

/** Downloads and progress stay in this process, wherever the job runs. */
function attend(job: Job, runner: JobRunner): Promise<CommandResult> {
  const progress = new Progress();
  let fetcher: Promise<() => FetchTypes> | undefined;
  let current: { comparisonIndex: number; fetchTypes: FetchTypes } | undefined;
  let downloads = 0;
  const answer = async (
    question: Parameters<FetchTypes>,
    comparisonIndex: number,
  ): Promise<FetchReply> => {
    fetcher ??= import("./fetch-types.js").then(({ typeFetcher }) =>
      typeFetcher(job.cacheDirectory, () => {
        progress.say(`Fetching the types of dependencies (${++downloads})`);
      }),
    );
    if (current?.comparisonIndex !== comparisonIndex)
      current = { comparisonIndex, fetchTypes: (await fetcher)() };
    return current
      .fetchTypes(...question)
      .catch((error: unknown) => ({ failure: messageOf(error) }));
  };
  let running: RunningJob | undefined;
  return new Promise<CommandResult>((resolve, reject) => {
    running = runner(job, {
      onFailure: reject,
      onMessage(message) {
        if ("output" in message) resolve(message);
        else if ("failure" in message) reject(new Error(message.failure));
        else if ("fetch" in message)
          answer(message.fetch, message.comparisonIndex).then(running?.reply, reject);
        else if (message.step === undefined) progress.show(message.done, message.total);
        else progress.step(message.done, message.total, message.step);
      },
    });
  }).finally(() => {
    progress.clear();
    running?.end();
  });
}

export async function launch({ flags, ...rest }: Invocation): Promise<void> {
  const color = flags.color === "auto" ? (prefersColour() ? "always" : "never") : flags.color;
  const invocation = { ...rest, flags: { ...flags, color } } as Invocation;
  const job = { invocation, cacheDirectory: flags.cache ? cacheLocation() : undefined };
  const runHere = async (): Promise<CommandResult> =>
    attend(job, (await import("./job-thread.js")).runInThread);
  // A failure may be the daemon's own, such as git's asking for a password without a terminal.
  const { output, passes, summary } = await (wantsDaemon(invocation)
    ? attend(job, runInDaemon).catch(runHere)
    : runHere());
  if (summary) appendFileSync(summary.file, summary.text);
  process.exitCode = passes ? 0 : 1;
  process.stdout.write(output);
}
