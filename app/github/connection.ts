/** An Octokit whose errors say what to do next: wait, try again, or give up. */
import { retry } from "@octokit/plugin-retry";
import { throttling } from "@octokit/plugin-throttling";
import { Octokit } from "@octokit/rest";
import type { RequestInit } from "undici";
import { messageOf } from "../system/failure.js";
import { Rejected } from "./errors.js";
import { rateLimitWaitMs, type RateLimits, type ResponseHeaders } from "./rate-limits.js";
import type { Credentials } from "./tokens.js";
import type { Transport } from "./transport.js";

const Client = Octokit.plugin(throttling, retry);
const DENIALS = [401, 403, 404];
const quiet = (): void => undefined;
const never = (): boolean => false;

/** What all connections of a process share. */
export interface Endpoint {
  readonly apiUrl: string;
  readonly retrySeconds: number;
  readonly transport: Transport;
  readonly limits: RateLimits;
}

export interface Caller {
  /** Whose rate limits the requests count against. */
  readonly account: string;
  readonly scheme: "Bearer" | "token";
  readonly credentials: Credentials;
  readonly signal?: AbortSignal;
  /**
   * Such a caller leaves half of the writes to the others, and its rate limits pause only itself.
   */
  readonly isLowPriority?: boolean;
}

export function connect(
  { apiUrl, retrySeconds, transport, limits }: Endpoint,
  { account, scheme, credentials, signal, isLowPriority }: Caller,
): Octokit {
  const octokit = new Client({
    baseUrl: apiUrl,
    userAgent: "typegate",
    log: { debug: quiet, info: quiet, warn: quiet, error: quiet },
    throttle: {
      id: account,
      write: limits.writes,
      onRateLimit: never,
      onSecondaryRateLimit: never,
    },
    retry: {
      retries: 2,
      retryAfterBaseValue: retrySeconds * 1000,
      doNotRetry: [400, 401, 403, 404, 410, 422, 429, 451],
    },
    request: {
      fetch: async (url: string, init: RequestInit) => {
        // A job that was given back must not write, even after a wait for its turn.
        if (signal?.aborted) throw new DOMException("The job was stopped.", "AbortError");
        return transport.fetch(url, init);
      },
    },
  });
  const limitKey = isLowPriority ? `${account}, low priority` : account;
  octokit.hook.wrap("request", async (request, options) => {
    const isRepeatable = options.method === "GET" || options.url.endsWith("/access_tokens");
    for (let tries = 1; ; tries++) {
      limits.check(account);
      limits.check(limitKey);
      if (!isRepeatable && isLowPriority) limits.checkSpareWrites(account);
      if (!isRepeatable) limits.recordWrite(account);
      const token = await credentials.token();
      // The inner hooks are bound to this very object, so it is changed in place.
      options.headers.authorization = `${scheme} ${token}`;
      options.request = {
        ...options.request,
        retryCount: 0,
        ...(isRepeatable ? {} : { retries: 0 }),
      };
      try {
        const response = await request(options);
        credentials.accepted(token);
        return response;
      } catch (error) {
        signal?.throwIfAborted();
        const { status = 500, response } = error as {
          status?: number;
          response?: { headers: ResponseHeaders };
        };
        const waitMs = rateLimitWaitMs(
          status,
          response?.headers ?? {},
          messageOf(error),
          transport.now(),
        );
        if (waitMs !== undefined) limits.pause(limitKey, waitMs);
        limits.check(limitKey);
        if (DENIALS.includes(status) && (await credentials.denied(token, status, tries, signal)))
          continue;
        const path = options.url.replace(apiUrl, "").split("?")[0];
        const answer = `${response ? status : "nothing"}: ${messageOf(error).slice(0, 500)}`;
        const message = `GitHub answered ${options.method} ${path} with ${answer}`;
        throw status >= 500 || status === 401 || status === 408
          ? new Error(message)
          : new Rejected(message, status);
      }
    }
  });
  return octokit;
}
