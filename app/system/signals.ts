/** Cancellation, with the reason kept. */

/** Settles as `work` does, or rejects with the signal's reason as soon as it aborts. */
export async function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  let abort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    abort = () => reject(signal.reason as Error);
  });
  if (signal.aborted) abort();
  signal.addEventListener("abort", abort);
  try {
    return await Promise.race([aborted, work]);
  } finally {
    signal.removeEventListener("abort", abort);
  }
}

/** Runs `work` with a controller of its own, which also aborts when `parent` does. */
export async function underSignal<T>(
  parent: AbortSignal,
  work: (controller: AbortController) => Promise<T>,
): Promise<T> {
  parent.throwIfAborted();
  const controller = new AbortController();
  const forward = (): void => controller.abort(parent.reason);
  parent.addEventListener("abort", forward);
  try {
    return await work(controller);
  } catch (error) {
    // Libraries wrap an abort in errors of their own, which hide the reason.
    controller.signal.throwIfAborted();
    throw error;
  } finally {
    parent.removeEventListener("abort", forward);
  }
}
