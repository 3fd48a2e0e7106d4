/** Whether a diagnostic is on code that the change wrote, or on code that it left as it was. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { AnchoredFile } from "./anchors.js";
import type { Side } from "./match.js";
import { outlineOf, type Statement } from "./outline.js";
import { groupBy } from "./pairing.js";
import { pairStatements } from "./statements.js";
import { pairSymbols } from "./symbols.js";

/** Those of the head's diagnostics whose statement stands in the base too, layout aside. */
export function onUntouchedCode(baseText: Side["text"], head: Side): Set<Diagnostic> {
  const untouched = [...groupBy(head.diagnostics, ({ path }) => path)].flatMap(([path, inFile]) => {
    const before = baseText(path),
      after = head.text(path);
    if (before === undefined || after === undefined) return [];
    if (before === after) return inFile;
    const file = new AnchoredFile(path, after);
    const statements = inFile.map((diagnostic) => file.anchor(diagnostic).statement);
    const flagged = new Set(statements.map((statement) => statement?.symbol));
    const kept = new Set<Statement | undefined>(
      pairSymbols([outlineOf(path, before)], [file.outline])
        .filter(([, symbol]) => flagged.has(symbol))
        .flatMap((pair) => pairStatements(...pair))
        .flatMap(([old, now]) => (old.code === now.code ? [now] : [])),
    );
    return inFile.filter((_, i) => kept.has(statements[i]));
  });
  return new Set(untouched);
}
