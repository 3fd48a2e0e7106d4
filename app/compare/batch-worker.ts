/** A thread that helps with a large check. */
import { parentPort, workerData } from "node:worker_threads";
import { SourceCache } from "../../checker/modules/sources.js";
import { type Work, workThrough } from "./batches.js";
import { openSnapshot } from "./snapshots.js";

const work = workerData as Work;
for (const result of workThrough(work, openSnapshot(work.snapshot, new SourceCache())))
  parentPort?.postMessage(result);
