/** Periodic background work. */
import type { Logger } from "pino";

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
