/**
 * The types-only environments of one job. Each package is obtained by itself, so one that cannot
 * be had stops no other. What no lock file pins is the newest wheel that suits all who ask for it;
 * there is no backtracking.
 */
import { setMaxListeners } from "node:events";
import { satisfies } from "@renovatebot/pep440";
import type { Target } from "../../checker/modules/python-version.js";
import { parseRequirement, type Dependency } from "../../checker/project/requirements.js";
import { Refusal } from "../system/failure.js";
import { markerHolds } from "./markers.js";
import { isExact, type Obtained, type PackageStore, type Wheel } from "./store.js";

export const MAX_PACKAGES = 3000;
const MAX_ROUNDS = 30;
/** After this many failures in a row the index is taken to be down, for this job. */
const MAX_FAILURES_IN_A_ROW = 8;

export interface Installed {
  directories: string[];
  notices: string[];
}

interface Demand {
  /** The nearest to the project first. */
  readonly specifiers: Set<string>;
  readonly extras: Set<string>;
  readonly locked: boolean;
}

export class Environment {
  /** Both sides get one answer to one question, even if that is a failure. */
  private readonly answers = new Map<string, Promise<Obtained>>();
  private readonly releases: (() => void)[] = [];
  private isReleased = false;
  private failuresInARow = 0;

  constructor(
    private readonly store: PackageStore | undefined,
    private readonly signal: AbortSignal,
  ) {
    setMaxListeners(0, signal);
  }

  async build(declared: readonly Dependency[], target: Target): Promise<Installed> {
    const chosen = new Map<string, Wheel>();
    const failed = new Set<string>();
    const tried = new Set<string>();
    let demands = demandsOf(declared, chosen, target);
    for (let round = 0; round < MAX_ROUNDS; round++) {
      const unmet = [...demands].flatMap(([name, { specifiers }]) => {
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
        if (wheel === "failed") failed.add(name);
        else if (wheel !== "absent") chosen.set(name, wheel);
      };
      await Promise.all(unmet.map(choose));
      demands = demandsOf(declared, chosen, target);
    }
    const directories = [...demands.keys()]
      .sort()
      .flatMap((name) => chosen.get(name)?.directory ?? []);
    return {
      directories,
      notices:
        failed.size > 0
          ? [
              "Some dependencies could not be downloaded from the package index. A re-run tries them again.",
            ]
          : [],
    };
  }

  /** Lets the cache evict the packages again. */
  release(): void {
    this.isReleased = true;
    for (const release of this.releases.splice(0)) release();
  }

  private async obtain(name: string, specifier: string, { version }: Target): Promise<Obtained> {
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

/** What is asked of each package, by the project and by the wheels chosen so far. */
function demandsOf(
  declared: readonly Dependency[],
  chosen: ReadonlyMap<string, Wheel>,
  target: Target,
): Map<string, Demand> {
  const demands = new Map<string, Demand>();
  const pending = [...declared];
  for (const { name, specifier, extras, locked, indexed } of pending) {
    if (!indexed) continue;
    const demand = demands.get(name) ?? { specifiers: new Set(), extras: new Set(), locked };
    demands.set(name, demand);
    if (demands.size > MAX_PACKAGES)
      throw new Refusal(`The project has more than the limit of ${MAX_PACKAGES} dependencies.`);
    demand.specifiers.add(specifier);
    const unseen = ["", ...extras].filter((extra) => !demand.extras.has(extra));
    for (const extra of unseen) demand.extras.add(extra);
    // A lock file lists the indirect dependencies itself.
    if (demand.locked) continue;
    for (const line of chosen.get(name)?.requires ?? []) {
      const marker = /;(.*)/.exec(line)?.[1] ?? "";
      if (unseen.some((extra) => markerHolds(marker, target, extra)))
        pending.push(...parseRequirement(line));
    }
  }
  return demands;
}
