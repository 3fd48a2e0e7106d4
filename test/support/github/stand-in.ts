/** A GitHub on loopback: REST, git over HTTP and signed webhooks, with faults on demand. */
import { createHmac, generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { TLSSocket } from "node:tls";
import { answerGit } from "./git-http.js";
import { HostedRepository, type Files } from "./repository.js";
import { answerRest } from "./rest.js";
import {
  APP_ID,
  APP_SLUG,
  HttpError,
  type Delivery,
  type Quirks,
  type State,
  type StoredComment,
  type StoredRun,
  type Token,
  type Webhook,
} from "./state.js";

const KEYS = generateKeyPairSync("rsa", {
  modulusLength: 2048,
  publicKeyEncoding: { type: "spki", format: "pem" },
  privateKeyEncoding: { type: "pkcs1", format: "pem" },
});

/** What app.yml asks for. */
export const PERMISSIONS = {
  checks: "write",
  contents: "read",
  metadata: "read",
  pull_requests: "write",
  merge_queues: "read",
};

/**
 * `lost-reply` does what was asked and then answers 502. `dropped` breaks off half-way
 * through the reply. `long-limit` asks for an hour of silence, the other limits for a second.
 */
export type Fault =
  "unavailable" | "lost-reply" | "dropped" | "primary-limit" | "secondary-limit" | "long-limit";

export interface Seen {
  /** Such as "PATCH /api/v3/repos/acme/shop/check-runs/3". */
  readonly line: string;
  readonly query: URLSearchParams;
  readonly body: Buffer;
  readonly authorization: string | undefined;
  readonly at: number;
  status?: number;
}

export class StandInGitHub implements State {
  readonly publicKey = KEYS.publicKey;
  readonly privateKey = KEYS.privateKey;
  readonly secret = "a stand-in's webhook secret";
  readonly credentials = {
    id: APP_ID,
    pem: this.privateKey,
    webhook_secret: this.secret,
    client_id: "id",
    client_secret: "secret",
    html_url: `http://127.0.0.1/apps/${APP_SLUG}`,
  };
  readonly installations = new Map<number, Record<string, string>>();
  readonly repositories: HostedRepository[] = [];
  readonly tokens = new Map<string, Token>();
  readonly runs: StoredRun[] = [];
  readonly comments: StoredComment[] = [];
  readonly deliveries: Delivery[] = [];
  readonly requests: Seen[] = [];
  quirks: Quirks = {};
  /** Where new repositories say that they are, if not at `host`. */
  siteOrigin: string | undefined;
  /** Where webhooks go. */
  hookUrl = "";
  /** Asked before each request is answered. It may delay the request, or pick a fault for it. */
  intercept: (request: Seen) => Fault | undefined | Promise<Fault | undefined> = () => undefined;

  /** For other servers that answer in this one's name. */
  readonly listener: RequestListener = (request, response) =>
    void this.handle(request, response).catch(() => response.destroy());

  private readonly server = createServer(this.listener);
  private lastId = 0;

  private constructor(private readonly directory: string) {}

  static async start(directory: string): Promise<StandInGitHub> {
    const github = new StandInGitHub(directory);
    github.server.keepAliveTimeout = 120_000;
    await once(github.server.listen(0, "127.0.0.1"), "listening");
    return github;
  }

  get host(): string {
    return `127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }

  now(): number {
    return Date.now() + (this.quirks.skewMs ?? 0);
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** A repository with `files` on `main`, and the App installed. */
  createRepository(
    files: Files,
    { owner = "acme", name = `project-${this.repositories.length + 1}`, installation = 1 } = {},
  ): HostedRepository {
    const id = this.nextId();
    const repository = new HostedRepository(
      id,
      owner,
      name,
      installation,
      join(this.directory, `${id}.git`),
      `${this.siteOrigin ?? `http://${this.host}`}/${owner}/${name}`,
    );
    repository.commitOn("main", files);
    this.repositories.push(repository);
    if (!this.installations.has(installation))
      this.installations.set(installation, { ...PERMISSIONS });
    return repository;
  }

  /** The runs on a commit, oldest first. */
  runsOn(repository: HostedRepository, sha: string): StoredRun[] {
    return this.runs.filter((run) => run.repositoryId === repository.id && run.head_sha === sha);
  }

  /** Resolves to the status of the answer, or to 0 if none came within GitHub's ten seconds. */
  async deliver({ guid, event, payload }: Webhook, secret = this.secret): Promise<number> {
    const body = JSON.stringify(payload);
    const headers = {
      "content-type": "application/json",
      "x-github-event": event,
      "x-github-delivery": guid,
      "x-hub-signature-256": `sha256=${createHmac("sha256", secret).update(body).digest("hex")}`,
    };
    const status = await fetch(this.hookUrl, {
      method: "POST",
      headers,
      body,
      signal: AbortSignal.timeout(10_000),
    })
      .then((response) => response.arrayBuffer().then(() => response.status))
      .catch(() => 0);
    this.deliveries.push({
      guid,
      event,
      payload,
      status,
      at: this.now(),
      id: 2n ** 61n + BigInt(this.nextId()),
    });
    return status;
  }

  private async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const scheme = request.socket instanceof TLSSocket ? "https" : "http";
    const url = new URL(request.url ?? "/", `${scheme}://${request.headers.host}`);
    const { authorization } = request.headers;
    const seen: Seen = {
      line: `${request.method} ${url.pathname}`,
      query: url.searchParams,
      body: await buffer(request),
      authorization,
      at: Date.now(),
    };
    this.requests.push(seen);
    const fault = await this.intercept(seen);
    const send = (
      status: number,
      type: string,
      body: Buffer,
      headers: Record<string, string> = {},
    ): void => {
      seen.status = status;
      response.writeHead(status, {
        date: new Date(this.now()).toUTCString(),
        "content-type": type,
        "content-length": body.length,
        ...headers,
      });
      if (fault === "dropped")
        response.write(body.subarray(0, body.length >> 1), () => response.destroy());
      else response.end(body);
    };
    try {
      if (fault === "unavailable") throw new HttpError(503, "Service Unavailable");
      if (fault === "secondary-limit" || fault === "long-limit")
        throw new HttpError(403, "You have exceeded a secondary rate limit.", {
          "retry-after": fault === "long-limit" ? "3600" : "1",
        });
      if (fault === "primary-limit")
        throw new HttpError(403, "API rate limit exceeded", {
          "x-ratelimit-remaining": "0",
          "x-ratelimit-reset": `${Math.ceil(this.now() / 1000)}`,
        });
      let answer: Parameters<typeof send>;
      // On ghe.com the API has a host of its own, and nothing is under /api/v3.
      const isGheCom = url.hostname.endsWith(".ghe.com");
      if (isGheCom ? url.hostname.startsWith("api.") : url.pathname.startsWith("/api/v3/")) {
        const body: unknown = seen.body.length > 0 ? JSON.parse(seen.body.toString()) : undefined;
        const reply = answerRest(
          this,
          {
            method: request.method ?? "",
            url,
            credential: authorization?.split(" ")[1],
            body,
          },
          isGheCom ? url.pathname : url.pathname.slice("/api/v3".length),
        );
        answer = [reply.status ?? 200, "application/json", toJson(reply.json), reply.headers];
      } else {
        const { type, body } = await answerGit(this, request, url, seen.body);
        answer = [200, type, body];
      }
      if (fault === "lost-reply") throw new HttpError(502, "Bad Gateway");
      send(...answer);
    } catch (error) {
      const { status, message, headers } =
        error instanceof HttpError ? error : new HttpError(500, String(error));
      send(status, "application/json", toJson({ message }), {
        ...(status === 401 && { "www-authenticate": 'Basic realm="GitHub"' }),
        ...headers,
      });
    }
  }
}

function toJson(value: unknown): Buffer {
  const text = JSON.stringify(value, (_, item: unknown) =>
    typeof item === "bigint" ? `bigint:${item}` : item,
  );
  return Buffer.from(text.replace(/"bigint:(\d+)"/g, "$1"));
}
