export type Level = "error" | "warn" | "ignore";

export interface Rule {
  /** The default. */
  readonly level: Level;
  /** When the rule applies, in one sentence of Markdown. */
  readonly summary: string;
  /** Code that breaks it, marked as in a Markdown test. `# file: PATH` starts another file. */
  readonly example: string;
}
