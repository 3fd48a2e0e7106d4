/** A change that has been checked and matched, as the gate sees it. */
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";
import type { OpenSnapshot } from "./snapshots.js";

export interface Revision {
  readonly snapshot: OpenSnapshot;
  /** The Python files that the policy includes. */
  readonly files: readonly string[];
  /** `undefined` if this side has no such file. */
  readonly text: (path: string) => string | undefined;
  /**
   * The diagnostics of `paths`. `replaced` overrides the text of files; `undefined` deletes one.
   */
  check(
    paths: readonly string[],
    replaced?: ReadonlyMap<string, string | undefined>,
  ): Promise<Diagnostic[]>;
}

export interface Change {
  readonly base: Revision;
  readonly head: Revision;
  /** The files that are added, deleted or modified. */
  readonly paths: readonly string[];
  readonly added: readonly Diagnostic[];
  /** At the base's positions. */
  readonly fixed: readonly Diagnostic[];
}
