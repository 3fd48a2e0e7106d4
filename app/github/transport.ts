/** HTTP to GitHub, through the operator's proxy if there is one, and GitHub's time of day. */
import { EnvHttpProxyAgent, fetch, type RequestInit } from "undici";

const REQUEST_TIMEOUT_MS = 30_000;

export class Transport {
  private readonly dispatcher = new EnvHttpProxyAgent({
    httpProxy: proxyIn("HTTP_PROXY"),
    httpsProxy: proxyIn("HTTPS_PROXY"),
    // Like git, tunnel only HTTPS. Most proxies allow no tunnel to another port.
    proxyTunnel: false,
  });
  private skewMs = 0;

  /** GitHub's clock as of its last answer. It is up to a second behind, and never ahead. */
  now(): number {
    return Date.now() + this.skewMs;
  }

  async fetch(url: string, init: RequestInit): Promise<Response> {
    const response = await fetch(url, {
      ...init,
      dispatcher: this.dispatcher,
      signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
    });
    const { status, statusText, headers, url: finalUrl } = response;
    const date = Date.parse(headers.get("date") ?? "");
    if (!Number.isNaN(date)) this.skewMs = date - Date.now();
    // Octokit takes a body that breaks off for an empty one: a list without its items.
    const body = response.body && (await response.arrayBuffer());
    const whole = new Response(body, { status, statusText, headers: [...headers] });
    // Pagination parses the response's URL, which a constructed one lacks.
    return Object.defineProperty(whole, "url", { value: finalUrl });
  }
}

/** As git reads it: the lower-case name wins, and the scheme may be left out. */
function proxyIn(name: string): string {
  const value = process.env[name.toLowerCase()] || process.env[name];
  if (!value) return "";
  const url = value.includes("://") ? value : `http://${value}`;
  // The message leaves out the value, which can hold a password.
  if (!URL.canParse(url) || !/^https?:/i.test(url))
    throw new Error(`${name} must be an http or https URL.`);
  return url;
}
