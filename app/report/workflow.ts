/** The `github` format: workflow commands, which GitHub Actions turns into annotations. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import { printableLines } from "./escape.js";

const data = (text: string): string =>
  printableLines(text).replace(/[%\n]|#(?=#\[)/g, encodeURIComponent);
const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);

export function workflowCommand({
  path,
  line,
  column,
  endLine,
  endColumn,
  rule,
  severity,
  message,
}: Diagnostic): string {
  const columns = line === endLine ? `,col=${column},endColumn=${endColumn}` : "";
  return `::${severity === "info" ? "notice" : severity} title=${property(`Typegate (${rule})`)},file=${property(path)},line=${line},endLine=${endLine}${columns}::${data(message)}`;
}

export const workflowNotice = (text: string): string => `::notice title=Typegate::${data(text)}`;
