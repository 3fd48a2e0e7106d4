/** Access to a snapshot's types, for the checks that compare two revisions. */
import type { Diagnostic, Finding } from "../diagnostics/diagnostic.js";
import type { SourceFile } from "../infer/scope-inference.js";

export interface Inspector {
  /** Runs `inspection` on the file at `path`. Gives `undefined` where its check would fail. */
  readonly inspect: <T>(path: string, inspection: Inspection<T>) => T | undefined;
  /** Applies the file's rule levels and suppressions to `finding`. */
  readonly report: (path: string, finding: Finding) => Diagnostic | undefined;
}

export type Inspection<T> = (file: SourceFile) => T;
