/**
 * When a client may send. Waiting out a limit would keep a worker from other installations, so the
 * job is postponed instead.
 */
import Bottleneck from "bottleneck";
import { Postponed } from "../system/failure.js";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
/** GitHub allows 500 writes an hour and 80 a minute. */
const HOURLY_PER_MINUTELY = 500 / 80;

export type ResponseHeaders = Readonly<Record<string, string | undefined>>;

/** How long an error tells us to wait, if it is a rate limit. `now` is by GitHub's clock. */
export function rateLimitWaitMs(
  status: number,
  headers: ResponseHeaders,
  message: string,
  now: number,
): number | undefined {
  if (status !== 403 && status !== 429) return undefined;
  const retryAfter = Number(headers["retry-after"]);
  if (retryAfter >= 0) return Math.max(retryAfter, 1) * 1000;
  const reset = Number(headers["x-ratelimit-reset"]);
  if (headers["x-ratelimit-remaining"] === "0" && reset > 0)
    return Math.max(reset * 1000 - now, 0) + 1000;
  return status === 429 || /rate limit/i.test(message) ? MINUTE_MS : undefined;
}

/** Each account, such as an installation, has limits of its own. */
export class RateLimits {
  /** The throttling plugin's own pace of one write a second would delay every verdict. */
  readonly writes: Bottleneck.Group;
  private readonly pausedUntil = new Map<string, number>();
  /** The times of each account's writes in the last hour, oldest first. */
  private readonly written = new Map<string, number[]>();

  constructor(private readonly writesPerMinute: number) {
    this.writes = new Bottleneck.Group({
      reservoir: writesPerMinute,
      reservoirRefreshAmount: writesPerMinute,
      reservoirRefreshInterval: MINUTE_MS,
    });
  }

  pause(account: string, milliseconds: number): void {
    const until = Math.max(Date.now() + milliseconds, this.pausedUntil.get(account) ?? 0);
    this.pausedUntil.set(account, until);
  }

  recordWrite(account: string): void {
    const times = this.written.get(account) ?? [];
    times.push(Date.now());
    times.splice(
      0,
      times.findIndex((time) => time > Date.now() - HOUR_MS),
    );
    this.written.set(account, times);
  }

  /** Throws `Postponed` unless more than half of the minute's and the hour's writes are left. */
  checkSpareWrites(account: string): void {
    const times = this.written.get(account) ?? [];
    const halfFreeAt = (allowed: number, windowMs: number): number =>
      (times.at(-Math.ceil(allowed / 2)) ?? 0) + windowMs;
    const until = Math.max(
      halfFreeAt(this.writesPerMinute, MINUTE_MS),
      halfFreeAt(this.writesPerMinute * HOURLY_PER_MINUTELY, HOUR_MS),
    );
    if (until > Date.now())
      throw new Postponed("The remaining writes are kept for verdicts.", until);
  }

  /** Throws `Postponed` while the account is paused. */
  check(account: string): void {
    const until = this.pausedUntil.get(account) ?? 0;
    if (until > Date.now()) throw new Postponed("GitHub's rate limit is reached.", until);
    this.pausedUntil.delete(account);
  }
}
