/** Clients of GitHub's REST API. Tokens are narrowed to one repository, and live in memory only. */
import { setTimeout as sleep } from "node:timers/promises";
import { createAppAuth } from "@octokit/auth-app";
import { retry } from "@octokit/plugin-retry";
import { throttling } from "@octokit/plugin-throttling";
import { Octokit } from "@octokit/rest";
import Bottleneck from "bottleneck";
import { backOffMs, messageOf, Postponed, Refusal } from "../system/failure.js";

const Client = Octokit.plugin(throttling, retry);
const REQUEST_TIMEOUT_MS = 30_000;
const WRITE_TRIES = 4;
const quiet = (): void => undefined;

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
  readonly gitToken: (refresh: boolean) => Promise<string>;
  /** The name under which the App writes. */
  login(): Promise<string>;
  /**
   * A write whose answer was an error may still have happened, so none is blindly sent again.
   * `step` is run again instead, and must first look at what is there when `again` is true.
   */
  persist<T>(step: (again: boolean) => Promise<T>): Promise<T>;
}

/** GitHub answered with an error that a repetition would not change. */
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

export class GitHubApp {
  /** Authenticated as the App itself. */
  readonly octokit: Octokit;
  private readonly auth: ReturnType<typeof createAppAuth>;
  private readonly writes: Bottleneck.Group;
  /** Until when each installation must stay silent, after a rate limit. */
  private readonly pauses = new Map<string, number>();
  private login: string | undefined;

  constructor(private readonly options: GitHubOptions) {
    // The plugin's own pace of one write a second would delay every verdict. This allows bursts.
    const perMinute = options.writesPerMinute;
    this.writes = new Bottleneck.Group({
      reservoir: perMinute,
      reservoirRefreshAmount: perMinute,
      reservoirRefreshInterval: 60_000,
    });
    this.octokit = this.connect(
      "app",
      async () => `Bearer ${(await this.auth({ type: "app" })).token}`,
    );
    this.auth = createAppAuth({
      appId: options.appId,
      privateKey: options.privateKey,
      request: this.octokit.request,
    });
  }

  forRepository(
    installationId: number,
    repository: { readonly id: number; readonly owner: string; readonly name: string },
    signal: AbortSignal,
  ): RepositoryClient {
    const token = async (
      refresh: boolean,
      permissions?: Record<string, string>,
    ): Promise<string> => {
      try {
        return (
          await this.auth({
            type: "installation",
            installationId,
            repositoryIds: [repository.id],
            permissions,
            refresh,
          })
        ).token;
      } catch (error) {
        // Callers must not take this for the answer to the request that they made.
        throw error instanceof Rejected
          ? new Rejected(`The App has no access to the repository. ${error.message}`, 410)
          : error;
      }
    };
    return {
      octokit: this.connect(
        `${installationId}`,
        async (refresh) => `token ${await token(refresh)}`,
        signal,
      ),
      appId: this.options.appId,
      at: { owner: repository.owner, repo: repository.name },
      gitToken: (refresh) => token(refresh, { contents: "read" }),
      login: async () =>
        (this.login ??= `${(await this.octokit.apps.getAuthenticated()).data?.slug}[bot]`),
      persist: async (step) => {
        for (let tries = 1; ; tries++) {
          try {
            return await step(tries > 1);
          } catch (error) {
            if (tries === WRITE_TRIES || error instanceof Refusal || error instanceof Postponed)
              throw error;
            await sleep(backOffMs(this.options.retrySeconds, tries), undefined, {
              signal,
            });
          }
        }
      },
    };
  }

  private connect(
    id: string,
    authorize: (refresh: boolean) => Promise<string>,
    signal?: AbortSignal,
  ): Octokit {
    // Waiting here would keep a worker from other installations, so the job is postponed instead.
    const pause = (seconds: number): boolean => {
      this.pauses.set(id, Date.now() + Math.max(seconds, 1) * 1000);
      return false;
    };
    const checkPause = (): void => {
      const until = this.pauses.get(id) ?? 0;
      if (until > Date.now()) throw new Postponed("GitHub's rate limit is reached.", until);
      this.pauses.delete(id);
    };
    const octokit = new Client({
      baseUrl: this.options.apiUrl,
      userAgent: "typegate",
      log: { debug: quiet, info: quiet, warn: quiet, error: quiet },
      throttle: { id, write: this.writes, onRateLimit: pause, onSecondaryRateLimit: pause },
      retry: {
        retries: 2,
        retryAfterBaseValue: this.options.retrySeconds * 1000,
        doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451],
      },
      request: {
        fetch: async (url: string, init: RequestInit) => {
          // A job that was given back must not write, even after a wait for its turn.
          if (signal?.aborted) throw new DOMException("The job was stopped.", "AbortError");
          const response = await fetch(url, {
            ...init,
            signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
          });
          // Octokit takes a body that breaks off for an empty one: a list without its items.
          const { status, statusText, headers, url: finalUrl } = response;
          const body = response.body && (await response.arrayBuffer());
          // Pagination parses the response's URL, which a constructed one lacks.
          return Object.defineProperty(new Response(body, { status, statusText, headers }), "url", {
            value: finalUrl,
          });
        },
      },
    });
    octokit.hook.wrap("request", async (request, options) => {
      const isRepeatable = options.method === "GET" || options.url.endsWith("/access_tokens");
      for (let refresh = false; ; refresh = true) {
        checkPause();
        // The inner hooks are bound to this very object, so it is changed in place.
        options.headers.authorization = await authorize(refresh);
        options.request = {
          ...options.request,
          retryCount: 0,
          ...(isRepeatable ? {} : { retries: 0 }),
        };
        try {
          return await request(options);
        } catch (error) {
          signal?.throwIfAborted();
          const { status = 500, response } = error as {
            status?: number;
            response?: { headers: Record<string, string | undefined> };
          };
          if (status === 401 && !refresh) continue;
          const retryAfter = Number(response?.headers["retry-after"]);
          if (status === 429 || (status === 403 && retryAfter))
            if (!this.pauses.has(id)) pause(retryAfter || 60);
          checkPause();
          const message = `GitHub answered ${options.method} ${options.url.replace(this.options.apiUrl, "").split("?")[0]} with ${response ? status : "nothing"}: ${messageOf(error).slice(0, 500)}`;
          throw status >= 500 || status === 401 || status === 408
            ? new Error(message)
            : new Rejected(message, status);
        }
      }
    });
    return octokit;
  }
}
