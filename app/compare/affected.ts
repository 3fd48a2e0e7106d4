/** Checks the two sides of a comparison, each file once unless the change can reach it. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { outOfReach, type Search } from "./importers.js";
import type { IncrementalCheck } from "./incremental-check.js";
import type { RunOptions } from "./run.js";

export interface ComparedSide {
  readonly check: IncrementalCheck;
  /** The files that the policy includes. */
  readonly paths: readonly string[];
}

export interface AffectedFiles {
  /** Those of the head that the change edits, or that read something which it changes. */
  readonly checked: readonly string[];
  /** The diagnostics of the affected files. Those of the others are the same on both sides. */
  readonly before: Diagnostic[];
  readonly after: Diagnostic[];
}

/** With a `search`, and nothing recorded, only the files that import the change are checked. */
export async function checkAffected(
  base: ComparedSide,
  head: ComparedSide,
  options: RunOptions,
  search?: Search,
): Promise<AffectedFiles> {
  const found = [base.check.load(), head.check.load(base.check)];
  const sides = { base: base.check.snapshot, head: head.check.snapshot };
  const spared =
    search && !found.includes(true) ? outOfReach(sides, head.paths, search) : undefined;
  const within = ({ check, paths }: ComparedSide): ComparedSide => ({
    check,
    paths: paths.filter((path) => !spared?.has(path)),
  });
  return checkRecorded(within(base), within(head), options);
}

async function checkRecorded(
  base: ComparedSide,
  head: ComparedSide,
  options: RunOptions,
): Promise<AffectedFiles> {
  let unaffected = head.check.takeFrom(base.check);
  await head.check.diagnosticsOf(head.paths, options);
  if (base.check.missing(base.paths).length) {
    base.check.takeFrom(head.check);
    await base.check.diagnosticsOf(base.paths, options);
    unaffected = head.check.takeFrom(base.check);
  }
  base.check.save();
  head.check.save();
  const inBase = new Set(base.paths);
  const same = new Set(head.paths.filter((path) => unaffected.has(path) && inBase.has(path)));
  const isAffected = (path: string): boolean => !same.has(path);
  const checked = head.paths.filter(isAffected);
  return {
    checked,
    before: await base.check.diagnosticsOf(base.paths.filter(isAffected)),
    after: await head.check.diagnosticsOf(checked),
  };
}
