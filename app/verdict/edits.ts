/** Whether a diagnostic is on code that the change wrote, or on code that the base had too. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { AnchoredFile } from "./anchors.js";
import { Correspondence } from "./correspondence.js";
import type { RevisionDiagnostics } from "./match.js";
import { outlineOf } from "./outline.js";
import { groupBy } from "./pairing.js";

export interface OldCode {
  /** Those whose statement stands in the base too, layout aside. */
  readonly untouched: Set<Diagnostic>;
  /** Also those whose edit dropped a guard for `None`, as from `x and x.name` to `x.name`. */
  readonly wasValidAtBase: Set<Diagnostic>;
}

/** Picks those new diagnostics of `head` that are on code which the base had too. */
export function onOldCode(
  baseText: RevisionDiagnostics["text"],
  head: RevisionDiagnostics,
): OldCode {
  const untouched: Diagnostic[] = [];
  const unguarded: Diagnostic[] = [];
  for (const [path, inFile] of groupBy(head.diagnostics, ({ path }) => path)) {
    const before = baseText(path),
      after = head.text(path);
    if (before === after) for (const diagnostic of inFile) untouched.push(diagnostic);
    if (before === after || before === undefined || after === undefined) continue;
    const file = new AnchoredFile(path, after);
    const anchors = inFile.map((diagnostic) => file.anchor(diagnostic));
    const code = new Correspondence(
      [outlineOf(path, before)],
      [file.outline],
      new Set(anchors.map(({ statement }) => statement?.symbol)),
    );
    for (const { diagnostic, statement, code: flagged } of anchors) {
      if (code.isUnedited(statement)) untouched.push(diagnostic);
      else if (diagnostic.about?.optional && code.partners.get(statement)?.code.includes(flagged))
        unguarded.push(diagnostic);
    }
  }
  return { untouched: new Set(untouched), wasValidAtBase: new Set([...untouched, ...unguarded]) };
}
