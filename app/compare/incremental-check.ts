/** The diagnostics of one snapshot: from the cache, from another snapshot, or else by checking. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { type Inputs, stampOf } from "../../checker/incremental/input-log.js";
import {
  type CarriedResults,
  carryOver,
  type Destination,
  type FileResult,
  type Results,
} from "../../checker/incremental/results.js";
import type { FileSystem } from "../../checker/modules/file-system.js";
import { fixedPartOf } from "../../checker/project/plan.js";
import { treeFileSystem } from "../git/blobs.js";
import type { Tree } from "../git/trees.js";
import {
  type CacheKey,
  distanceBetween,
  loadResults,
  saveResults,
  sketchOf,
} from "./result-cache.js";
import { runChecks, type RunOptions } from "./run.js";
import { indexIn, type OpenSnapshot } from "./snapshots.js";
import { hashOf, type Store } from "./store.js";

/** A failure may be transient, so it is neither kept nor carried over. */
const hasFailed = ({ diagnostics }: FileResult): boolean =>
  diagnostics.some(({ rule }) => rule === "internal-error");

/** The fields of a tree other than the contents of its files. */
const metadataOf = (tree: Tree): unknown[] =>
  Object.entries(tree)
    .filter(([field]) => !["repository", "blobIds", "unsaved"].includes(field))
    .map(([, value]: [string, unknown]) =>
      value instanceof Map || value instanceof Set ? [...value] : value,
    );

export class IncrementalCheck {
  private readonly results: Results;
  private readonly failures = new Map<string, FileResult>();
  private readonly carried: CarriedResults[] = [];
  private readonly key: CacheKey;
  /** Whether the cache lacks some of `results` under this snapshot's own id. */
  private isDirty = false;

  /** Instances that share `stamps` stat each file on disk only once. */
  constructor(
    readonly snapshot: OpenSnapshot,
    private readonly cache: Store,
    private readonly stamps = new Map<string, string>(),
  ) {
    const { files, plan } = snapshot;
    const isFolder = typeof files === "string";
    const contentIds = isFolder ? new Map<string, string>() : files.blobIds;
    const paths = [...contentIds.keys()].sort();
    const layout = hashOf(
      JSON.stringify([plan, isFolder ? files : metadataOf(files)]) + paths.join("\0"),
    );
    this.key = {
      project: isFolder ? `folder ${files}` : files.repository.directory,
      fixed: hashOf(JSON.stringify(fixedPartOf(plan))),
      id: hashOf(layout + paths.map((path) => contentIds.get(path)).join("")),
      sketch: sketchOf(contentIds),
    };
    this.results = {
      layout,
      files: new Map(),
      contentIds: new Map(),
      stamps: new Map(),
      answers: new Map(),
    };
  }

  /** Those of `paths` that have no result yet. */
  missing(paths: readonly string[]): string[] {
    return paths.filter((path) => !this.results.files.has(path) && !this.failures.has(path));
  }

  /**
   * Takes what the cache has for the most similar snapshot, unless `known` is as similar. Says
   * whether there was one.
   */
  load(known?: IncrementalCheck): boolean {
    if (!this.snapshot.isRecorded) return false;
    const isKnownUseful = known?.key.fixed === this.key.fixed && known.results.files.size > 0;
    const within = isKnownUseful ? distanceBetween(this.key, known.key) : Infinity;
    const found = loadResults(this.cache, this.key, within);
    if (!found) return false;
    const wasDirty = this.isDirty;
    this.adopt(found.results);
    if (found.id === this.key.id) this.isDirty = wasDirty;
    return true;
  }

  /** Takes the results of `other` that hold here too, and gives their paths. */
  takeFrom(other: IncrementalCheck): ReadonlySet<string> {
    const isComparable = this.snapshot.isRecorded && other.key.fixed === this.key.fixed;
    return new Set(isComparable ? this.adopt(other.results).files.keys() : []);
  }

  /** The diagnostics of `paths`, in their order. Those that have no result yet are checked. */
  async diagnosticsOf(paths: readonly string[], options: RunOptions = {}): Promise<Diagnostic[]> {
    const wanted = this.missing(paths).map((path) => ({
      path,
      reusable: this.carried.flatMap((carried) => carried.partsOf(path)),
    }));
    await runChecks(this.snapshot, wanted, options, ({ files, inputs }) => {
      for (const [path, result] of files)
        (hasFailed(result) ? this.failures : this.results.files).set(path, result);
      if (inputs) this.addInputs(inputs);
      this.isDirty = true;
    });
    return paths.flatMap(
      (path) => (this.results.files.get(path) ?? this.failures.get(path))?.diagnostics ?? [],
    );
  }

  save(): void {
    if (this.isDirty && this.snapshot.isRecorded) saveResults(this.cache, this.key, this.results);
    this.isDirty = false;
  }

  private adopt(earlier: Results): Results {
    const carried = carryOver(earlier, this.destinationFor(earlier));
    for (const [path, result] of carried.files) {
      if (this.results.files.has(path)) continue;
      this.results.files.set(path, result);
      this.isDirty = true;
    }
    this.carried.push(carried);
    this.addInputs(carried);
    // Confirming how imports resolve has read folders, which are inputs too.
    const { recorder } = this.snapshot.checker;
    if (recorder) this.addInputs(recorder.takeInputs());
    return carried;
  }

  /** An input that changed during the run gets a state that matches nothing in a later run. */
  private addInputs(inputs: Inputs): void {
    for (const kind of ["contentIds", "stamps", "answers"] as const) {
      const table = this.results[kind];
      for (const [name, state] of inputs[kind])
        table.set(name, (table.get(name) ?? state) === state ? state : "unsteady");
    }
  }

  private destinationFor(earlier: Results): Destination {
    const { stamps } = this;
    const { fs, checker, shared } = this.snapshot;
    let oldFiles: FileSystem | undefined;
    return {
      layout: this.results.layout,
      contentId: (path) => fs.contentId?.(path),
      stamp(path) {
        let stamp = stamps.get(path);
        if (stamp === undefined) stamps.set(path, (stamp = stampOf(path)));
        return stamp;
      },
      confirm: (answers) => checker.recorder?.confirm(answers) ?? new Map<string, string>(),
      versions: (path) => {
        const before = indexIn({ fs: (oldFiles ??= this.editedSince(earlier)), shared }, path);
        const after = before && indexIn(this.snapshot, path);
        return after && [before, after];
      },
    };
  }

  /** The files that have been edited since `earlier`, as they were then. */
  private editedSince(earlier: Results): FileSystem {
    const { files, fs, blobs } = this.snapshot;
    if (typeof files === "string") return fs;
    const edited = [...earlier.contentIds].filter(([path, id]) => fs.contentId?.(path) !== id);
    return treeFileSystem({ ...files, blobIds: new Map(edited) }, blobs);
  }
}
