/** Waiting for SIGTERM or SIGINT. */

/** Resolves when a long-running command is told to end. */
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
