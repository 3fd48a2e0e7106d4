/**
 * Finds which commits of a merge group introduced each new diagnostic, since a label accepts only
 * those of its own entry. Every comparison here has the same head, so a diagnostic is identified by
 * its position there.
 */
import { treeFileSystem } from "../git/blobs.js";
import { openRepository, resolveCommit } from "../git/git.js";
import { readCommit } from "../git/trees.js";
import type { Comparison, Reported } from "../verdict/comparison.js";
import { compareRevisions, type CompareOptions } from "./compare.js";
import { readPolicy } from "./gate.js";

/** The commits after `from`, up to and including `to`. */
export interface CommitRange {
  readonly from: string;
  readonly to: string;
}

const placeOf = ({ path, line, column, rule, message }: Reported): string =>
  JSON.stringify([path, line, column, rule, message]);

/** Those new diagnostics of `whole`, the comparison by `options`, that came in within `ranges`. */
export async function introducedIn(
  ranges: readonly CommitRange[],
  whole: Comparison,
  options: CompareOptions,
): Promise<Set<Reported>> {
  const repository = await openRepository(options.gitDirectory);
  const tip = await readCommit(repository, await resolveCommit(repository, options.base));
  const policy = readPolicy(treeFileSystem(tip), []);
  const newSince = async (base: string): Promise<Set<string>> => {
    if (base === options.head) return new Set();
    const comparison =
      base === options.base ? whole : await compareRevisions({ ...options, base, policy });
    return new Set(comparison.new.map(placeOf));
  };

  const introduced = new Set<Reported>();
  for (const { from, to } of ranges) {
    const [sinceStart, sinceEnd] = [await newSince(from), await newSince(to)];
    for (const reported of whole.new)
      if (sinceStart.has(placeOf(reported)) && !sinceEnd.has(placeOf(reported)))
        introduced.add(reported);
  }
  return introduced;
}
