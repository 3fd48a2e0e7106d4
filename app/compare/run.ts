/** Checks files of one snapshot, on several threads where that pays. */
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { type BatchResult, type FileToCheck, type ThreadWork, checkBatches } from "./batches.js";
import type { OpenSnapshot } from "./snapshots.js";
import { CHECKER_LIMITS } from "./threads.js";

export interface RunOptions {
  /** The most threads to use, this one included. The default is 1. */
  readonly threads?: number | undefined;
  /** The fewest files for each thread. A new thread first has to parse the stubs again. */
  readonly filesPerThread?: number | undefined;
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

const BATCH_SIZE = 4;
const FILES_PER_THREAD = 150;

export async function runChecks(
  snapshot: OpenSnapshot,
  wanted: readonly FileToCheck[],
  { threads: most = 1, filesPerThread = FILES_PER_THREAD, onProgress }: RunOptions,
  onResult: (result: BatchResult) => void,
): Promise<void> {
  if (!wanted.length) return;
  const batches: FileToCheck[][] = [];
  for (let i = 0; i < wanted.length; i += BATCH_SIZE) batches.push(wanted.slice(i, i + BATCH_SIZE));
  const threads = Math.max(1, Math.min(most, Math.floor(wanted.length / filesPerThread)));
  const claims = new Int32Array(new SharedArrayBuffer(4 * batches.length));
  const { files, plan, isRecorded } = snapshot;
  const workOf = (thread: number): ThreadWork => ({
    snapshot: { files, plan, isRecorded },
    batches,
    claims,
    first: Math.floor((thread * batches.length) / threads),
  });
  const helpers = Array.from(
    { length: threads - 1 },
    (_, i) =>
      new Worker(new URL("./batch-worker.cjs", import.meta.url), {
        workerData: workOf(i + 1),
        resourceLimits: CHECKER_LIMITS,
      }),
  );
  try {
    await new Promise<void>((resolve, reject) => {
      let done = 0;
      const take = (result: BatchResult): void => {
        onResult(result);
        done += result.files.length;
        onProgress?.(done, wanted.length);
        if (done === wanted.length) resolve();
      };
      for (const helper of helpers) helper.on("message", take).on("error", reject);
      (async () => {
        for (const result of checkBatches(workOf(0), snapshot)) {
          take(result);
          if (helpers.length) await setImmediate();
        }
      })().catch(reject);
    });
  } finally {
    claims.fill(1);
    for (const helper of helpers) void helper.terminate();
  }
}
