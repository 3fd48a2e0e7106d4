/** The flags of the commands, and the messages between the main thread and the command's. */
import type { CompareOptions } from "../compare/compare.js";
import type { Format } from "../report/format-names.js";
import type { Gate } from "../verdict/comparison.js";
import type { DiffInput } from "./diff-input.js";

export interface SharedFlags {
  readonly python?: string;
  readonly fetchTypes?: boolean;
  readonly cache: boolean;
  readonly threads?: number;
  readonly outputFormat: Format;
  readonly color: "auto" | "always" | "never";
}

export interface CheckFlags extends SharedFlags {
  readonly pythonVersion?: string;
}

export interface GateFlags extends SharedFlags {
  readonly allFiles?: boolean;
  readonly failOn?: Gate["failOn"];
}

export interface DiffFlags extends GateFlags {
  readonly base?: string;
  readonly head?: string;
  readonly staged?: boolean;
  readonly summary?: string;
  readonly daemon: boolean;
}

export interface ReplayFlags extends GateFlags {
  readonly branch: string;
  readonly last: number;
  readonly currentSettings?: boolean;
}

export type Invocation =
  | { readonly command: "check"; readonly paths: readonly string[]; readonly flags: CheckFlags }
  | { readonly command: "diff"; readonly flags: DiffFlags }
  | { readonly command: "replay"; readonly flags: ReplayFlags };

export type FetchTypes = NonNullable<CompareOptions["packages"]>;

export interface Job {
  readonly invocation: Invocation;
  readonly cacheDirectory: string | undefined;
  /** Without it, the thread asks git itself. */
  readonly diffInput?: DiffInput;
}

export interface CommandResult {
  readonly output: string;
  readonly passes: boolean;
  /** The caller appends it, since the file may be one of its own streams. */
  readonly summary?: { readonly file: string; readonly text: string };
}

/** From the thread. A `step` is printed on its own line, and a `fetch` gets a `FetchReply`. */
export type ThreadMessage =
  | { readonly done: number; readonly total: number; readonly step?: string }
  | { readonly fetch: Parameters<FetchTypes>; readonly comparisonIndex: number }
  | { readonly failure: string }
  | CommandResult;

export type FetchReply = Awaited<ReturnType<FetchTypes>> | { readonly failure: string };

export interface RunningJob {
  readonly reply: (reply: FetchReply) => void;
  readonly end: () => void;
}

/** Starts a job, in a thread or in the daemon. */
export type JobRunner = (
  job: Job,
  listener: {
    readonly onMessage: (message: ThreadMessage) => void;
    readonly onFailure: (error: unknown) => void;
  },
) => RunningJob;
