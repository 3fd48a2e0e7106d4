/** The result of comparing two revisions. It is plain data, which every report is made from. */
import type { Diagnostic, Location } from "../../checker/diagnostics/diagnostic.js";

/** The label with which a maintainer accepts a pull request's new errors. */
export const ACCEPT_LABEL = "typegate-accept";

export const FAIL_ON = ["breakage", "error", "warning", "never"] as const;

export interface Gate {
  readonly failOn: (typeof FAIL_ON)[number];
  readonly skipDrafts: boolean;
  readonly reviewComments: boolean;
}

/** The source lines around a diagnostic. */
export interface Excerpt {
  readonly firstLine: number;
  readonly lines: readonly string[];
}

export interface Excerpted extends Diagnostic {
  readonly excerpt: Excerpt;
}

/** Why an error does not block. docs/gate.md explains each. */
export type Reason =
  "inferred" | "test" | "silenced" | "library" | "precedent" | "annotations" | "never";

export interface GateDecision {
  /** Whether it fails the gate in force. */
  readonly blocking: boolean;
  /** Only an error that does not block has one. */
  readonly reason?: Reason;
}

export interface Reported extends Excerpted, GateDecision {
  /** Whether the change edits the diagnostic's file. */
  readonly touched: boolean;
  /** The declaration that it fails to satisfy, if that is in a file that the change edits. */
  readonly cause?: Location;
  /** The same from push to push, as long as the statement and its symbol are. */
  readonly fingerprint: string;
}

export interface Comparison {
  readonly verdict: "pass" | "fail";
  readonly new: readonly Reported[];
  /** At the base's positions. */
  readonly fixed: readonly Diagnostic[];
  /** Old diagnostics whose message is now another, at the head's positions. */
  readonly changed: readonly Diagnostic[];
  /** How many diagnostics of the checked files were there before. */
  readonly existing: number;
  /** How many of the head's files were checked, and how many the policy includes. */
  readonly checked: number;
  readonly total: number;
  readonly gate: Gate;
  readonly mergeBase: string;
  readonly notices: readonly string[];
  readonly addedSuppressions: readonly Location[];
  /** The settings files whose settings the change edits. */
  readonly changedSettings: readonly string[];
}
