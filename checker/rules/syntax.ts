/** Syntax that does not parse, or that the target version of Python does not have yet. */
import type { Report } from "../diagnostics/diagnostic.js";
import type { SourceFile } from "../infer/frame.js";
import { universe } from "../types/universe.js";

export function checkSyntax({ index, isStub }: SourceFile, report: Report): void {
  const { version } = universe().target;
  for (const fault of index.syntax.faults) report(fault, "invalid-syntax", fault.message);
  // A stub is never run, so it may use any syntax.
  for (const use of isStub ? [] : index.syntax.versioned) {
    if (version < use.since)
      report(
        use,
        "invalid-syntax",
        `${use.feature} needs Python 3.${use.since}, and the project targets 3.${version}`,
      );
  }
}
