/** A thread that helps with a large check. */
import { parentPort, workerData } from "node:worker_threads";
import { SourceCache } from "../../checker/modules/sources.js";
import type { Blobs } from "../git/blobs.js";
import { type Work, workThrough } from "./batches.js";
import { openSubject } from "./subject.js";

const work = workerData as Work;
const sources = new SourceCache();
const blobs: Blobs = new Map();
for (const result of workThrough(
  work,
  work.subjects.map((subject) => openSubject(subject, sources, blobs)),
))
  parentPort?.postMessage(result);
