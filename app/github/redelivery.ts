/** GitHub never repeats a failed delivery by itself, but keeps it for three days if asked to. */
import type { Octokit } from "@octokit/rest";
import type { Logger } from "pino";
import { isRejected } from "./errors.js";

const KEPT_MS = 3 * 86_400_000;
/** A delivery can show up in the list some time after it was tried. */
const OVERLAP_MS = 15 * 60_000;

/** Returns a chore that asks again for each delivery that matters and has never succeeded. */
export function redeliverer(
  octokit: Octokit,
  events: readonly string[],
  log: Logger,
  onRedelivery: () => void,
): () => Promise<void> {
  const wanted = new Set(events);
  let scannedAt: number | undefined;

  return async () => {
    const now = Date.now();
    const horizon = scannedAt === undefined ? now - KEPT_MS : scannedAt - OVERLAP_MS;
    const settled = new Set<string>();
    const failed = new Map<string, number>();
    for await (const { data } of octokit.paginate.iterator("GET /app/hook/deliveries", {
      per_page: 100,
    })) {
      const recent = data.filter(({ delivered_at }) => Date.parse(delivered_at) >= horizon);
      for (const { id, guid, event, action, status_code } of recent) {
        if (!wanted.has(`${event}.${action}`)) continue;
        // Only a restart, with another secret for example, changes our own refusal.
        const refused = scannedAt !== undefined && (status_code === 400 || status_code === 413);
        if ((status_code >= 200 && status_code < 300) || refused) settled.add(guid);
        else if (!failed.has(guid)) failed.set(guid, id);
      }
      if (recent.length < data.length) break;
    }

    for (const [delivery, id] of [...failed].reverse()) {
      if (settled.has(delivery)) continue;
      try {
        await octokit.apps.redeliverWebhookDelivery({ delivery_id: id });
        onRedelivery();
        log.info({ delivery }, "Asked for a failed delivery again");
      } catch (err) {
        if (!isRejected(err, 400, 404, 422)) throw err;
        log.warn({ err, delivery }, "GitHub will not repeat this delivery");
      }
    }
    scannedAt = now;
  };
}
