/** The shape of an entry in the rule registry. */

export type Level = "error" | "warn" | "ignore";

/**
 * What a diagnostic rests on, which decides whether it blocks a merge.
 * - "certain": the line raises when it is reached.
 * - "declared": it contradicts an annotation in a way that can fail.
 * - "inferred": it rests on a type that nobody wrote, or on a breach that cannot fail by itself.
 */
export type Basis = "certain" | "declared" | "inferred";

export interface Rule {
  /** The default. */
  readonly level: Level;
  /** The basis of a finding that gives none of its own. */
  readonly basis: Basis;
  /** When the rule applies, in one sentence of Markdown. */
  readonly summary: string;
  /** Code that breaks it, marked as in a Markdown test. `# file: PATH` starts another file. */
  readonly example: string;
}
