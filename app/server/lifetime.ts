/** How a long-running command ends, and the chores that it repeats until then. */
import type { Logger } from "pino";

export function untilSignalled(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const signals = ["SIGTERM", "SIGINT"] as const;
    const stop = (signal: NodeJS.Signals): void => {
      // A second signal then ends the process at once, which loses nothing either.
      for (const name of signals) process.off(name, stop);
      resolve(signal);
    };
    for (const name of signals) process.on(name, stop);
  });
}

/** Runs `chore` now, and again `seconds` after each run ends. Returns what stops it. */
export function repeat(
  seconds: number,
  log: Logger,
  name: string,
  chore: () => Promise<void>,
): () => void {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const run = (): void => {
    void chore()
      .catch((err: unknown) => log.warn({ err }, `Could not ${name}`))
      .then(() => {
        if (!stopped) timer = setTimeout(run, seconds * 1000).unref();
      });
  };
  run();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
