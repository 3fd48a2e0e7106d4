/** Tells the resolver what each file of a tree may import. */
import { baseName, type FileSystem, isWithin, parentPath } from "../modules/file-system.js";
import type { ImportOptions, Roots } from "../modules/resolver.js";
import { UNKNOWN_NAMES } from "../syntax/magics.js";
import { AbsentModules } from "./absent-modules.js";
import { withAddedRoots } from "./added-roots.js";
import { providedBy } from "./dependencies/import-names.js";
import { nearestIn } from "./paths.js";
import { modulePatterns } from "./settings/globs.js";
import type { Plan, PlannedSubproject } from "./plan.js";
import type { Policy } from "./settings/policy.js";
import { normalizeName } from "./dependencies/requirements.js";

export const memberFinder = ({ subprojects }: Plan): ((path: string) => PlannedSubproject) => {
  const byPath = new Map(subprojects.map((subproject) => [subproject.path, subproject]));
  return (path) => nearestIn(byPath, path) as PlannedSubproject;
};

export function importOptions(fs: FileSystem, plan: Plan, policy: Policy): ImportOptions {
  const { layout } = plan;
  const subprojectAt = memberFinder(plan);
  const rootsOf = (importer: string): Roots => {
    const subproject = subprojectAt(importer);
    const isInProject = (path: string): boolean => subprojectAt(path) === subproject;
    return withAddedRoots(subproject.roots, layout.addedRoots, importer, isInProject);
  };
  const isFirstParty = (name: string, { roots }: PlannedSubproject): boolean => {
    const [top = ""] = name.split(".");
    return [...roots.first, ...roots.related].some((root) => {
      const init = `${root ? `${root}/` : ""}${top}/__init__.py`;
      const isOwn = fs.list(parentPath(init))?.has("__init__.py") && !sharedPackages.has(init);
      return isOwn || fs.list(root)?.has(`${top}.py`);
    });
  };
  const declared = new Map<PlannedSubproject, (module: string) => boolean>();
  const isDeclared = (name: string, subproject: PlannedSubproject): boolean => {
    const provides = declared.get(subproject) ?? providedBy(subproject.missing);
    declared.set(subproject, provides);
    return provides(name) && !isFirstParty(name, subproject);
  };
  const { submodules, compiled } = layout.absent;
  const isCompiled = modulePatterns(
    compiled.flatMap((name) => (name.includes("*") ? name : [name, `${name}.*`])),
  );
  // A submodule is often installed or put on the path, and is then imported by its own name.
  const isSubmodule = providedBy(submodules.map((path) => normalizeName(baseName(path))));
  const startsInSubmodule = (importer: string): boolean => {
    const { first, related, last } = rootsOf(importer);
    const roots = [...first, ...related, ...last];
    return submodules.some((folder) => roots.some((root) => isWithin(root, folder)));
  };
  const absent = new AbsentModules(fs, layout.absent);
  const distributionRoots = new Map(layout.distributionRoots);
  const sharedPackages = new Set(layout.sharedPackages);
  return {
    rootsOf,
    rootsOfProject: (top) => distributionRoots.get(normalizeName(top)) ?? [],
    packages: layout.packages,
    sharedPackages,
    thirdPartyStubs: true,
    mayBeMissing: (name, importer) =>
      name === UNKNOWN_NAMES ||
      policy.of(importer).mayBeMissing(name) ||
      isDeclared(name, subprojectAt(importer)),
    isReplaced: (name, importer) => policy.of(importer).isReplaced(name),
    isAbsent: (name, start, folders, importer) =>
      isCompiled(name) === true ||
      (!start && (isSubmodule(name) || startsInSubmodule(importer))) ||
      folders.some((folder) => absent.has(folder, name.split(".").slice(start), !start)),
  };
}
