/**
 * This folder compares two revisions of a repository, for the App and the command line alike. Enter
 * at `compareRevisions`, or at `compareTrees` if `revisions.ts` has listed the trees already.
 *
 * A comparison opens both sides (`sides.ts`), checks the files that the change affects
 * (`affected.ts`), matches the diagnostics (`verdict/match.ts`), adds the uses of what the change
 * removed (`taken-away.ts`), and asks the gate about each new one (`prepareGate`). `staged.ts`,
 * `replay.ts` and `accepted-ranges.ts` combine several comparisons.
 */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { FileSystem } from "../../checker/modules/file-system.js";
import { isNotebook } from "../../checker/modules/notebooks.js";
import { filesNamed } from "../../checker/project/discovery.js";
import { unknownTypeNotices } from "../../checker/check/notices.js";
import { isPython, isReadByChecker, mayBeScript } from "../../checker/project/paths.js";
import type { Policy } from "../../checker/project/settings/policy.js";
import { requireContents, treeFileSystem } from "../git/blobs.js";
import { openRepository } from "../git/git.js";
import type { Comparison, Gate } from "../verdict/comparison.js";
import { describeNew } from "../verdict/describe.js";
import { gateOf } from "../verdict/gate.js";
import { matchDiagnostics, type RevisionDiagnostics as Findings } from "../verdict/match.js";
import { addedSuppressions } from "../verdict/suppressions.js";
import { checkAffected } from "./affected.js";
import { failedFiles, preexistingFailures } from "./failures.js";
import { changedSettings, readPolicy } from "./gate.js";
import { placedInNotebooks } from "./notebooks.js";
import { readRevisions, type RevisionNames, type Revisions } from "./revisions.js";
import { prepareGate } from "./rulings.js";
import type { RunOptions } from "./run.js";
import { trimSharedWork } from "./shared-work.js";
import { openSides, revisionOf, type SideOptions, textsOf } from "./sides.js";
import { withTakenAway } from "./taken-away.js";

export interface CompareOptions extends CompareSettings, RevisionNames {
  /** A bare repository, or any folder of a working tree. */
  readonly gitDirectory: string;
}

export interface CompareSettings extends RunOptions, SideOptions {
  /** Checks the files that have no cached result, even if nothing has changed. */
  readonly fillCache?: boolean | undefined;
  /** How many files following imports must spare, to be preferred to recording them all. */
  readonly leastSpared?: number | undefined;
  /** Overrides `fail-on` in the base branch's settings. */
  readonly failOn?: Gate["failOn"] | undefined;
  /** Replaces the base branch's policy. */
  readonly policy?: Policy | undefined;
}

/** A cache gains by every record, so it is filled at once unless that takes long. */
const leastSparedFor = ({ leastSpared, cacheDirectory }: CompareSettings): number =>
  leastSpared ?? (cacheDirectory === undefined ? 100 : 1000);

/** `revealed-type` notes are no fault, so they are neither new nor fixed. */
const findingsOf = (fs: FileSystem, diagnostics: readonly Diagnostic[]): Findings => ({
  diagnostics: diagnostics.filter(({ severity }) => severity !== "info"),
  text: textsOf(fs),
});

export async function compareRevisions(options: CompareOptions): Promise<Comparison> {
  const repository = await openRepository(options.gitDirectory);
  return compareTrees(await readRevisions(repository, options), options);
}

export const compareTrees = (revisions: Revisions, options: CompareSettings): Promise<Comparison> =>
  compareSides(revisions, options).finally(trimSharedWork);

async function compareSides(revisions: Revisions, options: CompareSettings): Promise<Comparison> {
  const { mergeBase, tipTree, baseTree, headTree, changed, blobs } = revisions;
  const baseFs = treeFileSystem(baseTree, blobs),
    headFs = treeFileSystem(headTree, blobs);

  const notices: string[] = [];
  const tipFs = baseTree === tipTree ? baseFs : treeFileSystem(tipTree, blobs);
  const policy = options.policy ?? readPolicy(tipFs, notices);
  const gate = { ...gateOf(policy.top("gate")), ...(options.failOn && { failOn: options.failOn }) };
  const nothing = {
    verdict: "pass",
    new: [],
    fixed: [],
    changed: [],
    existing: 0,
    checked: 0,
    gate,
    mergeBase,
    notices,
    addedSuppressions: [],
    changedSettings: changedSettings(baseFs, headFs, changed),
  } satisfies Omit<Comparison, "total">;
  const affectsChecker =
    changed.some(isReadByChecker) ||
    changed.some((path) => baseFs.isRead(path) || headFs.isRead(path));
  if (!options.allFiles && !options.fillCache && !affectsChecker) {
    // No source is read here, so files that may be scripts are not counted.
    const paths = filesNamed(
      headFs,
      (name) => isPython(name) || isNotebook(name) || mayBeScript(name),
    );
    const total = policy.select(headFs, paths).filter((path) => !mayBeScript(path)).length;
    return { ...nothing, total, notices: [...notices, ...policy.unmatchedIncludes(paths)] };
  }

  for (const fs of [baseFs, headFs]) requireContents(fs, changed.filter(isPython));

  const [base, head] = await openSides(revisions, { baseFs, headFs }, policy, options, notices);
  const { checked, before, after } = await checkAffected(
    { check: base.check, paths: base.files },
    { check: head.check, paths: head.files },
    options,
    options.allFiles || options.fillCache
      ? undefined
      : { changed, leastSpared: leastSparedFor(options) },
  );

  const preexisting = preexistingFailures(before, after, changed, textsOf(headFs));
  const isCounted = ({ path }: Diagnostic): boolean => !preexisting.has(path);
  const old = findingsOf(baseFs, before.filter(isCounted)),
    now = findingsOf(headFs, after.filter(isCounted));
  const matching = matchDiagnostics(old, now);
  const unchecked = failedFiles(before).map((path) =>
    preexisting.has(path)
      ? `Typegate fails on ${path} with and without this change, so that file is not checked.`
      : `Typegate failed on ${path} at the base, so its old diagnostics count as new.`,
  );
  const change = {
    base: revisionOf(base),
    head: revisionOf(head),
    paths: changed,
    added: matching.added,
    fixed: matching.fixed,
  };
  const found = withTakenAway(change, policy);
  const decide = await prepareGate(
    { ...change, added: found },
    { failOn: gate.failOn, policy, fs: tipFs, text: textsOf(tipFs) },
    notices,
  );
  const added = describeNew({ ...now, diagnostics: found }, new Set(changed), decide);
  const included = new Set([...base.files, ...head.files]);
  const edited = changed.filter((path) => included.has(path));
  const { plan, checker } = head.check.snapshot;
  return {
    ...nothing,
    total: head.files.length,
    verdict: added.some(({ blocking }) => blocking) ? "fail" : "pass",
    new: placedInNotebooks(added, headFs),
    fixed: placedInNotebooks(matching.fixed, baseFs),
    changed: placedInNotebooks(matching.changed, headFs),
    existing: matching.matched,
    checked: checked.length,
    notices: [
      ...new Set([
        ...unchecked,
        ...policy.unmatchedIncludes(head.project.sources),
        ...unknownTypeNotices(plan, checker, edited, textsOf(headFs)),
        ...notices,
        ...head.project.notices,
        ...(headTree.notices ?? []),
      ]),
    ],
    addedSuppressions: placedInNotebooks(addedSuppressions(edited, old, now), headFs),
  };
}
