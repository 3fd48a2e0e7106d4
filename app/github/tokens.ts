/**
 * Installation tokens. GitHub can answer a new one with 401, 403 or 404 for some seconds, so these
 * are retried at first. Replacing the token would only start those seconds again.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { backOffMs } from "../system/failure.js";

/** A token lasts an hour. */
const LIFETIME_MS = 55 * 60_000;
/**
 * Up to what age of a token a denial is retried, if the token has worked before and if it has not.
 */
const RETRY_DENIALS_MS = { hasWorked: 5000, hasNotWorked: 15_000 };
/** A token that has never worked is replaced only at this age. */
const REPLACE_AFTER_MS = 60_000;
const LONGEST_PAUSE_MS = 2000;

export interface Credentials {
  token(): Promise<string>;
  accepted(token: string): void;
  /** After a 401, 403 or 404. Waits if that can help, and resolves to whether to try again. */
  denied(token: string, status: number, tries: number, signal?: AbortSignal): Promise<boolean>;
}

interface Issued {
  readonly token: string;
  readonly at: number;
  hasWorked: boolean;
}

/** The current token for one repository and one set of permissions. */
export class InstallationToken implements Credentials {
  private issued: Issued | undefined;
  private issuing: Promise<string> | undefined;

  constructor(
    private readonly issue: () => Promise<string>,
    private readonly retrySeconds: number,
  ) {}

  token(): Promise<string> {
    if (this.issued && Date.now() - this.issued.at < LIFETIME_MS)
      return Promise.resolve(this.issued.token);
    return (this.issuing ??= this.issue()
      .then((token) => (this.issued = { token, at: Date.now(), hasWorked: false }).token)
      .finally(() => (this.issuing = undefined)));
  }

  accepted(token: string): void {
    if (this.issued?.token === token) this.issued.hasWorked = true;
  }

  async denied(
    token: string,
    status: number,
    tries: number,
    signal?: AbortSignal,
  ): Promise<boolean> {
    // Another request has replaced the token meanwhile.
    if (this.issued?.token !== token) return true;
    const { at, hasWorked } = this.issued;
    const age = Date.now() - at;
    if (status === 401 && (hasWorked || age > REPLACE_AFTER_MS)) {
      this.issued = undefined;
      return tries === 1;
    }
    if (age > (hasWorked ? RETRY_DENIALS_MS.hasWorked : RETRY_DENIALS_MS.hasNotWorked))
      return false;
    const pause = Math.min(backOffMs(this.retrySeconds, tries), LONGEST_PAUSE_MS);
    await sleep(pause, undefined, { signal });
    return true;
  }
}
