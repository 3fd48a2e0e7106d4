/** Tells the resolver what each file of a tree may import. */
import { baseName, type FileSystem, isWithin, parentPath } from "../modules/file-system.js";
import type { ImportOptions, Roots } from "../modules/resolver.js";
import { UNKNOWN_NAMES } from "../syntax/magics.js";
import { AbsentModules } from "./absent-modules.js";
import { withAddedRoots } from "./added-roots.js";
import { providedBy } from "./dependencies/import-names.js";
import { nearestIn } from "./paths.js";
import { modulePatterns } from "./settings/globs.js";
import type { Plan, PlannedMember } from "./plan.js";
import type { Policy } from "./settings/policy.js";
import { normalizeName } from "./dependencies/requirements.js";

export const memberFinder = ({ members }: Plan): ((path: string) => PlannedMember) => {
  const byPath = new Map(members.map((member) => [member.path, member]));
  return (path) => nearestIn(byPath, path) as PlannedMember;
};

export function importOptions(fs: FileSystem, plan: Plan, policy: Policy): ImportOptions {
  const { layout } = plan;
  const memberAt = memberFinder(plan);
  const rootsOf = (importer: string): Roots => {
    const member = memberAt(importer);
    const isInProject = (path: string): boolean => memberAt(path) === member;
    return withAddedRoots(member.roots, layout.addedRoots, importer, isInProject);
  };
  const isFirstParty = (name: string, { roots }: PlannedMember): boolean => {
    const [top = ""] = name.split(".");
    return [...roots.first, ...roots.related].some((root) => {
      const init = `${root ? `${root}/` : ""}${top}/__init__.py`;
      const isOwn = fs.list(parentPath(init))?.has("__init__.py") && !sharedPackages.has(init);
      return isOwn || fs.list(root)?.has(`${top}.py`);
    });
  };
  const declared = new Map<PlannedMember, (module: string) => boolean>();
  const isDeclared = (name: string, member: PlannedMember): boolean => {
    const provides = declared.get(member) ?? providedBy(member.missing);
    declared.set(member, provides);
    return provides(name) && !isFirstParty(name, member);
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
  const homes = new Map(layout.homes);
  const sharedPackages = new Set(layout.sharedPackages);
  return {
    rootsOf,
    homeOf: (top) => homes.get(normalizeName(top)) ?? [],
    packages: layout.packages,
    sharedPackages,
    thirdPartyStubs: true,
    mayBeMissing: (name, importer) =>
      name === UNKNOWN_NAMES ||
      policy.of(importer).mayBeMissing(name) ||
      isDeclared(name, memberAt(importer)),
    isReplaced: (name, importer) => policy.of(importer).isReplaced(name),
    isAbsent: (name, start, folders, importer) =>
      isCompiled(name) === true ||
      (!start && (isSubmodule(name) || startsInSubmodule(importer))) ||
      folders.some((folder) => absent.has(folder, name.split(".").slice(start), !start)),
  };
}
