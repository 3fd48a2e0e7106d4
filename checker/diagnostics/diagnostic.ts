/**
 * This folder defines what the checker reports. A check passes a `Finding` to a `Report`, and
 * `check/snapshot.ts` turns it into a `Diagnostic`. `registry.ts` lists the rules, which `rules/`
 * describes by topic, and `severityOf` (`levels.ts`) applies the configured levels.
 */
import type { RuleName } from "./registry.js";
import type { Basis } from "./rule.js";

export type Severity = "error" | "warning" | "info";

/** Lines and columns start at 1, and columns count characters. */
export interface Location {
  /** Relative, with forward slashes. */
  path: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  /** In a report on a notebook: the same range in its cell. Cells of all kinds count, from 1. */
  cell?: Omit<Location, "path" | "cell"> & { number: number };
}

/** What a diagnostic is about, as data, so that nobody has to read it from the message. */
export interface About {
  /** The module, variable, member or callee. It is empty for a value that has no name. */
  readonly name: string;
  /** The type or module that should have the member. */
  readonly owner?: string | undefined;
  /** The parameters of the callee that are at fault. */
  readonly parameter?: string | undefined;
  /** For a missing argument: all the parameters, which tell a renamed one from a new one. */
  readonly parameters?: readonly string[] | undefined;
  /** Whether the value is an optional, and only its `None` is at fault. */
  readonly optional?: boolean | undefined;
}

export interface Diagnostic extends Location {
  rule: string;
  severity: Severity;
  message: string;
  /** The declaration in the project that the code fails to satisfy, where there is one. */
  declaration?: Location;
  /** The evidence for the diagnostic, which decides whether it blocks a merge. */
  basis?: Basis;
  about?: About;
  /** A replacement for a range of the same file, given only where the fix is beyond doubt. */
  suggestion?: Location & { text: string };
}

/** A range of offsets in a file of the project. */
export interface Site {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

/** Which values of a type fail: all, some, only `None`, or none by itself. */
export type Failure = "always" | "sometimes" | "ifNone" | "never";

/** What a check knows of a finding, besides its place, rule and message. */
export interface Details {
  readonly declaration?: Site | undefined;
  /** `rules/basis/` completes these two, and the suggestion, where the check gives none. */
  readonly basis?: Basis | undefined;
  readonly about?: About | undefined;
  /** For a call: the parameters at fault. */
  readonly parameter?: string | undefined;
  /** For a value of the wrong type. It is called only if the finding is reported in the end. */
  readonly failure?: (() => Failure) | undefined;
  readonly suggestion?:
    { readonly start: number; readonly end: number; readonly text: string } | undefined;
}

/** What a check found, before rule levels and suppressions are applied. */
export interface Finding {
  readonly rule: RuleName;
  readonly start: number;
  readonly end: number;
  readonly message: string;
  readonly details?: Details | undefined;
}

export type Report = (
  node: { readonly start: number; readonly end: number },
  rule: RuleName,
  message: string,
  details?: Details,
) => void;

export const SILENT: Report = () => undefined;

/** A `Report` that appends to `findings`. */
export function collectInto(findings: Finding[]): Report {
  return ({ start, end }, rule, message, details) => {
    findings.push({ rule, start, end, message, details });
  };
}

export function replay(findings: readonly Finding[], report: Report): void {
  for (const finding of findings) report(finding, finding.rule, finding.message, finding.details);
}
