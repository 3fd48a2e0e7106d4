/** Checks files of one or two snapshots, from the cache where it can, and on several threads where that pays. */
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { type Batch, type BatchResult, type Work, workThrough } from "./batches.js";
import { hashOf, type Store } from "./store.js";
import type { OpenSubject } from "./subject.js";
import { CHECKER_LIMITS } from "./threads.js";
import { stampOf } from "./witness.js";

export interface RunOptions {
  /** The most threads to use, this one included. The default is 1. */
  readonly threads?: number | undefined;
  /** How many files make another thread worth its start, in which it parses the same stubs again. */
  readonly filesPerThread?: number | undefined;
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

export interface Request {
  readonly subject: OpenSubject;
  readonly paths: readonly string[];
}

const BATCH_SIZE = 4;
const FILES_PER_THREAD = 150;

interface Entry {
  readonly diagnostics: [string, Diagnostic[]][];
  readonly stamps: [string, string][];
}

/** What is known of one snapshot. */
class Results {
  readonly diagnostics: Map<string, Diagnostic[]>;
  private readonly stamps: Map<string, string>;
  private readonly key: unknown[];
  private isConsistent = true;

  constructor(
    { files, plan }: OpenSubject,
    private readonly store: Store,
  ) {
    this.key = [
      "diagnostics",
      plan,
      typeof files === "string"
        ? files
        : hashOf(
            [...files.blobIds]
              .map(([path, id]) => `${path}\0${id}`)
              .sort()
              .join("\0"),
          ),
    ];
    const entry = store.get(this.key) as Entry | undefined;
    const isFresh = entry?.stamps.every(([path, stamp]) => stampOf(path) === stamp);
    this.diagnostics = new Map(isFresh ? entry?.diagnostics : []);
    this.stamps = new Map(isFresh ? entry?.stamps : []);
  }

  add({ batch, diagnostics, stamps }: BatchResult): void {
    batch.paths.forEach((path, i) => this.diagnostics.set(path, diagnostics[i] ?? []));
    for (const [path, stamp] of stamps) {
      this.isConsistent &&= (this.stamps.get(path) ?? stamp) === stamp;
      this.stamps.set(path, stamp);
    }
  }

  /** A failure may have had a passing cause, so it is not kept. */
  save(): void {
    const diagnostics = [...this.diagnostics].filter(([, found]) =>
      found.every(({ rule }) => rule !== "internal-error"),
    );
    if (this.isConsistent)
      this.store.set(this.key, { diagnostics, stamps: [...this.stamps] } satisfies Entry);
  }
}

async function runBatches(
  subjects: readonly OpenSubject[],
  batches: readonly Batch[],
  threads: number,
  onResult: (result: BatchResult) => void,
): Promise<void> {
  const claims = new Int32Array(new SharedArrayBuffer(4 * batches.length));
  const workOf = (thread: number): Work => ({
    subjects: subjects.map(({ files, plan }) => ({ files, plan })),
    batches,
    claims,
    first: Math.floor((thread * batches.length) / threads),
  });
  const helpers = Array.from(
    { length: threads - 1 },
    (_, i) =>
      new Worker(new URL("./batch-worker.js", import.meta.url), {
        workerData: workOf(i + 1),
        resourceLimits: CHECKER_LIMITS,
      }),
  );
  try {
    await new Promise<void>((resolve, reject) => {
      let left = batches.length;
      const take = (result: BatchResult): void => {
        onResult(result);
        if (--left === 0) resolve();
      };
      for (const helper of helpers) helper.on("message", take).on("error", reject);
      (async () => {
        for (const result of workThrough(workOf(0), subjects)) {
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

/** The diagnostics of each request, in the order of its paths. */
export async function runChecks(
  requests: readonly Request[],
  store: Store,
  options: RunOptions,
): Promise<Diagnostic[][]> {
  const { threads = 1, filesPerThread = FILES_PER_THREAD, onProgress } = options;
  const results = requests.map(({ subject }) => new Results(subject, store));
  const batches: Batch[] = [];
  let total = 0,
    done = 0;
  requests.forEach(({ paths }, subject) => {
    const left = paths.filter((path) => !results[subject]?.diagnostics.has(path));
    for (let i = 0; i < left.length; i += BATCH_SIZE)
      batches.push({ subject, paths: left.slice(i, i + BATCH_SIZE) });
    total += left.length;
  });
  if (total) {
    await runBatches(
      requests.map(({ subject }) => subject),
      batches,
      Math.max(1, Math.min(threads, Math.floor(total / filesPerThread))),
      (result) => {
        results[result.batch.subject]?.add(result);
        onProgress?.((done += result.batch.paths.length), total);
      },
    );
  }
  for (const subject of new Set(batches.map((batch) => batch.subject))) results[subject]?.save();
  return requests.map(({ paths }, subject) =>
    paths.flatMap((path) => results[subject]?.diagnostics.get(path) ?? []),
  );
}
