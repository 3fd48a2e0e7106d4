/** Finds the new errors that come only from the change's annotations, not from its behaviour. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { type Reverted, revertTyping } from "../verdict/typing-edits.js";
import type { Change } from "./change.js";

const placeOf = ({ path, line, rule }: Diagnostic): string => `${path}:${line} ${rule}`;

/** An old annotation may use a name that the head no longer imports. */
const ANNOTATION_RULES = ["unresolved-reference", "invalid-type-form"];

type Versions = Record<keyof Reverted, string | undefined>;

/**
 * A stub beside its module is annotations and nothing else. One that the change edits together with
 * the module may be following a change of behaviour, so it stays.
 */
function revertedStub({ base, head, paths }: Change, path: string): Versions | undefined {
  const module = path.slice(0, -1);
  const before = base.text(path);
  const isEdited = before !== undefined && head.text(path) !== undefined;
  if ([base, head].some(({ text }) => text(module) === undefined)) return undefined;
  return isEdited && paths.includes(module) ? undefined : { added: before, all: before };
}

function revertedFiles(change: Change): Map<string, Versions> {
  const { base, head, paths } = change;
  const checked = new Set([...base.files, ...head.files]);
  const reverted = new Map<string, Versions>();
  for (const path of paths.filter((path) => checked.has(path))) {
    const before = base.text(path),
      after = head.text(path);
    const texts = path.endsWith(".pyi")
      ? revertedStub(change, path)
      : before !== undefined && after !== undefined
        ? revertTyping(before, after)
        : undefined;
    if (texts && texts.all !== after) reverted.set(path, texts);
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
    head.check(
      paths.filter((path) => !path.endsWith(".pyi") || !reverted.some(([stub]) => stub === path)),
      new Map(reverted.map(([path, texts]) => [path, texts[which]])),
    );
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
      !ANNOTATION_RULES.includes(found.rule),
  );
  return needsEdits ? goneFrom(await check(flagged, "added")) : gone;
}
