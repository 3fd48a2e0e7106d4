/** Finds the new errors that only repeat one which the base has in several places. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { groupBy } from "../verdict/pairing.js";
import type { Change } from "./change.js";

/** How many old errors make a precedent. One may be an oversight, and a second a copy of it. */
const MIN_PRECEDENTS = 3;
/** How many files are searched for one error, the nearest first, and how many at a time. */
const MAX_FILES = 64;
const FILES_AT_ONCE = 8;

/** Equal for errors of one rule about the same member or parameter. */
function precedentKey({ rule, about }: Diagnostic): string | undefined {
  return about?.name
    ? [rule, about.name, about.owner, about.parameter, about.optional].join("\0")
    : undefined;
}

const placeOf = ({ path, line }: Diagnostic): string => `${path}:${line}`;

function commonLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

async function hasPrecedent({ base, fixed }: Change, error: Diagnostic): Promise<boolean> {
  const key = precedentKey(error);
  const isSame = (other: Diagnostic): boolean => precedentKey(other) === key;
  const fixedPlaces = new Set(fixed.filter(isSame).map(placeOf));
  // Only a file whose text contains the name can have the same error.
  const word = error.about?.name ?? "";
  const nearestFirst = base.files.toSorted(
    (a, b) => commonLength(b, error.path) - commonLength(a, error.path),
  );
  const places = new Set<string>();
  let searched = 0;
  for (let next = 0; next < nearestFirst.length && searched < MAX_FILES;) {
    const batch: string[] = [];
    // The first file is usually the error's own, and is enough to decide.
    for (const size = searched ? FILES_AT_ONCE : 1; batch.length < size;) {
      const path = nearestFirst[next++];
      if (path === undefined) break;
      if (base.text(path)?.includes(word)) batch.push(path);
    }
    searched += batch.length;
    for (const old of await base.check(batch))
      if (isSame(old) && !fixedPlaces.has(placeOf(old))) places.add(placeOf(old));
    if (places.size >= MIN_PRECEDENTS) return true;
  }
  return false;
}

/** `wasValidAtBase` has the errors on code that the base had too. */
export async function withPrecedent(
  change: Change,
  errors: readonly Diagnostic[],
  wasValidAtBase: ReadonlySet<Diagnostic>,
): Promise<Set<Diagnostic>> {
  const found = new Set<Diagnostic>();
  for (const [key, group] of groupBy(errors, precedentKey)) {
    const [first] = group;
    // An error on code that was fine at the base is caused by the change, whatever its precedents.
    if (!key || !first || group.some((error) => wasValidAtBase.has(error))) continue;
    if (await hasPrecedent(change, first)) for (const error of group) found.add(error);
  }
  return found;
}
