/** The messages between a job and the process that checks for it. */
import type { Dependency, PackageTarget } from "../../checker/project/dependencies/dependencies.js";
import type { CommitRange } from "../compare/accepted-ranges.js";
import type { RunResult } from "../github/check-runs.js";
import type { Review } from "../github/reviews.js";
import type { Installed } from "../packages/environment.js";

export interface CheckRequest {
  readonly gitDirectory: string;
  readonly resultsDirectory: string;
  readonly baseSha: string;
  readonly headSha: string;
  readonly name: string;
  readonly repositoryUrl: string;
  readonly draft: boolean;
  readonly accepted: boolean;
  /** Of a merge group, the entries whose errors are accepted, if only some are. */
  readonly acceptedRanges?: readonly CommitRange[];
  readonly mayReview: boolean;
  /** The head is the base, which is checked all the same. */
  readonly isWarmUp: boolean;
  /** The most to use. The pool sets it. */
  readonly threads?: number;
}

/** Ready to post, so that the server's thread never handles tens of thousands of diagnostics. */
export interface CheckAnswer {
  readonly result: RunResult;
  readonly review?: Review | undefined;
  /** Why there is no review, although the settings ask for one. */
  readonly reviewFailure?: string;
  readonly files: { readonly checked: number; readonly total: number };
}

export type ProvidePackages = (
  dependencies: readonly Dependency[],
  target: PackageTarget,
) => Promise<Installed>;

export type ToChecker =
  | { readonly kind: "check"; readonly request: CheckRequest }
  | { readonly kind: "installed"; readonly id: number; readonly installed: Installed }
  | { readonly kind: "no-packages"; readonly id: number };

export type FromChecker =
  | {
      readonly kind: "packages";
      readonly id: number;
      readonly dependencies: readonly Dependency[];
      readonly target: PackageTarget;
    }
  | { readonly kind: "answer"; readonly answer: CheckAnswer; readonly residentBytes: number }
  | {
      readonly kind: "error";
      readonly message: string;
      readonly isInSettings: boolean;
      readonly residentBytes: number;
    }
  | { readonly kind: "out-of-memory" };
