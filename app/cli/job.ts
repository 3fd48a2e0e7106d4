/** What the command line and the thread that does its work say to each other. */
import type { Format } from "../report/format-names.js";

export interface SharedFlags {
  readonly python?: string;
  readonly cache: boolean;
  readonly threads?: number;
  readonly outputFormat: Format;
  readonly color: "auto" | "always" | "never";
}

export interface CheckFlags extends SharedFlags {
  readonly pythonVersion?: string;
}

export interface DiffFlags extends SharedFlags {
  readonly base: string;
  readonly head?: string;
  readonly allFiles?: boolean;
}

export type Job =
  | { readonly command: "check"; readonly paths: readonly string[]; readonly flags: CheckFlags }
  | { readonly command: "diff"; readonly flags: DiffFlags };

export interface Outcome {
  readonly output: string;
  readonly passes: boolean;
}

export type Message = { readonly done: number; readonly total: number } | Outcome;
