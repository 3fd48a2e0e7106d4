/**
 * The processes that read repositories. They hold no secret, can be killed at any moment, and live
 * from job to job, so that typeshed, packages and unchanged files stay parsed.
 */
import { fork, type ChildProcess } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { inheritedVariables } from "../system/child-variables.js";
import { MEGABYTE } from "../system/disk-usage.js";
import { Refusal } from "../system/failure.js";
import { unlessAborted } from "../system/signals.js";
import type {
  CheckAnswer,
  FromChecker,
  ProvidePackages,
  CheckRequest,
  ToChecker,
} from "./checker-protocol.js";
import type { WorkerContext } from "./services.js";

const MAX_DEATHS = 3;
/** A process that keeps more than this share of its cap would leave the next job too little. */
const MAX_IDLE_MEMORY_SHARE = 0.6;
/** Each thread parses and infers the shared modules again, in memory of its own. */
const MEGABYTES_PER_THREAD = 1024;

/** The comparison itself threw: the repository is at fault, or our cache of it. */
export class CheckFailure extends Error {}

type Reply =
  | Exclude<FromChecker, { kind: "packages" }>
  | { readonly kind: "no-packages"; readonly cause: unknown; readonly residentBytes: number }
  | { readonly kind: "died"; readonly how: string };

interface CheckerProcess {
  readonly process: ChildProcess;
  /** The repository that it checked last. */
  warmFor?: string;
}

export class CheckerPool {
  private readonly idle = new Set<CheckerProcess>();
  private busy = 0;

  constructor(private readonly context: WorkerContext) {
    this.idle.add(this.spawn());
  }

  async run(
    request: CheckRequest,
    providePackages: ProvidePackages,
    signal: AbortSignal,
  ): Promise<CheckAnswer> {
    const { options, log, metrics } = this.context;
    const megabytes = options.jobMemoryMegabytes;
    for (let deaths = 1; ; deaths++) {
      const threads = deaths === 1 && !request.isWarmUp ? this.spareThreads() : 1;
      signal.throwIfAborted();
      const idle = deaths === 1 ? [...this.idle] : [];
      const checker =
        idle.find(({ warmFor }) => warmFor === request.gitDirectory) ?? idle[0] ?? this.spawn();
      this.idle.delete(checker);
      metrics.cache.inc({
        cache: "checker",
        result: checker.warmFor === request.gitDirectory ? "hit" : "miss",
      });

      let reply: Reply | undefined;
      this.busy++;
      try {
        reply = await unlessAborted(
          signal,
          sendRequest(checker.process, { ...request, threads }, providePackages),
        );
      } finally {
        this.busy--;
        const isReusable =
          (reply?.kind === "answer" || reply?.kind === "no-packages") &&
          reply.residentBytes < megabytes * MEGABYTE * MAX_IDLE_MEMORY_SHARE;
        if (isReusable && this.idle.size < options.concurrency) this.idle.add(checker);
        else kill(checker.process);
      }
      switch (reply.kind) {
        case "answer":
          checker.warmFor = request.gitDirectory;
          return reply.answer;
        case "no-packages":
          checker.warmFor = request.gitDirectory;
          throw reply.cause;
        case "error":
          throw reply.isInSettings ? new Refusal(reply.message) : new CheckFailure(reply.message);
        case "out-of-memory":
          // Only a fresh process with one thread proves that the job is too large. Others retry.
          if (checker.warmFor === undefined && threads === 1)
            throw new Refusal(
              `The check needs more than the limit of ${megabytes} MB of memory ` +
                "(TYPEGATE_JOB_MEMORY_MB).",
            );
          break;
        case "died":
          log.warn({ how: reply.how }, "A checker process died");
          if (deaths >= MAX_DEATHS)
            throw new Refusal(
              `The checker died ${deaths} times on this commit, the last time with ${reply.how}.`,
            );
      }
    }
  }

  close(): void {
    for (const { process } of this.idle) kill(process);
    this.idle.clear();
  }

  /** A large check may use the cores of the slots that are free when it starts. */
  private spareThreads(): number {
    const { concurrency, jobMemoryMegabytes } = this.context.options;
    const cores = Math.min(concurrency, availableParallelism()) - this.busy;
    return Math.max(1, Math.min(cores, Math.floor(jobMemoryMegabytes / MEGABYTES_PER_THREAD)));
  }

  private spawn(): CheckerProcess {
    const { options, log } = this.context;
    const child = fork(
      fileURLToPath(new URL("./checker-process-worker.js", import.meta.url)),
      [`${options.jobMemoryMegabytes}`],
      {
        env: inheritedVariables(["PATH", "SYSTEMROOT"]),
        execArgv: [],
        stdio: ["ignore", "ignore", "inherit", "ipc"],
        // In a group of its own, it is spared the terminal's Ctrl-C and can be killed with its
        // children.
        detached: true,
      },
    );
    const checker = { process: child };
    child.on("error", (err) => log.warn({ err }, "Checker process error"));
    child.on("exit", () => this.idle.delete(checker));
    log.info({ checker: child.pid }, "Checker started");
    return checker;
  }
}

function sendRequest(
  child: ChildProcess,
  request: CheckRequest,
  providePackages: ProvidePackages,
): Promise<Reply> {
  let removeListeners = (): void => undefined;
  return new Promise<Reply>((resolve) => {
    let packageFailure: { cause: unknown } | undefined;
    const died = (how: string): void => resolve({ kind: "died", how });
    const onClose = (code: number | null, signal: string | null): void =>
      died(signal ?? `status ${code}`);
    // A broken pipe only shows that the process is exiting. Its exit status gives the cause.
    const onSent = (error: Error | null): void => {
      if (!error) return;
      if (child.pid === undefined) died(error.message);
      else if (child.exitCode === null && child.signalCode === null) kill(child);
      else onClose(child.exitCode, child.signalCode);
    };
    const send = (message: ToChecker): void => void child.send(message, onSent);
    const onMessage = (message: FromChecker): void => {
      if (message.kind === "error" && packageFailure)
        resolve({ ...packageFailure, kind: "no-packages", residentBytes: message.residentBytes });
      else if (message.kind !== "packages") resolve(message);
      else
        providePackages(message.dependencies, message.target).then(
          (installed) => send({ kind: "installed", id: message.id, installed }),
          // The checker is not at fault, so it is told to stop and is kept for the next try.
          (cause: unknown) => {
            packageFailure = { cause };
            send({ kind: "no-packages", id: message.id });
          },
        );
    };
    child.on("close", onClose).on("message", onMessage);
    removeListeners = () => void child.off("close", onClose).off("message", onMessage);
    send({ kind: "check", request });
  }).finally(() => removeListeners());
}

function kill(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {
    child.kill("SIGKILL");
  }
}
