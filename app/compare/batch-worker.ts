/** A thread that helps with a large check. */
import { parentPort, workerData } from "node:worker_threads";
import { type ThreadWork, checkBatches } from "./batches.js";
import { openSnapshot } from "./snapshots.js";

const work = workerData as ThreadWork;
for (const result of checkBatches(work, openSnapshot(work.snapshot)))
  parentPort?.postMessage(result);
