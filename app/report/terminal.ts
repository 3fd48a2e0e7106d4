/** The `full` and `concise` formats. */
import picocolors from "picocolors";
import type { Diagnostic, Location } from "../../checker/diagnostics/diagnostic.js";
import type { Excerpted, GateDecision } from "../verdict/comparison.js";
import { whyAdvisory } from "./advice.js";
import { printable } from "./escape.js";
import { renderExcerpt } from "./excerpt.js";

const PAINT = { error: "red", warning: "yellow", info: "cyan" } as const;
/** GitHub Actions would take a line that starts with `::` for a command. */
function where({ path, line, column, cell }: Location): string {
  const place = cell ? `cell ${cell.number}:${cell.line}:${cell.column}` : `${line}:${column}`;
  return `${/^\s*::/.test(path) ? "./" : ""}${printable(path)}:${place}`;
}

export function conciseLine(
  diagnostic: Diagnostic & Partial<GateDecision>,
  colour: boolean,
): string {
  const { severity, rule, message } = diagnostic;
  const colours = picocolors.createColors(colour);
  const why = whyAdvisory(diagnostic);
  const label = colours[PAINT[why ? "warning" : severity]](`${severity}[${rule}]`);
  const text = printable(message.replace(/\s*\n\s*/g, " "));
  const advice = why ? ` (advisory: ${why})` : "";
  return `${colours.bold(where(diagnostic))}: ${label} ${text}${advice}`;
}

export function fullEntry(diagnostic: Excerpted & Partial<GateDecision>, colour: boolean): string {
  const { severity, rule, message, declaration } = diagnostic;
  const colours = picocolors.createColors(colour);
  const why = whyAdvisory(diagnostic);
  const paint = colours[PAINT[why ? "warning" : severity]];
  return (
    [
      colours.bold(
        `${paint(`${severity}[${rule}]`)}: ${message.split("\n").map(printable).join("\n    ")}`,
      ),
      `${colours.blue(" -->")} ${where(diagnostic)}`,
      renderExcerpt(diagnostic, colours.blue, paint),
      declaration && `${colours.blue("  =")} declared at ${where(declaration)}`,
      why && `${colours.blue("  =")} advisory: ${why}`,
    ]
      .filter(Boolean)
      .join("\n") + "\n"
  );
}
