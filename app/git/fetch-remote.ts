/** One download from a repository: where the token may go, and how much may come back. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MEGABYTE, underSizeLimit } from "../system/disk-usage.js";
import { backOffMs, isDiskFull, Refusal, type Limit } from "../system/failure.js";
import { GitFailure, gitIn } from "./fetch-command.js";

export interface Remote {
  readonly url: string;
  /** GitHub's own origin. Any other is asked without a token. */
  readonly trustedOrigin: string;
  readonly maxMegabytes: Limit;
  readonly retrySeconds: number;
  readonly credentials: {
    token(): Promise<string>;
    accepted(token: string): void;
    /** Resolves, perhaps after a wait or with another token ready, to whether to try again. */
    denied(token: string, status: number, tries: number, signal: AbortSignal): Promise<boolean>;
  };
}

/** The download failed at the other end or on the way, so the cache is not to blame. */
export class RemoteFailure extends Error {}
/** The commit was asked for by its id, and the server would not give it. */
export class NotServed extends RemoteFailure {}
export class DownloadTooLarge extends Refusal {}

const TRIES = 3;
const NOT_SERVED = /not our ref|unadvertised object/;

/** How git words a failure of the server or the network. */
const REMOTE_ERRORS = new RegExp(
  [
    "unable to access",
    "RPC failed",
    "early EOF",
    "unexpected disconnect",
    "hung up",
    "remote error",
    "couldn't find remote ref",
    "not our ref",
    "unadvertised object",
    "repository '.*' not found",
    "Authentication failed",
    "could not read Username",
    "expected flush",
    "bytes of .* still expected",
  ].join("|"),
  "i",
);
/** How git words the statuses that can be about the token. */
const DENIALS = [
  { status: 401, wording: /Authentication failed|could not read Username|error: 401|HTTP 401/i },
  { status: 403, wording: /error: 403|HTTP 403/ },
  { status: 404, wording: /repository '.*' not found|error: 404|HTTP 404/ },
];
/** A pack for every fetch, however small, so that objects are never scattered over loose files. */
const FETCH = [
  "fetch",
  "--verbose",
  "--filter=blob:none",
  "--keep",
  "--no-tags",
  "--no-auto-gc",
  "--recurse-submodules=no",
  "--stdin",
];

export async function download(
  directory: string,
  remote: Remote,
  wanted: readonly string[],
  signal: AbortSignal,
  extra: Record<string, string> = {},
): Promise<void> {
  const tooLarge = new DownloadTooLarge(
    `The download is larger than the limit of ${remote.maxMegabytes.value} MB ` +
      `(${remote.maxMegabytes.setting}).`,
  );
  await overConnection(remote, signal, (settings) =>
    underSizeLimit(
      join(directory, "objects/pack"),
      remote.maxMegabytes.value * MEGABYTE,
      tooLarge,
      signal,
      (limited) =>
        gitIn(directory, limited)([...FETCH, "origin"], {
          settings: { ...settings, ...extra },
          input: `${wanted.join("\n")}\n`,
        }),
    ),
  );
}

/** The commit of each of the remote's branches whose name starts with `prefix`, by that name. */
export async function listBranches(
  directory: string,
  remote: Remote,
  prefix: string,
  signal: AbortSignal,
): Promise<Map<string, string>> {
  const listing = await overConnection(remote, signal, (settings) =>
    gitIn(directory, signal)(["ls-remote", "--heads", "origin", `refs/heads/${prefix}*`], {
      settings,
    }),
  );
  const records = [...listing.matchAll(/^(\w+)\trefs\/heads\/(.*)$/gm)];
  return new Map(records.map(([, sha = "", name = ""]) => [name, sha]));
}

/** Runs a git command that talks to the remote, and repeats it after a remote failure. */
async function overConnection<T>(
  remote: Remote,
  signal: AbortSignal,
  command: (settings: Record<string, string>) => Promise<T>,
): Promise<T> {
  const { credentials } = remote;
  for (let failures = 0, denials = 0; ;) {
    const { settings, token } = await connectionSettings(remote);
    try {
      const result = await command(settings);
      if (token) credentials.accepted(token);
      return result;
    } catch (error) {
      if (!(error instanceof GitFailure) || isDiskFull(error) || !REMOTE_ERRORS.test(error.stderr))
        throw error;
      const message = `The repository could not be fetched: ${error.message}`;
      if (NOT_SERVED.test(error.stderr)) throw new NotServed(message);
      const status = DENIALS.find(({ wording }) => wording.test(error.stderr))?.status;
      if (token && status && (await credentials.denied(token, status, ++denials, signal))) continue;
      if (++failures === TRIES) throw new RemoteFailure(message);
      await sleep(backOffMs(remote.retrySeconds, failures), undefined, { signal });
    }
  }
}

export async function connectionSettings(
  remote: Remote,
): Promise<{ settings: Record<string, string>; token?: string }> {
  const url = URL.canParse(remote.url) ? new URL(remote.url) : undefined;
  const protocol = remote.url.startsWith("/") ? "file" : url?.protocol.slice(0, -1);
  // Only a mock of GitHub on the loopback address may give a folder as the clone URL.
  const isLoopback = /^(localhost|127\.[\d.]+|\[::1\])$/.test(
    new URL(remote.trustedOrigin).hostname,
  );
  if (protocol !== "https" && protocol !== "http" && !(protocol === "file" && isLoopback))
    throw new Refusal("The repository's clone URL is not an http or https URL.");

  const settings: Record<string, string> = {
    "remote.origin.url": remote.url,
    [`protocol.${protocol}.allow`]: "always",
    // A redirect could take the token to another host.
    "http.followRedirects": "false",
    "http.lowSpeedLimit": "1",
    "http.lowSpeedTime": "60",
  };
  if (url?.origin !== remote.trustedOrigin) return { settings };
  const token = await remote.credentials.token();
  const basic = Buffer.from(`x-access-token:${token}`).toString("base64");
  settings[`http.${url.origin}/.extraHeader`] = `Authorization: Basic ${basic}`;
  return { settings, token };
}
