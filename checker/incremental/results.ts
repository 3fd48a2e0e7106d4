/**
 * This folder decides which results of one snapshot are still valid in another. A `Recorder`
 * (`recorder.ts`) collects the inputs of each check. `carryOver`, here, keeps the results whose
 * inputs are unchanged: `difference.ts` says what an edit changes, and `relocation.ts` updates
 * positions. See docs/incremental.md.
 */
import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { STRUCTURE } from "../reads/file-reads.js";
import { hashOfInput } from "../reads/log.js";
import type { FileIndex } from "../scopes/model.js";
import { differenceOf, EVERYTHING } from "./difference.js";
import {
  encodeParts,
  partsText,
  type PackedPart,
  type PackedReads,
  type Part,
  unpack,
} from "./parts.js";
import { hashOfQuestion, type Inputs } from "./input-log.js";
import { PositionMap, relocated } from "./relocation.js";

export interface FileResult extends PackedReads {
  readonly diagnostics: readonly Diagnostic[];
}

export interface Results extends Inputs {
  /** Differs between snapshots unless they have the same paths, roots and dependencies. */
  readonly layout: string;
  readonly files: Map<string, FileResult>;
}

export interface CarriedResults extends Results {
  /** For a file that must be checked again: the parts of its check that are still valid. */
  partsOf(path: string): Part[];
}

/** The snapshot that results are carried to. It must have the same target and policy. */
export interface Destination {
  readonly layout: string;
  contentId(path: string): string | undefined;
  stamp(path: string): string;
  /** The two versions of a file: the one that the results were computed from, and the new one. */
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

const readsAny = (reads: Int32Array, hashes: ReadonlySet<number>): boolean =>
  hashes.size * 8 < reads.length
    ? [...hashes].some((hash) => includes(reads, hash))
    : reads.some((hash) => hashes.has(hash));

/** The edit of one file. Its two versions are not parsed before some result needs them. */
class Edit {
  readonly structure: number;
  /** How the path appears in packed parts. */
  readonly quoted: string;
  private effect:
    { readonly changed: ReadonlySet<number>; readonly positions: PositionMap } | undefined;

  constructor(
    private readonly path: string,
    private readonly results: Results,
    private readonly destination: Destination,
  ) {
    this.structure = hashOfInput(path, STRUCTURE);
    this.quoted = JSON.stringify(path);
  }

  analyse(): NonNullable<Edit["effect"]> {
    if (this.effect) return this.effect;
    const versions = this.destination.versions(this.path);
    const isRead = (key: string): boolean => {
      const hash = hashOfInput(this.path, key);
      return [...this.results.files.values()].some(({ reads }) => includes(reads, hash));
    };
    const { keys, kept } = versions ? differenceOf(...versions, isRead) : EVERYTHING;
    const changed = new Set(keys.map((key) => hashOfInput(this.path, key)));
    return (this.effect = { changed, positions: new PositionMap(versions ?? [], kept) });
  }
}

/** The unchanged inputs, and the hashes of the changed ones. Edited files are compared later. */
function compareInputs(results: Results, destination: Destination): [Inputs, Set<number>] {
  const stale = new Set<number>();
  const stamps = new Map<string, string>();
  for (const [path, stamp] of results.stamps)
    if (destination.stamp(path) === stamp) stamps.set(path, stamp);
    else stale.add(hashOfInput(path, STRUCTURE));

  let { answers } = results;
  if (stale.size || results.layout !== destination.layout) {
    answers = destination.confirm(answers);
    for (const question of results.answers.keys())
      if (!answers.has(question)) stale.add(hashOfQuestion(question));
  }

  const contentIds = new Map<string, string>();
  for (const [path, id] of results.contentIds) {
    const current = destination.contentId(path) ?? "";
    if (current || !id) contentIds.set(path, current);
    else stale.add(hashOfInput(path, STRUCTURE));
  }
  return [{ contentIds, stamps, answers }, stale];
}

/** The subset of `results` that a check in `destination` would reproduce. */
export function carryOver(results: Results, destination: Destination): CarriedResults {
  const [inputs, stale] = compareInputs(results, destination);
  const edits = new Map<string, Edit>();
  for (const [path, id] of inputs.contentIds)
    if (id !== results.contentIds.get(path)) edits.set(path, new Edit(path, results, destination));
  const positionsIn = (path: string): PositionMap | undefined =>
    edits.get(path)?.analyse().positions;
  const editsReadBy = ({ reads }: FileResult): Edit[] =>
    [...edits.values()].filter(({ structure }) => includes(reads, structure));
  const movedParts = (path: string, result: FileResult): PackedPart[] =>
    (JSON.parse(partsText(result).toString()) as PackedPart[]).flatMap(
      (part) => relocated(part, path, positionsIn) ?? [],
    );

  const files = new Map<string, FileResult>();
  for (const [path, result] of results.files) {
    const { reads } = result;
    if (edits.has(path) || readsAny(reads, stale)) continue;
    const read = editsReadBy(result);
    if (read.some((edit) => readsAny(reads, edit.analyse().changed))) continue;
    const diagnostics = read.length
      ? relocated(result.diagnostics, path, positionsIn)
      : result.diagnostics;
    const pointsAtEdit = read.some(({ quoted }) => partsText(result).includes(quoted));
    const parts = pointsAtEdit ? encodeParts(movedParts(path, result)) : result.parts;
    if (diagnostics) files.set(path, { diagnostics, reads, parts });
  }

  const partsOf = (path: string): Part[] => {
    const result = results.files.get(path);
    if (!result) return [];
    const sets = [stale, ...editsReadBy(result).map((edit) => edit.analyse().changed)];
    const changed = new Set(result.reads.filter((hash) => sets.some((set) => set.has(hash))));
    return movedParts(path, result)
      .map((part) => unpack(part, result.reads))
      .filter(({ reads }) => !reads.some((hash) => changed.has(hash)));
  };
  return { ...inputs, layout: destination.layout, files, partsOf };
}
