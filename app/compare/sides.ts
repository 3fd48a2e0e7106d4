/** Prepares the base and the head for checking: their projects, files and packages. */
import { basename } from "node:path";
import { entryKind, type FileSystem } from "../../checker/modules/file-system.js";
import type { PythonVersion } from "../../checker/modules/python-version.js";
import { readSource } from "../../checker/modules/sources.js";
import type { SettingsError } from "../../checker/project/documents.js";
import { needsOf, planWith, targetOf } from "../../checker/project/plan.js";
import type { Policy } from "../../checker/project/settings/policy.js";
import { type Project, readProject } from "../../checker/project/project.js";
import type { Blobs } from "../git/blobs.js";
import type { Repository } from "../git/git.js";
import { type Tree, withTexts } from "../git/trees.js";
import { IncrementalCheck } from "./incremental-check.js";
import type { Revision } from "./change.js";
import type { Revisions } from "./revisions.js";
import { sharedWork } from "./shared-work.js";
import { openSnapshot } from "./snapshots.js";
import { NO_STORE, openDiskCache, type Store } from "./store.js";
import { type ProvideTypes, PackageResolver } from "./packages.js";
import { CachedTraits } from "./trait-cache.js";

export interface SideOptions {
  /** Checks every file on both sides, and reuses no result. */
  readonly allFiles?: boolean | undefined;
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

interface ReadSide {
  readonly tree: Tree;
  readonly project: Project;
  /** The files that are checked. */
  readonly files: readonly string[];
}

export interface OpenSide extends ReadSide {
  readonly check: IncrementalCheck;
}

interface FileSystems {
  readonly baseFs: FileSystem;
  readonly headFs: FileSystem;
}

function readProjects(
  repository: Repository,
  { baseFs, headFs }: FileSystems,
  cache: Store,
  options: SideOptions,
): [base: Project, head: Project] {
  // Only a mistake that the change itself makes in the settings is held against it.
  const name = options.name ?? (repository.isBare ? undefined : basename(repository.directory));
  const oldMistakes = new Set<string>();
  const { editableRoots } = options;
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
  return [baseProject, headProject];
}

/** Each side is checked with its own packages, and both under the same policy. */
async function openChecks(
  [base, head]: readonly [ReadSide, ReadSide],
  policy: Policy,
  { blobs, cache }: { blobs: Blobs; cache: Store },
  options: SideOptions,
  notices: string[],
): Promise<IncrementalCheck[]> {
  const stamps = new Map<string, string>();
  // Code that states no version has the same on both sides, whichever projects come or go.
  const targets = [base, head].map(({ project }) => targetOf(project, options.defaultVersion));
  const version = Math.max(...targets.map((target) => target.version));
  const needs = [base, head].map(({ tree, project, files }) => {
    const fallback = {
      version: project.subprojects[0]?.version ?? version,
      platform: project.platform,
    };
    // With the head's files too, so that a project's first file gets the base's dependencies.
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
  const checks: IncrementalCheck[] = [];
  for (const { tree, project, fallback, byPath } of needs) {
    const plan = planWith(project, policy.settings, fallback, await resolver.resolve(byPath));
    // With `allFiles` no result is reused, so reads need no recording.
    const description = { files: tree, plan, isRecorded: !options.allFiles };
    checks.push(
      new IncrementalCheck(openSnapshot(description, sharedWork(), blobs), cache, stamps),
    );
  }
  return checks;
}

export async function openSides(
  { repository, baseTree, headTree, blobs }: Revisions,
  { baseFs, headFs }: FileSystems,
  policy: Policy,
  options: SideOptions,
  notices: string[],
): Promise<[base: OpenSide, head: OpenSide]> {
  const cache = openDiskCache(options.cacheDirectory);
  const [baseProject, headProject] = readProjects(repository, { baseFs, headFs }, cache, options);
  const base = {
    tree: baseTree,
    project: baseProject,
    files: policy.select(baseFs, baseProject.sources),
  };
  const head = {
    tree: headTree,
    project: headProject,
    files: policy.select(headFs, headProject.sources),
  };
  const [baseCheck, headCheck] = (await openChecks(
    [base, head],
    policy,
    { blobs, cache },
    options,
    notices,
  )) as [IncrementalCheck, IncrementalCheck];
  return [
    { ...base, check: baseCheck },
    { ...head, check: headCheck },
  ];
}

export const textsOf =
  (fs: FileSystem) =>
  (path: string): string | undefined =>
    entryKind(fs, path) === "file" ? readSource(fs, path).text : undefined;

/** One side, for the further checks that the gate may want. */
export function revisionOf({ check: side, tree, files }: OpenSide): Revision {
  const { snapshot } = side;
  return {
    snapshot,
    files,
    text: textsOf(snapshot.fs),
    check(paths, replaced) {
      if (!replaced) return side.diagnosticsOf(paths);
      const description = { ...snapshot, files: withTexts(tree, replaced) };
      const edited = new IncrementalCheck(
        openSnapshot(description, snapshot.shared, snapshot.blobs),
        NO_STORE,
      );
      edited.takeFrom(side);
      return edited.diagnosticsOf(paths);
    },
  };
}
