/** The results of one snapshot's files, and which of them hold in another snapshot. */
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { STRUCTURE } from "../reads/file-reads.js";
import { hashOfInput } from "../reads/log.js";
import type { FileIndex } from "../scopes/model.js";
import { differenceOf } from "./difference.js";
import { hashOfQuestion } from "./questions.js";
import type { Inputs } from "./recorder.js";
import { type Move, moveOf, relocated } from "./relocation.js";

export interface FileResult {
  readonly diagnostics: readonly Diagnostic[];
  /** The hashes of what the check read besides the file itself, ascending. */
  readonly reads: Int32Array;
}

export interface Results extends Inputs {
  /** Differs between snapshots unless they have the same paths, roots and dependencies. */
  readonly layout: string;
  readonly files: Map<string, FileResult>;
}

/** The snapshot that results are carried to. Its target and its policy must be theirs. */
export interface Destination {
  readonly layout: string;
  contentId(path: string): string | undefined;
  stamp(path: string): string;
  /** A file as it was, with the content id that the results have, and as it is. */
  versions(path: string): readonly [FileIndex, FileIndex] | undefined;
  confirm(answers: ReadonlyMap<string, string>): Map<string, string>;
}

function includes(sorted: Int32Array, hash: number): boolean {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] as number) < hash) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === hash;
}

function dropReaders(files: Map<string, FileResult>, hashes: readonly number[]): void {
  if (!hashes.length) return;
  const set = new Set(hashes);
  for (const [path, { reads }] of files)
    if (
      set.size * 8 < reads.length
        ? hashes.some((hash) => includes(reads, hash))
        : reads.some((hash) => set.has(hash))
    )
      files.delete(path);
}

/** Those of `results` that a check in `destination` would give again. */
export function carryOver(results: Results, destination: Destination): Results {
  const files = new Map(results.files);
  const stale: number[] = [];

  const stamps = new Map<string, string>();
  for (const [path, stamp] of results.stamps)
    if (destination.stamp(path) === stamp) stamps.set(path, stamp);
    else stale.push(hashOfInput(path, STRUCTURE));

  let { answers } = results;
  if (stale.length || results.layout !== destination.layout) {
    answers = destination.confirm(answers);
    for (const question of results.answers.keys())
      if (!answers.has(question)) stale.push(hashOfQuestion(question));
  }
  dropReaders(files, stale);

  const contentIds = new Map<string, string>();
  const edited: string[] = [];
  for (const [path, id] of results.contentIds) {
    const current = destination.contentId(path) ?? "";
    contentIds.set(path, current);
    if (current === id) continue;
    files.delete(path);
    edited.push(path);
  }

  const moves = new Map<string, Move>();
  for (const path of edited) {
    const structure = hashOfInput(path, STRUCTURE);
    if (![...files.values()].some(({ reads }) => includes(reads, structure))) {
      contentIds.delete(path);
      continue;
    }
    const versions = destination.versions(path);
    const { keys, kept } = versions ? differenceOf(...versions) : { keys: [STRUCTURE], kept: [] };
    dropReaders(
      files,
      keys.map((key) => hashOfInput(path, key)),
    );
    if (versions) moves.set(path, moveOf(versions, kept));
  }

  if (moves.size)
    for (const [path, { diagnostics, reads }] of files) {
      const moved = relocated(diagnostics, moves);
      if (!moved) files.delete(path);
      else if (moved !== diagnostics) files.set(path, { diagnostics: moved, reads });
    }
  return { layout: destination.layout, files, contentIds, stamps, answers };
}
