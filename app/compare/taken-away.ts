/** The diagnostics that need both revisions: remaining uses of what a change removed. */
import { brokenEntryPoints } from "../../checker/changes/entry-points.js";
import { type Loss, lossesIn } from "../../checker/changes/losses.js";
import { describeLoss, remainingUses } from "../../checker/changes/remaining-uses.js";
import type { Diagnostic, Location } from "../../checker/diagnostics/diagnostic.js";
import { severityOf } from "../../checker/diagnostics/levels.js";
import { baseName, joinPath, parentPath } from "../../checker/modules/file-system.js";
import { testFiles } from "../../checker/project/coverage/test-files.js";
import { isPackage, projectFolders, pythonFiles } from "../../checker/project/discovery.js";
import { moduleWordOf } from "../../checker/project/paths.js";
import type { Policy } from "../../checker/project/settings/policy.js";
import { installedDistributions } from "../../checker/project/dependencies/site-packages.js";
import type { Module } from "../../checker/syntax/ast.js";
import { LineIndex } from "../../checker/syntax/lines.js";
import { onOldCode } from "../verdict/edits.js";
import type { Change, Revision } from "./change.js";
import { indexIn } from "./snapshots.js";

/** Most such files are generated. They are too slow to read for this, or cannot be read at all. */
const MAX_CHARACTERS = 2_000_000;

function textIn({ text }: Revision, path: string): string | undefined {
  try {
    const found = text(path);
    return found !== undefined && found.length > MAX_CHARACTERS ? undefined : found;
  } catch {
    return undefined;
  }
}

const syntaxIn = (revision: Revision, path: string): Module | undefined =>
  textIn(revision, path) === undefined ? undefined : indexIn(revision.snapshot, path)?.syntax;

function lossesOf({ base, head, paths }: Change): Loss[] {
  const checked = new Set(base.files);
  return paths
    .filter((path) => checked.has(path) && path.endsWith(".py"))
    .flatMap((path) => lossesIn(path, syntaxIn(base, path), syntaxIn(head, path)));
}

function usesOfRemoved({ base, head }: Change, losses: readonly Loss[]): Diagnostic[] {
  if (!losses.length) return [];
  const { fs, plan, checker } = head.snapshot;
  const files = [...new Set([...pythonFiles(fs), ...head.files])];
  const checked = new Set(head.files);
  const texts = new Map<string, string | undefined>();
  return remainingUses(losses, base.text, {
    files,
    installed: plan.installed,
    declared: [...plan.missing, ...installedDistributions(plan.installed).keys()],
    own: new Set(
      files
        .filter((path) => baseName(path) === "__init__.py")
        .map(parentPath)
        .filter((folder) => !isPackage(fs, parentPath(folder)))
        .map(baseName),
    ),
    text: (path) => (texts.has(path) ? texts : texts.set(path, textIn(head, path))).get(path),
    isChecked: (path) => checked.has(path),
    isTest: testFiles(files),
    inspect: checker.inspect,
    report: checker.report,
  });
}

function entryPointsToRemoved(
  change: Change,
  losses: readonly Loss[],
  policy: Policy,
): Diagnostic[] {
  const [base, head] = [change.base, change.head].map(({ files, snapshot }) => ({
    files,
    fs: snapshot.fs,
    inspect: snapshot.checker.inspect,
  }));
  if (!base || !head) return [];
  const words = new Set([
    ...losses.map(({ old }) => old.name),
    ...change.paths.flatMap((path) => moduleWordOf(path) ?? []),
  ]);
  return projectFolders(head.fs).flatMap((folder) => {
    const path = joinPath(folder, "pyproject.toml");
    const severity = severityOf("unresolved-entry-point", policy.of(path).levels);
    if (!severity || policy.excludesFolder(folder)) return [];
    return brokenEntryPoints(path, base, head, words).map((found) => ({ ...found, severity }));
  });
}

const MISSING_MEMBER = ["unresolved-attribute", "unresolved-import", "unresolved-patch-target"];

/** Says what became of the member that `diagnostic` misses, if the change took it away. */
function withLoss(
  diagnostic: Diagnostic,
  losses: readonly Loss[],
  { base, head }: Change,
): Diagnostic {
  const { rule, about } = diagnostic;
  if (!about?.owner || about.optional || !MISSING_MEMBER.includes(rule)) return diagnostic;
  const owner = about.owner.split(".").at(-1);
  const loss = losses.find(
    ({ old, now }) =>
      !now &&
      old.name === about.name &&
      (owner === "self"
        ? old.owner && old.path === diagnostic.path
        : old.owner
          ? old.owner === owner
          : old.path.split(/[/.]/).includes(owner ?? "")),
  );
  if (!loss) return diagnostic;
  const target = loss.renamed ?? loss.home;
  const declaration = target && locate(target, head.text(target.path) ?? "");
  const description = describeLoss(loss, base.text(loss.old.path) ?? "");
  return {
    ...diagnostic,
    message: `${diagnostic.message}\nThis change ${description}`,
    ...(declaration && { declaration }),
    ...(diagnostic.basis === "declared" && { basis: "certain" }),
  };
}

function locate({ path, start, end }: Loss["old"], text: string): Location {
  const lines = new LineIndex(text);
  const last = lines.position(end);
  return { path, ...lines.position(start), endLine: last.line, endColumn: last.column };
}

/**
 * A submodule that some other file happens to load gets only a warning. If the change removes the
 * file's own import of it and leaves a use, that is an error.
 */
function unimportedSubmodules({ base, head, paths, added }: Change, policy: Policy): Diagnostic[] {
  const lineOf = ({ path, line }: Diagnostic): string => `${path}:${line}`;
  const rule = "unimported-submodule";
  const reported = new Set(added.filter((one) => one.rule === rule).map(lineOf));
  const diagnostics = added.filter(
    (one) =>
      one.rule === "possibly-missing-submodule" &&
      paths.includes(one.path) &&
      !reported.has(lineOf(one)),
  );
  return [...onOldCode(base.text, { ...head, diagnostics }).untouched].flatMap((warning) => {
    const severity = severityOf(rule, policy.of(warning.path).levels);
    const message = `${warning.message}: this change removes the file's own import of it`;
    return severity ? [{ ...warning, rule, severity, message, basis: "declared" as const }] : [];
  });
}

/** The new diagnostics of `change`, with those that only the two revisions together can give. */
export function withTakenAway(change: Change, policy: Policy): Diagnostic[] {
  const losses = lossesOf(change);
  const placeOf = ({ path, line, about }: Diagnostic): string => `${path}:${line} ${about?.name}`;
  const own = change.added.map((diagnostic) => withLoss(diagnostic, losses, change));
  const more = [...usesOfRemoved(change, losses), ...entryPointsToRemoved(change, losses, policy)];
  const reported = new Set(own.map(placeOf));
  // A use that is certain to break upgrades the basis that the check gave the same place.
  const certain = new Set(more.filter(({ basis }) => basis === "certain").map(placeOf));
  return [
    ...own.map((one) => (certain.has(placeOf(one)) ? { ...one, basis: "certain" as const } : one)),
    ...more.filter((diagnostic) => !reported.has(placeOf(diagnostic))),
    ...unimportedSubmodules(change, policy),
  ].sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path) || a.line - b.line);
}
