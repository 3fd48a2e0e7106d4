/** The `github` format: workflow commands, which GitHub Actions turns into annotations. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { GateDecision } from "../verdict/comparison.js";
import { whyAdvisory } from "./advice.js";
import { printableLines } from "./escape.js";

const data = (text: string): string =>
  printableLines(text).replace(/[%\n]|#(?=#\[)/g, encodeURIComponent);
const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);

export function workflowCommand(diagnostic: Diagnostic & Partial<GateDecision>): string {
  const { path, line, column, endLine, endColumn, rule, severity, message } = diagnostic;
  const why = whyAdvisory(diagnostic);
  const level = why ? "warning" : severity === "info" ? "notice" : severity;
  const columns = line === endLine ? `,col=${column},endColumn=${endColumn}` : "";
  const title = property(`Typegate (${rule})`);
  const place = `file=${property(path)},line=${line},endLine=${endLine}${columns}`;
  const text = data(why ? `${message}\nAdvisory: ${why}.` : message);
  return `::${level} title=${title},${place}::${text}`;
}

export const workflowNotice = (text: string): string => `::notice title=Typegate::${data(text)}`;
