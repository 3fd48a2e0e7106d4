/** A project that is edited again and again, on branches that fork and are abandoned. */
import { blobIdOf, type Tree } from "../../app/git/trees.js";
import type { Sources } from "../programs.js";
import { type Random, randomFrom } from "../random.js";
import { EDITS } from "./edits.js";
import { Comparisons, memoryStore, type Outcome } from "./equality.js";
import { someProbes } from "./probes.js";

export interface Change extends Outcome {
  readonly cache: "cold" | "warm" | "left from other branches";
  readonly edits: readonly string[];
  readonly base: Sources;
  readonly head: Sources;
}

interface Commit {
  readonly files: Sources;
  readonly tree: Tree;
}

const SETTINGS = 'rules.all = "error"\nenvironment.python-version = "3.13"\n';
const PROBES = 24;

/** An edit that finds no place, or that changes nothing, does not count. */
function editOnce(files: Sources, random: Random): [name: string, files: Sources] {
  for (;;) {
    const [name, edit] = random.pick(Object.entries(EDITS));
    const edited = edit(files, random);
    if (Object.entries(edited).every(([path, text]) => text === files[path])) continue;
    const entries = Object.entries({ ...files, ...edited });
    const kept = entries.flatMap(([path, text]) => (text === null ? [] : [[path, text] as const]));
    if (kept.length) return [name, Object.fromEntries(kept)];
  }
}

export async function* changesOf(
  project: Sources,
  seed: number,
  installed: readonly string[],
): AsyncGenerator<Change> {
  const random = randomFrom(seed);
  const fixed = { ...someProbes(project, PROBES, random), "typegate.toml": SETTINGS };
  // Every blob is in memory, so git is never asked.
  const unsaved = new Map<string, Uint8Array>();
  const repository = { directory: "memory", isBare: true, isShallow: false };
  const commit = (files: Sources): Commit => {
    const blobIds = new Map<string, string>();
    for (const [path, text] of Object.entries({ ...files, ...fixed })) {
      const content = Buffer.from(text);
      blobIds.set(path, blobIdOf(content));
      unsaved.set(blobIdOf(content), content);
    }
    return { files, tree: { repository, blobIds, unsaved } };
  };
  let base = commit(project);
  const commits = [base];
  const comparisons = new Comparisons(base.tree, installed);
  const store = memoryStore();
  for (let cache: Change["cache"] = "cold"; ;) {
    const edits: string[] = [];
    const edited = ({ files }: Commit): Commit => {
      // Both matter: one edit can hide a stale result of another, and several can interact.
      for (let left = random.pick([1, 1, 2, 4, 6]); left > 0; left--) {
        const [name, next] = editOnce(files, random);
        edits.push(name);
        files = next;
      }
      return commit(files);
    };
    if (cache === "left from other branches") base = edited(random.pick(commits));
    const head = edited(base);
    const isFresh = cache === "cold" && commits.length > 1;
    const outcome = await comparisons.compare(
      base.tree,
      head.tree,
      isFresh ? memoryStore() : store,
    );
    yield {
      ...outcome,
      cache,
      edits,
      base: { ...base.files, ...fixed },
      head: { ...head.files, ...fixed },
    };
    commits.push(head);
    // Half of the changes are dropped, or broken code and lost files would pile up.
    if (random.chance(0.5)) base = head;
    cache = random.chance(0.1) ? "cold" : random.chance(0.3) ? "left from other branches" : "warm";
  }
}
