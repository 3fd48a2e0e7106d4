/**
 * This folder reads what a tree says about itself: its settings, its subprojects, where its imports
 * lead and which files are source. It infers no types.
 *
 * `readProject`, here, reads a tree. `needsOf` and `planWith` (`plan.ts`) turn the result into the
 * plain data that a check depends on, and `importOptions` (`import-options.ts`) hands that to the
 * import resolver.
 */
import { baseName, type FileSystem, parentPath } from "../modules/file-system.js";
import { isNotebook } from "../modules/notebooks.js";
import { NEWEST_STABLE_PYTHON, type PythonVersion } from "../modules/python-version.js";
import { type AbsentModuleHints, readAbsentModuleHints } from "./absent-modules.js";
import { type AddedRoot, insertedRoots } from "./added-roots.js";
import { chooseDependencies, type Dependency } from "./dependencies/dependencies.js";
import { filesNamed, isPackage, projectFolders, toolFilePredicate } from "./discovery.js";
import type { SettingsError } from "./documents.js";
import { readHeader, readManifest } from "./manifests.js";
import { type Subproject, Subprojects } from "./subprojects.js";
import { isPython, mayBeScript, nearestIn } from "./paths.js";
import { Policy } from "./settings/policy.js";
import { parseRequirement } from "./dependencies/requirements.js";
import { readSettings, type Settings } from "./settings/settings.js";
import { executionRoots } from "./tool-roots.js";
import { readSourceFacts, type TraitCache, type Traits } from "./traits.js";

/** Where imports lead in a tree, apart from each subproject's own roots. Plain data. */
export interface ImportLayout {
  /** The folders that modules are named from. */
  readonly roots: readonly string[];
  /** Top-level packages whose folder has another name. */
  readonly packages: readonly (readonly [name: string, folder: string, root: string])[];
  readonly addedRoots: readonly AddedRoot[];
  /** The `__init__.py` files that use `extend_path` or `declare_namespace`. */
  readonly sharedPackages: readonly string[];
  /** The names of the distributions that the tree itself holds. */
  readonly names: readonly string[];
  /** The roots of each of those whose name only one subproject has. */
  readonly distributionRoots: readonly (readonly [name: string, roots: readonly string[]])[];
  readonly absent: AbsentModuleHints;
}

/** A whole tree. Each folder or script in it that has its own manifest is a subproject. */
export interface Project {
  readonly settings: readonly Settings[];
  readonly layout: ImportLayout;
  /** The first is the top folder. */
  readonly subprojects: readonly Subproject[];
  /** The Python files, scripts and notebooks, whether or not the settings include them. */
  readonly sources: readonly string[];
  /** That of the top folder, or else the newest that a subproject states. */
  readonly version: PythonVersion | undefined;
  readonly platform: string;
  /** Those of the top folder. */
  readonly dependencies: readonly Dependency[];
  readonly notices: readonly string[];
}

export interface ProjectOptions {
  /** The name of the repository or its folder, which matters if the top folder is a package. */
  readonly name?: string | undefined;
  readonly isIgnored?: (path: string) => boolean;
  /** Gets each mistake in our settings. The default throws it. */
  readonly onMistake?: (error: SettingsError) => void;
  /** Without one, every source file is read. */
  readonly traitCache?: TraitCache | undefined;
  /** Folders that an editable install puts on the path. */
  readonly editableRoots?: readonly string[] | undefined;
}

const raise = (error: SettingsError): never => {
  throw error;
};

/** The settings in a tree. A subproject that the outer settings exclude is not read at all. */
export function readAllSettings(
  fs: FileSystem,
  notices: string[],
  { isIgnored, onMistake = raise }: ProjectOptions = {},
): { folders: string[]; settings: Settings[] } {
  const settings: Settings[] = [];
  let policy = new Policy([]);
  const folders = projectFolders(fs, isIgnored).filter((folder) => {
    if (folder && policy.excludesFolder(folder)) return false;
    const found = readSettings(fs, folder, notices, onMistake);
    if (found) policy = new Policy([...settings, found]);
    if (found) settings.push(found);
    return true;
  });
  return { folders, settings };
}

/** The source files among `paths`, with the facts that their text gives. */
function readSources(
  fs: FileSystem,
  paths: readonly string[],
  policy: Policy,
  { traitCache = (_, read) => read() }: ProjectOptions,
  notices: string[],
): Map<string, Traits> {
  const isToolFile = toolFilePredicate(fs);
  const factsOf = (path: string): Traits => {
    if (isToolFile(path) && !policy.includes(path, true))
      return isPython(path) ? {} : { isOther: true };
    try {
      return traitCache(path, () => readSourceFacts(fs, path));
    } catch (error) {
      // The check of a Python file reports that it cannot be read.
      if (isPython(path)) return {};
      return isNotebook(path) ? { problem: (error as Error).message } : { isOther: true };
    }
  };
  const sources = new Map<string, Traits>();
  for (const path of paths) {
    const facts = factsOf(path);
    if (!facts.problem && !facts.isOther) sources.set(path, facts);
    else if (facts.problem && policy.includes(path))
      notices.push(`${path}: ${facts.problem}. The notebook was left out.`);
  }
  return sources;
}

/** What a notebook installs for itself is `Unknown`, unless its subproject declares it too. */
function withInstalls(owner: Subproject, path: string, installs: readonly string[]): Subproject {
  const known = new Set(owner.declared.flat().map(({ name }) => name));
  const own = installs
    .flatMap(parseRequirement)
    .filter(({ name }) => !known.has(name))
    .map((one) => ({ ...one, indexed: false }));
  return { ...owner, path, declared: [...owner.declared, own] };
}

export function readProject(fs: FileSystem, options: ProjectOptions = {}): Project {
  const notices: string[] = [];
  const { folders, settings } = readAllSettings(fs, notices, options);
  const isIgnoreFile = (path: string): boolean => baseName(path) === ".gitignore";
  const files = filesNamed(
    fs,
    (name) => isPython(name) || isNotebook(name) || mayBeScript(name) || isIgnoreFile(name),
    "",
    options.isIgnored,
  );
  const candidates = files.filter((path) => !isIgnoreFile(path));
  const sources = readSources(fs, candidates, new Policy(settings), options, notices);

  const byFolder = new Map(folders.map((folder) => [folder, folder]));
  const sourceFolders = new Set([...sources.keys()].map(parentPath));
  const withSources = new Set([...sourceFolders].map((folder) => nearestIn(byFolder, folder)));
  const manifests = folders.map((folder) => {
    const own = settings.find(({ directory }) => directory === folder);
    const manifestOptions = {
      settings: own,
      hasSources: withSources.has(folder),
      treeName: options.name,
    };
    return readManifest(fs, folder, manifestOptions, notices);
  });
  const roots = new Set(manifests.flatMap((manifest) => manifest.roots));
  const editable = options.editableRoots?.filter((root) => !roots.has(root)) ?? [];
  const graph = new Subprojects(
    manifests.map((one) => (one.folder ? one : { ...one, roots: [...one.roots, ...editable] })),
  );
  const byPath = new Map(graph.all().map((subproject) => [subproject.path, subproject]));
  const top = byPath.get("") as Subproject;
  // Code in no nested subproject may be written for any of them; the newest version accepts all.
  const stated = manifests.flatMap(({ version }) => version ?? []);
  const version = top.version ?? (stated.length ? Math.max(...stated) : undefined);
  const platform = top.platform ?? "linux";

  const addedRoots = manifests.flatMap(({ folder }) => executionRoots(fs, folder, notices));
  const sharedPackages: string[] = [];
  for (const [path, facts] of sources) {
    if (facts.insertions) addedRoots.push(...insertedRoots(fs, path, facts.insertions));
    if (facts.extendsPath) sharedPackages.push(path);
    if (facts.header === undefined && !facts.installs) continue;
    const owner = nearestIn(byPath, path) ?? top;
    const header = facts.header && readHeader(fs, path, facts.header, notices);
    if (header) byPath.set(path, graph.scriptOf(header, owner));
    else if (facts.installs) byPath.set(path, withInstalls(owner, path, facts.installs));
  }
  for (const root of editable) roots.add(root);
  for (const { root } of addedRoots) if (!isPackage(fs, root)) roots.add(root);

  return {
    settings,
    layout: {
      roots: roots.size ? [...roots] : [""],
      packages: manifests.flatMap(({ packages }) => packages),
      addedRoots,
      sharedPackages,
      names: graph.names,
      distributionRoots: graph.distributionRoots,
      absent: readAbsentModuleHints(fs, folders, files.filter(isIgnoreFile), notices),
    },
    subprojects: [...byPath.values()],
    sources: [...sources.keys()],
    version,
    platform,
    get dependencies() {
      const target = { version: version ?? NEWEST_STABLE_PYTHON, platform };
      return chooseDependencies(top.declared, target);
    },
    notices,
  };
}
