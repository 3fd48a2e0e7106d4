/** The present state of a pull request, from the API and from webhooks, either of which can lag. */
import { ACCEPT_LABEL } from "../verdict/comparison.js";
import type { RepositoryClient } from "./client.js";
import { isRejected } from "./errors.js";

/** All that a verdict depends on in a pull request, at one moment. */
export interface PullState {
  readonly headSha: string;
  readonly baseRef: string;
  readonly open: boolean;
  readonly draft: boolean;
  readonly accepted: boolean;
  readonly updatedAt: number;
  /** The head that a push replaced. */
  readonly before?: string | undefined;
}

/** What the API and the webhooks have in common. */
export interface PullPayload {
  readonly head: { readonly sha: string };
  readonly base: { readonly ref: string };
  readonly state?: string;
  readonly draft?: boolean;
  readonly labels?: readonly { readonly name: string }[];
  readonly updated_at?: string;
}

/** GitHub's labels ignore case. */
export function isAcceptLabel(name: string | undefined): boolean {
  return name?.toLowerCase() === ACCEPT_LABEL;
}

export function pullStateOf(pull: PullPayload): PullState {
  return {
    headSha: pull.head.sha,
    baseRef: pull.base.ref,
    open: pull.state !== "closed",
    draft: pull.draft ?? false,
    accepted: pull.labels?.some(({ name }) => isAcceptLabel(name)) ?? false,
    updatedAt: Date.parse(pull.updated_at ?? "") || 0,
  };
}

/** Resolves to nothing if the App may not see the pull request, or not yet. */
export async function readPull(
  { octokit, at }: RepositoryClient,
  number: number,
): Promise<PullState | undefined> {
  try {
    return pullStateOf((await octokit.pulls.get({ ...at, pull_number: number })).data);
  } catch (error) {
    if (isRejected(error, 403, 404)) return undefined;
    throw error;
  }
}

/** The API is believed, unless a webhook has shown a later state than it does. */
export async function currentPull(
  client: RepositoryClient,
  number: number,
  seen: PullState | undefined,
): Promise<PullState> {
  const read = await readPull(client, number);
  if (read && seen) {
    // Times are in whole seconds, so a tie is broken by which head replaced which.
    const lags =
      seen.updatedAt > read.updatedAt ||
      (seen.updatedAt === read.updatedAt && seen.before === read.headSha);
    return lags ? seen : read;
  }
  const known = read ?? seen;
  if (!known) throw new Error(`GitHub does not show pull request ${number} to the App.`);
  return known;
}

/** Unlike the look-up by commit, this finds the pull requests of forks too. */
export async function openPullsAt(
  { octokit, at }: RepositoryClient,
  headSha: string,
): Promise<number[]> {
  return octokit.paginate(octokit.pulls.list, { ...at, state: "open", per_page: 100 }, ({ data }) =>
    data.filter((pull) => pull.head.sha === headSha).map((pull) => pull.number),
  );
}
