/**
 * This folder talks to GitHub's REST API. Enter at `GitHubApp.forRepository`, whose client
 * `pulls.ts`, `check-runs.ts` and `reviews.ts` take. Tokens are narrowed to one repository, and
 * live in memory only.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { createAppAuth } from "@octokit/auth-app";
import type { Octokit } from "@octokit/rest";
import { backOffMs, Postponed, Refusal } from "../system/failure.js";
import { connect, type Endpoint } from "./connection.js";
import { isRejected, NoAccess, Rejected } from "./errors.js";
import { RateLimits } from "./rate-limits.js";
import { InstallationToken, type Credentials } from "./tokens.js";
import { Transport } from "./transport.js";

const WRITE_TRIES = 4;
/** For how long something that was just created may answer 404. */
export const NOT_YET_VISIBLE_MS = 5000;

export interface GitHubOptions {
  readonly appId: number;
  readonly privateKey: string;
  readonly apiUrl: string;
  /** For each installation. */
  readonly writesPerMinute: number;
  /** The first pause before a request is repeated. */
  readonly retrySeconds: number;
}

/** The API as one job sees it. */
export interface RepositoryClient {
  readonly octokit: Octokit;
  readonly appId: number;
  /** The parameters that name the repository. */
  readonly at: { readonly owner: string; readonly repo: string };
  /** A token that can only read this repository's contents. */
  readonly gitCredentials: Credentials;
  /** The time by GitHub's clock, in its API's format. */
  timestamp(): string;
  /** The name under which the App writes. */
  login(): Promise<string>;
  /**
   * A write whose answer was an error may still have happened, so none is blindly sent again.
   * `step` is run again instead, and must first look at what is there when `again` is true.
   */
  retryWrite<T>(step: (again: boolean) => Promise<T>): Promise<T>;
}

export class GitHubApp {
  private readonly endpoint: Endpoint;
  /** Issues tokens and does nothing else, so that no other use of the App can stop them. */
  private readonly issuer: Octokit;
  private readonly tokens = new Map<string, InstallationToken>();
  private login: string | undefined;

  constructor(private readonly options: GitHubOptions) {
    this.endpoint = {
      apiUrl: options.apiUrl,
      retrySeconds: options.retrySeconds,
      transport: new Transport(),
      limits: new RateLimits(options.writesPerMinute),
    };
    this.issuer = this.asApp("tokens");
  }

  /** The time by GitHub's clock, once it has answered a request. */
  now(): number {
    return this.endpoint.transport.now();
  }

  /** Authenticated as the App itself. A rate limit pauses only the one `purpose`. */
  asApp(purpose: string): Octokit {
    const { appId, privateKey } = this.options;
    const credentials: Credentials = {
      token: async () => {
        const timeDifference = Math.floor((this.now() - Date.now()) / 1000);
        return (await createAppAuth({ appId, privateKey, timeDifference })({ type: "app" })).token;
      },
      accepted: () => undefined,
      // The token states when it was made, and the denial has just told us GitHub's time.
      denied: (_, status, tries) => Promise.resolve(status === 401 && tries === 1),
    };
    return connect(this.endpoint, { account: purpose, scheme: "Bearer", credentials });
  }

  forRepository(
    installation: number,
    repository: { readonly id: number; readonly owner: string; readonly name: string },
    signal: AbortSignal,
    isLowPriority: boolean,
  ): RepositoryClient {
    return {
      octokit: connect(this.endpoint, {
        account: `${installation}`,
        scheme: "token",
        credentials: this.tokenFor(installation, repository.id),
        signal,
        isLowPriority,
      }),
      appId: this.options.appId,
      at: { owner: repository.owner, repo: repository.name },
      gitCredentials: this.tokenFor(installation, repository.id, { contents: "read" }),
      timestamp: () => new Date(this.now()).toISOString(),
      login: async () =>
        (this.login ??= `${(await this.asApp("login").apps.getAuthenticated()).data?.slug}[bot]`),
      retryWrite: (step) => retryWrite(step, this.options.retrySeconds, signal),
    };
  }

  private tokenFor(
    installation: number,
    repositoryId: number,
    permissions?: { contents: "read" },
  ): InstallationToken {
    const issue = async (): Promise<string> => {
      try {
        const { data } = await this.issuer.apps.createInstallationAccessToken({
          installation_id: installation,
          repository_ids: [repositoryId],
          permissions,
        });
        return data.token;
      } catch (error) {
        if (!(error instanceof Rejected)) throw error;
        const message = `The App has no access to the repository. ${error.message}`;
        throw new NoAccess(message, isRejected(error, 404, 422));
      }
    };
    const key = JSON.stringify([installation, repositoryId, permissions]);
    const token = this.tokens.get(key) ?? new InstallationToken(issue, this.options.retrySeconds);
    this.tokens.set(key, token);
    return token;
  }
}

async function retryWrite<T>(
  step: (again: boolean) => Promise<T>,
  retrySeconds: number,
  signal: AbortSignal,
): Promise<T> {
  const start = Date.now();
  for (let tries = 1; ; tries++) {
    try {
      return await step(tries > 1);
    } catch (error) {
      const isFinal = [Refusal, Postponed, NoAccess].some((kind) => error instanceof kind);
      const mayRepeat = isRejected(error, 404)
        ? Date.now() - start < NOT_YET_VISIBLE_MS
        : !isFinal && tries < WRITE_TRIES;
      if (!mayRepeat) throw error;
      await sleep(backOffMs(retrySeconds, tries), undefined, { signal });
    }
  }
}
