/** Finds the new errors that the change's annotations bring to light, with no change at run time. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { type Reverted, revertAnnotations } from "../verdict/annotation-edits.js";
import type { Change } from "./change.js";

const placeOf = ({ path, line, rule }: Diagnostic): string => `${path}:${line} ${rule}`;

/** An old annotation may use a name that the head no longer imports. */
const ABOUT_ANNOTATIONS = ["unresolved-reference", "invalid-type-form"];

function revertedFiles({ base, head, paths }: Change): Map<string, Reverted> {
  const checked = new Set(head.files);
  const reverted = new Map<string, Reverted>();
  for (const path of paths.filter((path) => checked.has(path))) {
    const before = base.text(path),
      after = head.text(path);
    if (before === undefined || after === undefined) continue;
    const texts = revertAnnotations(before, after);
    if (texts.all !== after) reverted.set(path, texts);
  }
  return reverted;
}

/** Those of `errors` that the head would not have if its annotations were the base's. */
export async function fromAnnotationsAlone(
  change: Change,
  errors: readonly Diagnostic[],
): Promise<Set<Diagnostic>> {
  const reverted = errors.length ? [...revertedFiles(change)] : [];
  if (!reverted.length) return new Set();
  const { head } = change;
  const check = (paths: readonly string[], which: keyof Reverted): Promise<Diagnostic[]> =>
    head.check(paths, new Map(reverted.map(([path, texts]) => [path, texts[which]])));
  const flagged = [...new Set(errors.map(({ path }) => path))];
  const goneFrom = (remaining: readonly Diagnostic[]): Set<Diagnostic> => {
    const places = new Set(remaining.map(placeOf));
    const unchecked = remaining.filter(({ rule }) => rule === "internal-error");
    return new Set(unchecked.length ? [] : errors.filter((error) => !places.has(placeOf(error))));
  };
  const gone = goneFrom(await check(flagged, "all"));
  if (!gone.size || reverted.every(([, { added, all }]) => added === all)) return gone;

  // If new code does not fit the old annotations, they were edited to follow a change of behaviour.
  const edited = head.files.filter((path) => change.paths.includes(path));
  const known = new Set(
    [...(await head.check(edited)), ...(await check(edited, "added"))].map(placeOf),
  );
  const old = new Set(change.fixed.map(({ path, message }) => `${path} ${message}`));
  const needsEdits = (await check(edited, "all")).some(
    (found) =>
      found.severity === "error" &&
      !known.has(placeOf(found)) &&
      !old.has(`${found.path} ${found.message}`) &&
      !ABOUT_ANNOTATIONS.includes(found.rule),
  );
  return needsEdits ? goneFrom(await check(flagged, "added")) : gone;
}
