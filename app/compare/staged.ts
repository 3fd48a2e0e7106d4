/** Judges the commit that is about to be made against its parents. */
import { commitParents, openRepository } from "../git/git.js";
import type { Comparison, Reported } from "../verdict/comparison.js";
import { type CompareOptions, compareRevisions } from "./compare.js";

const placeOf = ({ path, line, column, rule }: Reported): string =>
  JSON.stringify([path, line, column, rule]);

/** A merge is not blamed for what any of its parents has already. */
export async function compareStaged(options: Omit<CompareOptions, "base">): Promise<Comparison> {
  const own = await compareRevisions({ ...options, base: "HEAD", staged: true });
  let added = own.new;
  if (!added.length) return own;
  for (const base of (await commitParents(await openRepository(options.gitDirectory))).slice(1)) {
    const other = await compareRevisions({ ...options, base, staged: true });
    const places = new Set(other.new.map(placeOf));
    added = added.filter((reported) => places.has(placeOf(reported)));
  }
  return {
    ...own,
    verdict: added.some(({ blocking }) => blocking) ? "fail" : "pass",
    new: added,
    existing: own.existing + own.new.length - added.length,
  };
}
