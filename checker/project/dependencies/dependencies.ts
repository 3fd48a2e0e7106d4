/**
 * This folder reads which packages a subproject depends on, and which an environment has.
 *
 * `declaredIn` (`declared.ts`) collects the declarations, with one file here for each format.
 * `chooseDependencies`, here, picks one version of each package among them. `readEnvironment`
 * (`site-packages.ts`) reads an environment on disk.
 */
import { satisfies } from "@renovatebot/pep440";
import type { PythonTarget } from "../../modules/python-version.js";
import { markerHolds } from "./markers.js";
import { type Dependency, isExact } from "./requirements.js";

export type { Dependency } from "./requirements.js";

/** What third-party types are wanted for. */
export interface PackageTarget extends PythonTarget {
  /** The subproject, if a change alters its needs. It is requested twice: old needs, then new. */
  readonly changedProject?: string | undefined;
}

/** `chosen`, with what the other declaration of that package adds. */
function combine(chosen: Dependency, other: Dependency): Dependency {
  const privateIndex = chosen.privateIndex ?? other.privateIndex;
  return {
    name: chosen.name,
    specifier: chosen.specifier,
    extras: [...new Set([...chosen.extras, ...other.extras])].sort(),
    locked: chosen.locked,
    indexed: chosen.indexed && other.indexed,
    ...(privateIndex && { privateIndex }),
    ...(chosen.isConstraint && other.isConstraint && { isConstraint: true }),
  };
}

/**
 * One declaration for each package. One whose marker holds wins, then a lock file, a pin and a
 * range; among equals, the first.
 */
function mostSpecific(declared: readonly Dependency[], target: PythonTarget): Dependency[] {
  const rank = ({ marker = "", locked, specifier }: Dependency): number =>
    (markerHolds(marker, target) ? 4 : 0) + (locked ? 3 : isExact(specifier) ? 2 : +!!specifier);
  const byName = new Map<string, Dependency[]>();
  for (const one of declared) byName.set(one.name, [...(byName.get(one.name) ?? []), one]);
  return [...byName.values()].map((group) => {
    const sorted = group.length > 1 ? group.sort((a, b) => rank(b) - rank(a)) : group;
    const chosen = sorted.reduce(combine, sorted[0] as Dependency);
    if (isExact(chosen.specifier)) return chosen;
    // A constraint narrows a range.
    const limits = [
      sorted.find(({ isConstraint }) => !isConstraint),
      ...sorted.filter(
        ({ isConstraint, marker = "" }) => isConstraint && markerHolds(marker, target),
      ),
    ];
    const specifiers = new Set(limits.map((limit) => limit?.specifier).filter(Boolean));
    return { ...chosen, specifier: [...specifiers].join(",") };
  });
}

/** Many projects can share one lock file. */
const mostSpecificCache = new WeakMap<readonly Dependency[], Map<string, Dependency[]>>();

function cachedMostSpecific(declared: readonly Dependency[], target: PythonTarget): Dependency[] {
  const byTarget = mostSpecificCache.get(declared) ?? new Map<string, Dependency[]>();
  const key = `${target.version} ${target.platform}`;
  const chosen = byTarget.get(key) ?? mostSpecific(declared, target);
  mostSpecificCache.set(declared, byTarget.set(key, chosen));
  return chosen;
}

/** Whether `own` is satisfied by the version that `other` has, which saves a download. */
const accepts = (own: Dependency, other: Dependency): boolean =>
  !own.specifier ||
  (isExact(other.specifier) &&
    satisfies(other.specifier.replace(/^=+/, ""), own.specifier, { prereleases: true }));

/** `layers` has a project's own declarations first, and then those of related projects. */
export function chooseDependencies(
  layers: readonly (readonly Dependency[])[],
  target: PythonTarget,
): Dependency[] {
  const byName = new Map<string, Dependency>();
  for (const other of layers.flatMap((layer) => cachedMostSpecific(layer, target))) {
    const own = byName.get(other.name);
    if (!own) byName.set(other.name, other);
    else if (!own.locked && accepts(own, other)) byName.set(own.name, combine(other, own));
    else if (own.isConstraint) byName.set(own.name, combine(own, other));
  }
  return [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}
