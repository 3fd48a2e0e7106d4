/** Requests failed webhooks again. GitHub keeps them for three days, and never retries itself. */
import type { Logger } from "pino";
import { z } from "zod";
import type { GitHubApp } from "./client.js";
import { isRejected } from "./errors.js";

const KEPT_MS = 3 * 86_400_000;
/** A delivery can show up in the list some time after it was tried. */
const OVERLAP_MS = 15 * 60_000;
/** Octokit's types lack `status`, which GitHub's description of its API has. */
const FAILED_ONLY = { status: "failure", per_page: 100 };

/** When each failed delivery that was asked for again had been tried, by its id. */
const historySchema = z.object({ version: z.literal(1), asked: z.record(z.string(), z.number()) });

export interface RedeliveryOptions {
  /** The deliveries that matter, as `event.action`. */
  readonly events: readonly string[];
  readonly log: Logger;
  /**
   * A list of failures does not show which were redelivered, so the requests are remembered.
   * Without them, a restart would repeat three days of deliveries.
   */
  readonly history: { load(): Promise<string | undefined>; save(text: string): Promise<void> };
  readonly onRedelivery: () => void;
}

interface Failure {
  readonly id: number;
  readonly at: number;
}

/**
 * Returns a chore that asks once for each failed delivery. A repeat that fails is a new failure.
 */
export function redeliverer(
  github: GitHubApp,
  { events, log, history, onRedelivery }: RedeliveryOptions,
): () => Promise<void> {
  const octokit = github.asApp("deliveries");
  let scannedAt: number | undefined;

  /** The latest failure of each delivery, by GUID, newest first. */
  async function findFailures(): Promise<Map<string, Failure>> {
    const seen = new Set<string>();
    const failures = new Map<string, Failure>();
    const pages = octokit.paginate.iterator("GET /app/hook/deliveries", FAILED_ONLY);
    for await (const { data } of pages)
      for (const { id, guid, event, action, status_code, delivered_at } of data) {
        const at = Date.parse(delivered_at);
        if (scannedAt !== undefined && at < scannedAt - OVERLAP_MS) return failures;
        if (at < github.now() - KEPT_MS) return failures;
        if (seen.has(guid) || !events.includes(`${event}.${action}`)) continue;
        seen.add(guid);
        // An older Enterprise Server ignores the filter.
        const succeeded = status_code >= 200 && status_code < 300;
        // What we refused ourselves can succeed only after a restart, as with another secret.
        const refused = scannedAt !== undefined && (status_code === 400 || status_code === 413);
        if (!succeeded && !refused) failures.set(guid, { id, at });
      }
    return failures;
  }

  async function askAgain(delivery: string, id: number): Promise<void> {
    try {
      await octokit.apps.redeliverWebhookDelivery({ delivery_id: id });
      onRedelivery();
      log.info({ delivery }, "Asked for a failed delivery again");
    } catch (err) {
      if (!isRejected(err, 400, 404, 422)) throw err;
      log.warn({ err, delivery }, "GitHub will not repeat this delivery");
    }
  }

  return async () => {
    const start = performance.now();
    const failures = await findFailures();
    const asked = readHistory(await history.load(), github.now() - KEPT_MS);
    const fresh = [...failures].filter(([, { id }]) => !asked.has(`${id}`)).reverse();
    try {
      for (const [delivery, { id, at }] of fresh) {
        await askAgain(delivery, id);
        asked.set(`${id}`, at);
      }
    } finally {
      if (fresh.length > 0)
        await history.save(JSON.stringify({ version: 1, asked: Object.fromEntries(asked) }));
    }
    scannedAt = github.now() - (performance.now() - start);
  };
}

/** A history that cannot be read counts as empty, since a repeated delivery does no harm. */
function readHistory(text: string | undefined, since: number): Map<string, number> {
  try {
    const { asked } = historySchema.parse(JSON.parse(text ?? ""));
    return new Map(Object.entries(asked).filter(([, at]) => at >= since));
  } catch {
    return new Map();
  }
}
