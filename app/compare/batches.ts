/**
 * Shares batches of files among threads. Each thread starts in its own part of the list, since
 * neighbours import the same modules, and then takes whatever the others have not claimed.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { OpenSubject, Subject } from "./subject.js";

export interface Batch {
  /** An index into the subjects. */
  readonly subject: number;
  readonly paths: readonly string[];
}

export interface Work {
  readonly subjects: readonly Subject[];
  readonly batches: readonly Batch[];
  /** Shared: 1 for each batch that a thread has taken. */
  readonly claims: Int32Array;
  readonly first: number;
}

export interface BatchResult {
  readonly batch: Batch;
  /** For each of its paths. */
  readonly diagnostics: readonly Diagnostic[][];
  /** What was read from disk for it, and for no earlier batch of the thread. */
  readonly stamps: readonly [string, string][];
}

export function* workThrough(
  { batches, claims, first }: Work,
  subjects: readonly OpenSubject[],
): Generator<BatchResult> {
  for (let step = 0; step < batches.length; step++) {
    const position = (first + step) % batches.length;
    const batch = batches[position];
    const subject = batch && subjects[batch.subject];
    if (!subject || Atomics.exchange(claims, position, 1)) continue;
    const diagnostics = batch.paths.map((path) => subject.checker.check(path));
    const stamps = [...subject.stamps];
    subject.stamps.clear();
    yield { batch, diagnostics, stamps };
  }
}
