/**
 * What a check run is for, kept in its `external_id`: `v1/pull/NUMBER/INPUTS/JOB` or
 * `v1/group/NUMBER-BASE/INPUTS/JOB`. GitHub thus holds all the state that a job needs to resume,
 * and re-runs work for forks, whose events name no pull request.
 */

export interface RunIdentity {
  /** The pull request or merge group: `pull/7`. */
  readonly subject: string;
  /** A digest of what, besides the commit, the verdict was made from. */
  readonly inputs: string;
  readonly jobId: string;
}

/** In place of the inputs, in a run that has no verdict. */
export const NO_VERDICT = "none";

export function formatIdentity({ subject, inputs, jobId }: RunIdentity): string {
  return `v1/${subject}/${inputs}/${jobId}`;
}

export function parseIdentity(externalId: string | null | undefined): RunIdentity | undefined {
  const [, subject, inputs, jobId] =
    /^v1\/(pull\/[1-9]\d*|group\/\d+-[0-9a-f]{40})\/(\w+)\/(\w+)$/.exec(externalId ?? "") ?? [];
  return subject && inputs && jobId ? { subject, inputs, jobId } : undefined;
}
