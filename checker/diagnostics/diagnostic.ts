import type { RuleName } from "./registry.js";

export type Severity = "error" | "warning" | "info";

/** Lines and columns start at 1, and columns count characters. */
export interface Location {
  /** Relative, with forward slashes. */
  path: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

export interface Diagnostic extends Location {
  rule: string;
  severity: Severity;
  message: string;
  /** The declaration in the project that the code fails to satisfy, where there is one. */
  declaration?: Location;
}

/** A range of offsets in a file of the project. */
export interface Site {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

/** What a check found, before rule levels and suppressions are applied. */
export interface Finding {
  readonly rule: RuleName;
  readonly start: number;
  readonly end: number;
  readonly message: string;
  readonly declaration?: Site | undefined;
}

export type Report = (
  node: { readonly start: number; readonly end: number },
  rule: RuleName,
  message: string,
  declaration?: Site,
) => void;

export const SILENT: Report = () => undefined;

/** A `Report` that appends to `findings`. */
export function collectInto(findings: Finding[]): Report {
  return ({ start, end }, rule, message, declaration) => {
    findings.push({ rule, start, end, message, declaration });
  };
}

export function replay(findings: readonly Finding[], report: Report): void {
  for (const finding of findings)
    report(finding, finding.rule, finding.message, finding.declaration);
}
