/** Whether a diagnostic is on code that the change wrote, or on code that it left as it was. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { AnchoredFile } from "./anchors.js";
import { Correspondence } from "./correspondence.js";
import type { Side } from "./match.js";
import { outlineOf } from "./outline.js";
import { groupBy } from "./pairing.js";

/** Those of the head's diagnostics whose statement stands in the base too, layout aside. */
export function onUntouchedCode(baseText: Side["text"], head: Side): Set<Diagnostic> {
  const untouched = [...groupBy(head.diagnostics, ({ path }) => path)].flatMap(([path, inFile]) => {
    const before = baseText(path),
      after = head.text(path);
    if (before === undefined || after === undefined) return [];
    if (before === after) return inFile;
    const file = new AnchoredFile(path, after);
    const statements = inFile.map((diagnostic) => file.anchor(diagnostic).statement);
    const code = new Correspondence(
      [outlineOf(path, before)],
      [file.outline],
      new Set(statements.map((statement) => statement?.symbol)),
    );
    return inFile.filter((_, i) => code.isUnedited(statements[i]));
  });
  return new Set(untouched);
}
