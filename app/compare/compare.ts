/** One comparison from end to end: two snapshots, the affected files, both checks, the match and the gate. */
import { basename } from "node:path";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { entryKind, type FileSystem } from "../../checker/modules/file-system.js";
import type { PythonVersion, Target } from "../../checker/modules/python-version.js";
import { readSource, SourceCache } from "../../checker/modules/sources.js";
import type { Dependency } from "../../checker/project/dependencies.js";
import { pythonFiles } from "../../checker/project/discovery.js";
import type { SettingsError } from "../../checker/project/documents.js";
import { isPython, isReadByChecker } from "../../checker/project/paths.js";
import { missingNotice, planOf, targetOf } from "../../checker/project/plan.js";
import type { Policy } from "../../checker/project/policy.js";
import { type Project, readProject } from "../../checker/project/project.js";
import { type Blobs, treeFileSystem } from "../git/blobs.js";
import { findMergeBase, openRepository, resolveCommit } from "../git/git.js";
import { changedPaths, readCommit, readWorkingTree, type Tree, withTexts } from "../git/trees.js";
import type { Comparison, Gate } from "../verdict/comparison.js";
import { describeNew } from "../verdict/describe.js";
import { gateOf } from "../verdict/gate.js";
import { matchDiagnostics, type Side as Findings } from "../verdict/match.js";
import { addedSuppressions } from "../verdict/suppressions.js";
import { checkAffected } from "./affected.js";
import { IncrementalCheck } from "./incremental-check.js";
import { changedSettings, readPolicy } from "./gate.js";
import type { Revision } from "./change.js";
import { ruleOn } from "./rulings.js";
import type { RunOptions } from "./run.js";
import { openSnapshot } from "./snapshots.js";
import { NO_STORE, openStore } from "./store.js";
import { withTakenAway } from "./taken-away.js";

export interface Packages {
  /** Folders like site-packages, in the order in which imports search them. */
  readonly directories: readonly string[];
  readonly notices?: readonly string[];
}

export interface CompareOptions extends RunOptions {
  /** A bare repository, or any folder of a working tree. */
  readonly gitDirectory: string;
  /** The tip of the base branch. Policy is read there, and the head is compared with their merge base. */
  readonly base: string;
  /** The default is the working tree. */
  readonly head?: string | undefined;
  readonly allFiles?: boolean | undefined;
  /** Checks what the cache lacks even if nothing has changed. */
  readonly fillCache?: boolean | undefined;
  /** Replaces that of the base branch's settings. */
  readonly failOn?: Gate["failOn"] | undefined;
  /** Replaces the base branch's policy. */
  readonly policy?: Policy | undefined;
  /** Without one, nothing is cached on disk. */
  readonly cacheDirectory?: string | undefined;
  /** The repository's name, by which it is imported if its top folder is a package. */
  readonly name?: string | undefined;
  /** For a tree that states no Python version. */
  readonly defaultVersion?: PythonVersion | undefined;
  /** Supplies third-party types. It is asked once if both sides declare the same. */
  readonly packages?:
    ((dependencies: readonly Dependency[], target: Target) => Promise<Packages>) | undefined;
}

/** A thread that compares again finds its files parsed, until they amount to this much text. */
const WARM_CHARACTERS = 24_000_000;
let sources = new SourceCache();

/** Each side in its own environment, under the one policy. */
async function openSides(
  trees: readonly [Tree, Project][],
  policy: Policy,
  blobs: Blobs,
  options: CompareOptions,
  notices: string[],
): Promise<IncrementalCheck[]> {
  if (sources.characters > WARM_CHARACTERS) sources = new SourceCache();
  const store = openStore(options.cacheDirectory);
  const stamps = new Map<string, string>();
  const environments = new Map<string, Packages | undefined>();
  const sides: IncrementalCheck[] = [];
  for (const [tree, project] of trees) {
    const target = targetOf(project, options.defaultVersion);
    const wanted = project.dependencies.filter(({ indexed }) => indexed);
    const key = JSON.stringify([wanted, target]);
    if (!environments.has(key)) environments.set(key, await options.packages?.(wanted, target));
    const packages = environments.get(key);
    notices.push(...(packages?.notices ?? []));
    const plan = planOf(project, policy.settings, target, packages?.directories ?? []);
    // With every file asked for, no result is taken from anywhere.
    const description = { files: tree, plan, isRecorded: !options.allFiles };
    sides.push(new IncrementalCheck(openSnapshot(description, sources, blobs), store, stamps));
  }
  return sides;
}

/** `revealed-type` notes are no fault, so they are neither new nor fixed. */
const findingsOf = (fs: FileSystem, diagnostics: readonly Diagnostic[]): Findings => ({
  diagnostics: diagnostics.filter(({ severity }) => severity !== "info"),
  text: textsOf(fs),
});

const textsOf =
  (fs: FileSystem) =>
  (path: string): string | undefined =>
    entryKind(fs, path) === "file" ? readSource(fs, path).text : undefined;

/** One side, for the further checks that the gate may want. */
function revisionOf(side: IncrementalCheck, tree: Tree, files: readonly string[]): Revision {
  const { snapshot } = side;
  return {
    snapshot,
    files,
    text: textsOf(snapshot.fs),
    check(paths, replaced) {
      if (!replaced) return side.diagnosticsOf(paths);
      const description = { ...snapshot, files: withTexts(tree, replaced) };
      const edited = new IncrementalCheck(
        openSnapshot(description, snapshot.sources, snapshot.blobs),
        NO_STORE,
      );
      return edited.diagnosticsOf(paths);
    },
  };
}

export async function compareRevisions(options: CompareOptions): Promise<Comparison> {
  const repository = await openRepository(options.gitDirectory);
  const [tipSha, headSha] = await Promise.all([
    resolveCommit(repository, options.base),
    resolveCommit(repository, options.head ?? "HEAD"),
  ]);
  const [mergeBase, tipTree, headTree] = await Promise.all([
    findMergeBase(repository, tipSha, headSha),
    readCommit(repository, tipSha),
    options.head === undefined ? readWorkingTree(repository) : readCommit(repository, headSha),
  ]);
  const baseTree = mergeBase === tipSha ? tipTree : await readCommit(repository, mergeBase);
  const blobs: Blobs = new Map();
  const baseFs = treeFileSystem(baseTree, blobs),
    headFs = treeFileSystem(headTree, blobs);
  const changed = changedPaths(baseTree, headTree);

  const notices: string[] = [];
  const tipFs = baseTree === tipTree ? baseFs : treeFileSystem(tipTree, blobs);
  const policy = options.policy ?? readPolicy(tipFs, notices);
  const gate = { ...gateOf(policy.top("gate")), ...(options.failOn && { failOn: options.failOn }) };
  const [baseFiles = [], headFiles = []] = [baseFs, headFs].map((fs) =>
    pythonFiles(fs).filter((path) => policy.includes(path)),
  );
  const nothing = {
    verdict: "pass",
    new: [],
    fixed: [],
    changed: [],
    existing: 0,
    checked: 0,
    total: headFiles.length,
    gate,
    mergeBase,
    notices,
    addedSuppressions: [],
    changedSettings: changedSettings(baseFs, headFs, changed),
  } satisfies Comparison;
  if (!options.allFiles && !options.fillCache && !changed.some(isReadByChecker)) return nothing;

  // Only a mistake that the change itself makes in the settings is held against it.
  const name = options.name ?? (repository.isBare ? undefined : basename(repository.directory));
  const oldMistakes = new Set<string>();
  const baseProject = readProject(baseFs, {
    name,
    onMistake: ({ message }) => message.split("\n").map((line) => oldMistakes.add(line)),
  });
  const onMistake = (error: SettingsError): void => {
    if (error.message.split("\n").some((line) => !oldMistakes.has(line))) throw error;
  };
  const headProject = readProject(headFs, { name, onMistake });

  const [base, head] = (await openSides(
    [
      [baseTree, baseProject],
      [headTree, headProject],
    ],
    policy,
    blobs,
    options,
    notices,
  )) as [IncrementalCheck, IncrementalCheck];
  const { checked, before, after } = await checkAffected(
    { check: base, paths: baseFiles },
    { check: head, paths: headFiles },
    options,
  );

  const old = findingsOf(baseFs, before),
    now = findingsOf(headFs, after);
  const matching = matchDiagnostics(old, now);
  const unchecked = before
    .filter(({ rule }) => rule === "internal-error")
    .map(
      ({ path }) => `Typegate failed on ${path} at the base, so its old diagnostics count as new.`,
    );
  const change = {
    base: revisionOf(base, baseTree, baseFiles),
    head: revisionOf(head, headTree, headFiles),
    paths: changed,
    added: matching.added,
    fixed: matching.fixed,
  };
  const found = withTakenAway(change, policy);
  const rulingOn = await ruleOn(
    { ...change, added: found },
    { failOn: gate.failOn, policy, fs: tipFs, text: textsOf(tipFs) },
    notices,
  );
  const added = describeNew({ ...now, diagnostics: found }, new Set(changed), rulingOn);
  return {
    ...nothing,
    verdict: added.some(({ blocking }) => blocking) ? "fail" : "pass",
    new: added,
    fixed: matching.fixed,
    changed: matching.changed,
    existing: matching.matched,
    checked: checked.length,
    notices: [
      ...new Set([
        ...unchecked,
        ...missingNotice(head.snapshot.plan),
        ...notices,
        ...headProject.notices,
      ]),
    ],
    addedSuppressions: addedSuppressions(
      changed.filter((path) => isPython(path) && policy.includes(path)),
      old,
      now,
    ),
  };
}
