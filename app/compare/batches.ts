/**
 * Shares batches of files among threads. Each thread starts in its own part of the list, since
 * neighbours import the same modules, and then takes whatever the others have not claimed.
 */
import type { Part } from "../../checker/incremental/parts.js";
import type { Inputs } from "../../checker/incremental/input-log.js";
import type { FileResult } from "../../checker/incremental/results.js";
import type { OpenSnapshot, SnapshotDescription } from "./snapshots.js";

export interface FileToCheck {
  readonly path: string;
  /** The parts of the file whose earlier results still hold. */
  readonly reusable: readonly Part[];
}

export interface ThreadWork {
  readonly snapshot: SnapshotDescription;
  readonly batches: readonly (readonly FileToCheck[])[];
  /** Shared: 1 for each batch that a thread has taken. */
  readonly claims: Int32Array;
  readonly first: number;
}

export interface BatchResult {
  readonly files: readonly (readonly [path: string, result: FileResult])[];
  /** What was read for this batch, and for no earlier one of the thread. */
  readonly inputs: Inputs | undefined;
}

export function* checkBatches(
  { batches, claims, first }: ThreadWork,
  { checker }: OpenSnapshot,
): Generator<BatchResult> {
  for (let step = 0; step < batches.length; step++) {
    const position = (first + step) % batches.length;
    if (Atomics.exchange(claims, position, 1)) continue;
    const files = (batches[position] ?? []).map(
      ({ path, reusable }) => [path, checker.resultOf(path, reusable)] as const,
    );
    yield { files, inputs: checker.recorder?.takeInputs() };
  }
}
