/** One comparison from end to end: two snapshots, the affected files, both checks, the match and the gate. */
import { basename } from "node:path";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { entryKind, type FileSystem } from "../../checker/modules/file-system.js";
import { isNotebook } from "../../checker/modules/notebooks.js";
import type { PythonVersion } from "../../checker/modules/python-version.js";
import { readSource, SourceCache } from "../../checker/modules/sources.js";
import { filesNamed } from "../../checker/project/discovery.js";
import type { SettingsError } from "../../checker/project/documents.js";
import { unknownTypeNotices } from "../../checker/check/notices.js";
import { isPython, isReadByChecker, mayBeScript } from "../../checker/project/paths.js";
import { needsOf, planWith, targetOf } from "../../checker/project/plan.js";
import type { Policy } from "../../checker/project/settings/policy.js";
import { type Project, readProject } from "../../checker/project/project.js";
import { type Blobs, requireContents, treeFileSystem } from "../git/blobs.js";
import { openRepository } from "../git/git.js";
import { type Tree, withTexts } from "../git/trees.js";
import type { Comparison, Gate } from "../verdict/comparison.js";
import { describeNew } from "../verdict/describe.js";
import { gateOf } from "../verdict/gate.js";
import { matchDiagnostics, type RevisionDiagnostics as Findings } from "../verdict/match.js";
import { addedSuppressions } from "../verdict/suppressions.js";
import { checkAffected } from "./affected.js";
import { IncrementalCheck } from "./incremental-check.js";
import { failedFiles, preexistingFailures } from "./failures.js";
import { changedSettings, readPolicy } from "./gate.js";
import type { Revision } from "./change.js";
import { placedInNotebooks } from "./notebooks.js";
import { readRevisions, type RevisionNames, type Revisions } from "./revisions.js";
import { prepareGate } from "./rulings.js";
import type { RunOptions } from "./run.js";
import { openSnapshot } from "./snapshots.js";
import { NO_STORE, openDiskCache, type Store } from "./store.js";
import { type ProvideTypes, PackageResolver } from "./packages.js";
import { withTakenAway } from "./taken-away.js";
import { CachedTraits } from "./trait-cache.js";

export interface CompareOptions extends CompareSettings, RevisionNames {
  /** A bare repository, or any folder of a working tree. */
  readonly gitDirectory: string;
}

export interface CompareSettings extends RunOptions {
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
  /** Supplies third-party types. Projects and sides that declare the same share one answer. */
  readonly packages?: ProvideTypes | undefined;
  /** The packages of a project that has an environment of its own on disk. */
  readonly ownPackages?: ((project: string) => readonly string[] | undefined) | undefined;
  /** Folders of the tree that an editable install puts on the path. */
  readonly editableRoots?: readonly string[] | undefined;
}

/** A thread that compares again finds its files parsed, until they amount to this much text. */
const WARM_CHARACTERS = 24_000_000;
let sources = new SourceCache();

interface ReadSide {
  readonly tree: Tree;
  readonly project: Project;
  /** The files that are checked. */
  readonly files: readonly string[];
}

/** Each side in its own environments, under the one policy. */
async function openSides(
  [base, head]: readonly [ReadSide, ReadSide],
  policy: Policy,
  { blobs, cache }: { blobs: Blobs; cache: Store },
  options: CompareSettings,
  notices: string[],
): Promise<IncrementalCheck[]> {
  if (sources.characters > WARM_CHARACTERS) sources = new SourceCache();
  const stamps = new Map<string, string>();
  // Code that states no version has the same on both sides, whichever projects come or go.
  const targets = [base, head].map(({ project }) => targetOf(project, options.defaultVersion));
  const version = Math.max(...targets.map((target) => target.version));
  const needs = [base, head].map(({ tree, project, files }) => {
    const fallback = {
      version: project.members[0]?.version ?? version,
      platform: project.platform,
    };
    // What a project needed counts even if the change gives it its first file.
    return {
      tree,
      project,
      fallback,
      byPath: needsOf(project, [...files, ...head.files], fallback),
    };
  });
  const resolver = new PackageResolver(options.packages, notices, options.ownPackages);
  const [before, after] = needs;
  if (before && after) await resolver.resolveChanged(before.byPath, after.byPath);
  const sides: IncrementalCheck[] = [];
  for (const { tree, project, fallback, byPath } of needs) {
    const plan = planWith(project, policy.settings, fallback, await resolver.resolve(byPath));
    // With every file asked for, no result is taken from anywhere.
    const description = { files: tree, plan, isRecorded: !options.allFiles };
    sides.push(new IncrementalCheck(openSnapshot(description, sources, blobs), cache, stamps));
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
      edited.takeFrom(side);
      return edited.diagnosticsOf(paths);
    },
  };
}

export async function compareRevisions(options: CompareOptions): Promise<Comparison> {
  const repository = await openRepository(options.gitDirectory);
  return compareTrees(await readRevisions(repository, options), options);
}

export async function compareTrees(
  { repository, mergeBase, tipTree, baseTree, headTree, changed, blobs }: Revisions,
  options: CompareSettings,
): Promise<Comparison> {
  const baseFs = treeFileSystem(baseTree, blobs),
    headFs = treeFileSystem(headTree, blobs);

  const notices: string[] = [];
  const tipFs = baseTree === tipTree ? baseFs : treeFileSystem(tipTree, blobs);
  const policy = options.policy ?? readPolicy(tipFs, notices);
  const gate = { ...gateOf(policy.top("gate")), ...(options.failOn && { failOn: options.failOn }) };
  const nothing = {
    verdict: "pass",
    new: [],
    fixed: [],
    changed: [],
    existing: 0,
    checked: 0,
    gate,
    mergeBase,
    notices,
    addedSuppressions: [],
    changedSettings: changedSettings(baseFs, headFs, changed),
  } satisfies Omit<Comparison, "total">;
  const affectsChecker =
    changed.some(isReadByChecker) ||
    changed.some((path) => baseFs.isRead(path) || headFs.isRead(path));
  if (!options.allFiles && !options.fillCache && !affectsChecker) {
    // No source is read, so what is a script stays open.
    const paths = filesNamed(
      headFs,
      (name) => isPython(name) || isNotebook(name) || mayBeScript(name),
    );
    const total = policy.select(headFs, paths).filter((path) => !mayBeScript(path)).length;
    return { ...nothing, total, notices: [...notices, ...policy.unmatchedIncludes(paths)] };
  }

  for (const fs of [baseFs, headFs]) requireContents(fs, changed.filter(isPython));

  // Only a mistake that the change itself makes in the settings is held against it.
  const name = options.name ?? (repository.isBare ? undefined : basename(repository.directory));
  const oldMistakes = new Set<string>();
  const { editableRoots } = options;
  const cache = openDiskCache(options.cacheDirectory);
  const traits = new CachedTraits(cache, repository.directory);
  const baseProject = readProject(baseFs, {
    name,
    editableRoots,
    traitCache: traits.cacheFor(baseFs),
    onMistake: ({ message }) => message.split("\n").map((line) => oldMistakes.add(line)),
  });
  const onMistake = (error: SettingsError): void => {
    if (error.message.split("\n").some((line) => !oldMistakes.has(line))) throw error;
  };
  const headProject = readProject(headFs, {
    name,
    editableRoots,
    traitCache: traits.cacheFor(headFs),
    onMistake,
  });
  traits.save();
  const baseFiles = policy.select(baseFs, baseProject.sources);
  const headFiles = policy.select(headFs, headProject.sources);

  const [base, head] = (await openSides(
    [
      { tree: baseTree, project: baseProject, files: baseFiles },
      { tree: headTree, project: headProject, files: headFiles },
    ],
    policy,
    { blobs, cache },
    options,
    notices,
  )) as [IncrementalCheck, IncrementalCheck];
  const { checked, before, after } = await checkAffected(
    { check: base, paths: baseFiles },
    { check: head, paths: headFiles },
    options,
  );

  const preexisting = preexistingFailures(before, after, changed, textsOf(headFs));
  const isCounted = ({ path }: Diagnostic): boolean => !preexisting.has(path);
  const old = findingsOf(baseFs, before.filter(isCounted)),
    now = findingsOf(headFs, after.filter(isCounted));
  const matching = matchDiagnostics(old, now);
  const unchecked = failedFiles(before).map((path) =>
    preexisting.has(path)
      ? `Typegate fails on ${path} with and without this change, so that file is not checked.`
      : `Typegate failed on ${path} at the base, so its old diagnostics count as new.`,
  );
  const change = {
    base: revisionOf(base, baseTree, baseFiles),
    head: revisionOf(head, headTree, headFiles),
    paths: changed,
    added: matching.added,
    fixed: matching.fixed,
  };
  const found = withTakenAway(change, policy);
  const decide = await prepareGate(
    { ...change, added: found },
    { failOn: gate.failOn, policy, fs: tipFs, text: textsOf(tipFs) },
    notices,
  );
  const added = describeNew({ ...now, diagnostics: found }, new Set(changed), decide);
  const included = new Set([...baseFiles, ...headFiles]);
  const edited = changed.filter((path) => included.has(path));
  const { plan, checker } = head.snapshot;
  return {
    ...nothing,
    total: headFiles.length,
    verdict: added.some(({ blocking }) => blocking) ? "fail" : "pass",
    new: placedInNotebooks(added, headFs),
    fixed: placedInNotebooks(matching.fixed, baseFs),
    changed: placedInNotebooks(matching.changed, headFs),
    existing: matching.matched,
    checked: checked.length,
    notices: [
      ...new Set([
        ...unchecked,
        ...policy.unmatchedIncludes(headProject.sources),
        ...unknownTypeNotices(plan, checker, edited, textsOf(headFs)),
        ...notices,
        ...headProject.notices,
        ...(headTree.notices ?? []),
      ]),
    ],
    addedSuppressions: placedInNotebooks(addedSuppressions(edited, old, now), headFs),
  };
}
