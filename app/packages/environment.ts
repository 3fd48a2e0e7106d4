/**
 * This folder downloads the types of a project's dependencies. Enter at `Environment.build`, which
 * takes its wheels from a `PackageStore`. An `Environment` serves one job.
 *
 * Each package is obtained by itself, so one that fails to download stops no other. What no lock
 * file pins is the newest wheel that satisfies every requirement on it; there is no backtracking.
 */
import { setMaxListeners } from "node:events";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { satisfies } from "@renovatebot/pep440";
import type { PythonTarget } from "../../checker/modules/python-version.js";
import type { PackageTarget } from "../../checker/project/dependencies/dependencies.js";
import { markerHolds } from "../../checker/project/dependencies/markers.js";
import {
  type Dependency,
  isExact,
  parseRequirement,
} from "../../checker/project/dependencies/requirements.js";
import { Refusal } from "../system/failure.js";
import type { Obtained, PackageStore, Wheel } from "./store.js";

export const MAX_PACKAGES = 3000;
const MAX_ROUNDS = 30;
const MAX_NAMES_LISTED = 10;
/** After this many failures in a row the index is taken to be down, for this job. */
const MAX_FAILURES_IN_A_ROW = 8;

export interface Installed {
  directories: string[];
  notices: string[];
}

/** One side's requirement on a package, and the version or the failure that it resolved to. */
interface Resolution {
  readonly specifiers: string;
  readonly version: string | undefined;
  readonly failure: "failed" | "too-large" | undefined;
}

interface Requested {
  /** The nearest to the project first. */
  readonly specifiers: Set<string>;
  readonly extras: Set<string>;
  readonly locked: boolean;
}

export class Environment {
  /** By requirement, so that both sides get the same wheel, or the same failure. */
  private readonly answers = new Map<string, Promise<Obtained>>();
  private readonly releases: (() => void)[] = [];
  /** By package name, for the last two environments that were built. */
  private sides: { project: string | undefined; packages: ReadonlyMap<string, Resolution> }[] = [];
  private isReleased = false;
  private failuresInARow = 0;

  constructor(
    private readonly store: PackageStore | undefined,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  async build(all: readonly Dependency[], target: PackageTarget): Promise<Installed> {
    // A package from another index is skipped: ours may have an unrelated one of the same name.
    const isForeign = ({ privateIndex }: Dependency): boolean =>
      privateIndex !== undefined && privateIndex !== this.store?.indexOrigin;
    const declared = all.map((one) => (isForeign(one) ? { ...one, indexed: false } : one));
    const foreign = all
      .filter((one) => isForeign(one) && !one.isConstraint)
      .map(({ name }) => name);
    const chosen = new Map<string, Wheel>();
    const failures = new Map<string, Resolution["failure"]>();
    const side = new Map<string, Resolution>();
    this.sides = [...this.sides.slice(-1), { project: target.changedProject, packages: side }];
    const tried = new Set<string>();
    let requested = requestedPackages(declared, chosen, target);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const unmet = [...requested].flatMap(([name, { specifiers }]) => {
        const [nearest = ""] = specifiers;
        const all = isExact(nearest) ? nearest : [...specifiers].filter(Boolean).join(",");
        const version = chosen.get(name)?.version;
        return tried.has(name + all) ||
          (version !== undefined && satisfies(version, all, { prereleases: true }))
          ? []
          : [{ name, all, nearest }];
      });
      if (unmet.length === 0) break;
      const choose = async ({ name, all, nearest }: (typeof unmet)[number]): Promise<void> => {
        tried.add(name + all);
        let wheel = await this.obtain(name, all, target);
        if (wheel === "absent" && !chosen.has(name))
          wheel = await this.obtain(name, nearest, target);
        if (wheel === "failed" || wheel === "too-large") failures.set(name, wheel);
        else if (wheel !== "absent") chosen.set(name, wheel);
      };
      await Promise.all(unmet.map(choose));
      requested = requestedPackages(declared, chosen, target);
    }
    for (const [name, { specifiers }] of requested)
      side.set(name, {
        specifiers: [...specifiers].filter(Boolean).sort().join(","),
        version: chosen.get(name)?.version,
        failure: failures.get(name),
      });
    const names = [...requested.keys()].sort();
    const failed = names.filter((name) => failures.has(name));
    return {
      directories: names.flatMap((name) => {
        const wheel = chosen.get(name);
        return wheel ? ["", ...wheel.paths].map((path) => join(wheel.directory, path)) : [];
      }),
      notices: [
        failed.length > 0
          ? "Some dependencies could not be downloaded from the package index: " +
            `${listed(failed)}. A re-run tries them again.`
          : [],
        foreign.length > 0 ? `From a private index, so not downloaded: ${listed(foreign)}.` : [],
      ].flat(),
    };
  }

  /**
   * Throws if a package that the change adds or upgrades could not be downloaded on either side,
   * since the comparison would then miss what it breaks. The head is the side that was built last.
   */
  requireChangedPackages(): void {
    const [base, head] = this.sides;
    if (head?.project === undefined || base?.project !== head.project) return;
    const missing = new Map<string, Resolution["failure"]>();
    for (const [name, after] of head.packages) {
      const before = base.packages.get(name);
      const failure = after.failure ?? before?.failure;
      // No re-run would bring a new package that is too large, and no old code depends on it.
      if (!failure || (!before && failure === "too-large")) continue;
      if (!isDeepStrictEqual(before, after)) missing.set(name, failure);
    }
    if (missing.size === 0) return;
    const message =
      "The change adds or upgrades dependencies that could not be downloaded: " +
      `${listed([...missing.keys()].sort())}.`;
    throw [...missing.values()].includes("too-large")
      ? new Refusal(`${message} A wheel is over the size limit.`)
      : new Error(`${message} The package index failed, or refused the credentials.`);
  }

  /** Lets the cache evict the packages again. */
  release(): void {
    this.isReleased = true;
    for (const release of this.releases.splice(0)) release();
  }

  private async obtain(
    name: string,
    specifier: string,
    { version }: PythonTarget,
  ): Promise<Obtained> {
    const { store } = this;
    if (!store) return "absent";
    const keep = async (path: string): Promise<void> => {
      this.releases.push(await store.cache.hold(path));
      if (this.isReleased) this.release();
    };
    const key = `${name}${specifier} ${version}`;
    const mayDownload = (): boolean =>
      !this.isReleased && this.failuresInARow < MAX_FAILURES_IN_A_ROW;
    const answer =
      this.answers.get(key) ??
      store.obtain(name, specifier, version, keep, mayDownload, this.signal).then((obtained) => {
        this.failuresInARow = obtained === "failed" ? this.failuresInARow + 1 : 0;
        return obtained;
      });
    this.answers.set(key, answer);
    return answer;
  }
}

function listed(names: readonly string[]): string {
  const more = names.length - MAX_NAMES_LISTED;
  return names.slice(0, MAX_NAMES_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** What is asked of each package, by the project and by the wheels chosen so far. */
function requestedPackages(
  declared: readonly Dependency[],
  chosen: ReadonlyMap<string, Wheel>,
  target: PythonTarget,
): Map<string, Requested> {
  const requested = new Map<string, Requested>();
  const byName = new Map(declared.map((one) => [one.name, one]));
  const pending = declared.filter(({ isConstraint }) => !isConstraint);
  for (const { name, specifier, extras, locked, indexed } of pending) {
    const own = byName.get(name);
    if (!indexed || own?.indexed === false) continue;
    const request = requested.get(name) ?? { specifiers: new Set(), extras: new Set(), locked };
    requested.set(name, request);
    if (requested.size > MAX_PACKAGES)
      throw new Refusal(`The project has more than the limit of ${MAX_PACKAGES} dependencies.`);
    if (own?.isConstraint) request.specifiers.add(own.specifier);
    request.specifiers.add(specifier);
    const unseen = ["", ...extras].filter((extra) => !request.extras.has(extra));
    for (const extra of unseen) request.extras.add(extra);
    // A lock file lists the indirect dependencies itself.
    if (request.locked) continue;
    for (const line of chosen.get(name)?.requires ?? []) {
      const marker = /;(.*)/.exec(line)?.[1] ?? "";
      if (unseen.some((extra) => markerHolds(marker, target, extra)))
        pending.push(...parseRequirement(line));
    }
  }
  return requested;
}
