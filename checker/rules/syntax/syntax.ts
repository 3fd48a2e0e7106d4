/**
 * Reports what Python would refuse to compile. None of it depends on types or on reachability. The
 * entry point is `checkSyntax`: it reports the parser's errors and syntax that is too new, and then
 * starts the walk in `placement.ts`.
 */
import type { Report } from "../../diagnostics/diagnostic.js";
import type { SourceFile } from "../../infer/scope-inference.js";
import { isNotebook } from "../../modules/notebooks.js";
import { typeStore } from "../../types/type-store.js";
import { checkPlacement } from "./placement.js";

export function checkSyntax({ index, isStub, module }: SourceFile, report: Report): void {
  const { version } = typeStore().target;
  const { faults, versioned } = index.syntax;
  for (const fault of faults) report(fault, "invalid-syntax", fault.message);
  // A stub is never run, so it may use any syntax.
  for (const use of isStub ? [] : versioned) {
    if (version < use.since)
      report(
        use,
        "invalid-syntax",
        `${use.feature} needs Python 3.${use.since}, and the project targets 3.${version}`,
      );
  }
  // After a line that did not parse, what seems out of place may only be a consequence of it.
  // A notebook may `await` at its top level, and start any cell with a `__future__` import.
  if (!faults.length && !isNotebook(module.path ?? ""))
    checkPlacement({
      index,
      version,
      reportError: (node, message) => {
        report(node, "invalid-syntax", message);
      },
    });
}
