/** What the stand-in GitHub knows. */
import type { HostedRepository } from "./repository.js";

export const APP_ID = 4242;
export const APP_SLUG = "typegate";

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export interface Token {
  readonly installation: number;
  readonly repositoryIds: readonly number[] | undefined;
  readonly permissions: Readonly<Record<string, string>>;
  expiresAt: number;
  /** A new token is denied with this status until then. */
  readonly lag?: { readonly status: number; readonly until: number } | undefined;
}

export interface StoredAnnotation {
  path: string;
  start_line: number;
  end_line: number;
  start_column?: number | undefined;
  end_column?: number | undefined;
  annotation_level: string;
  title?: string | undefined;
  message: string;
}

export interface StoredRun {
  readonly id: number;
  readonly repositoryId: number;
  readonly head_sha: string;
  name: string;
  external_id: string;
  status: string;
  conclusion: string | null;
  title: string | null;
  summary: string | null;
  readonly annotations: StoredAnnotation[];
  /** Until then, a request for this run answers 404. */
  readonly visibleAt: number;
  /** By `performance.now()`. */
  completedAt?: number;
}

export interface StoredComment {
  readonly id: number;
  readonly repositoryId: number;
  readonly pull: number;
  readonly pull_request_review_id: number;
  readonly original_commit_id: string;
  readonly user: { readonly login: string };
  readonly path: string;
  readonly line: number;
  body: string;
}

export interface Webhook {
  readonly guid: string;
  readonly event: string;
  readonly payload: { readonly action: string } & Record<string, unknown>;
}

export interface Delivery extends Webhook {
  /** Beyond what a double holds, as GitHub's are. */
  readonly id: bigint;
  readonly at: number;
  /** 0 if there was no answer. */
  readonly status: number;
}

/** Ways in which GitHub is awkward for a while, as opposed to the faults of single requests. */
export interface Quirks {
  /** Asked for each new token: with which status it is denied at first, and for how long. */
  tokenLag?: () => { status: 401 | 403 | 404; ms: number } | undefined;
  /** Asked for each new run: for how long it answers 404, and is left out of lists. */
  runLagMs?: () => number;
  /** How far GitHub's clock is ahead of this machine's. */
  skewMs?: number;
}

export interface State {
  quirks: Quirks;
  /** By GitHub's clock. */
  now(): number;
  readonly publicKey: string;
  /** By installation, what it has granted. */
  readonly installations: Map<number, Record<string, string>>;
  readonly repositories: HostedRepository[];
  readonly tokens: Map<string, Token>;
  readonly runs: StoredRun[];
  readonly comments: StoredComment[];
  readonly deliveries: Delivery[];
  nextId(): number;
  deliver(webhook: Webhook): Promise<number>;
  /** What a completed registration hands over. */
  readonly credentials: object;
}

/** The repository, if `token` is good for it and has the permission. */
export function authorize(
  state: State,
  token: string | undefined,
  owner: string,
  name: string,
  permission: string,
  level: "read" | "write",
): HostedRepository {
  const grant = state.tokens.get(token ?? "");
  if (!grant || grant.expiresAt < Date.now() || !state.installations.has(grant.installation))
    throw new HttpError(401, "Bad credentials");
  if (grant.lag && Date.now() < grant.lag.until)
    throw new HttpError(grant.lag.status, "This token is not known here yet");
  const repository = state.repositories.find((one) => one.owner === owner && one.name === name);
  if (
    repository?.installation !== grant.installation ||
    grant.repositoryIds?.includes(repository.id) === false
  )
    throw new HttpError(404, "Not Found");
  if (grant.permissions[permission] !== "write" && grant.permissions[permission] !== level)
    throw new HttpError(403, "Resource not accessible by integration");
  return repository;
}
