/** Checks the two sides of a comparison, each file once unless the change can reach it. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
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

export async function checkAffected(
  base: ComparedSide,
  head: ComparedSide,
  options: RunOptions,
): Promise<AffectedFiles> {
  base.check.load();
  head.check.load(base.check);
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
