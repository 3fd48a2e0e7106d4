/** The errors for requests that GitHub refuses. */
import { Refusal } from "../system/failure.js";

/** GitHub answered a request with a client error. */
export class Rejected extends Refusal {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

export function isRejected(error: unknown, ...statuses: number[]): boolean {
  return error instanceof Rejected && statuses.includes(error.status);
}

/**
 * GitHub gives no token for a repository. This is not `Rejected`, so that no caller takes it for
 * the answer to the request that it made.
 */
export class NoAccess extends Error {
  constructor(
    message: string,
    /** The App is uninstalled or the repository removed, as opposed to suspended. */
    readonly isRemoved: boolean,
  ) {
    super(message);
  }
}
