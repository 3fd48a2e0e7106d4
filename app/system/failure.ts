/**
 * This folder has what the rest of the App needs of the operating system: cancellation
 * (`signals.ts`), the cache folder (`CacheDirectory`), locks, disk use and the environment of child
 * processes. Its files are imported one by one.
 *
 * This file says why a try failed, in terms of what to do next. The messages end up in the check
 * run's summary.
 */

/** Trying again would end the same way: a limit, or something wrong with the repository. */
export class Refusal extends Error {}

/** A limit, with the name of the setting that raises it, for the message of a `Refusal`. */
export interface Limit {
  readonly value: number;
  readonly setting: string;
}

/** The job must wait, through no fault of its own, so the try is not counted. */
export class Postponed extends Error {
  constructor(
    message: string,
    readonly until: number,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function hasCode(error: unknown, code: string): boolean {
  return error instanceof Error && "code" in error && error.code === code;
}

export function isDiskFull(error: unknown): boolean {
  return /ENOSPC|EDQUOT|No space left on device|Disk quota exceeded|Out of diskspace/i.test(
    messageOf(error),
  );
}

const LONGEST_BACK_OFF_MS = 300_000;

/**
 * Doubles with each failure. The jitter keeps jobs that failed together from returning together.
 */
export function backOffMs(firstSeconds: number, failures: number): number {
  return (
    Math.min(firstSeconds * 1000 * 2 ** (failures - 1), LONGEST_BACK_OFF_MS) *
    (0.75 + Math.random() / 2)
  );
}
