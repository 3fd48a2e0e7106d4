/** Prometheus metrics. No label names an account or a repository. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from "prom-client";
import type { JobQueue } from "../queue/queue.js";
import type { WorkerMetrics } from "../worker/services.js";

export interface Metrics extends WorkerMetrics {
  readonly registry: Registry;
  readonly webhooks: Counter<"event" | "result">;
  readonly redeliveries: Counter;
}

export function createMetrics(queue: JobQueue): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const counter = <L extends string>(name: string, help: string, labelNames: L[]): Counter<L> =>
    new Counter({ name: `typegate_${name}_total`, help, labelNames, registers });
  collectDefaultMetrics({ register: registry });
  new Gauge({
    name: "typegate_queue_jobs",
    help: "Jobs in the queue, by state.",
    labelNames: ["state"],
    registers,
    async collect() {
      const depth = await queue.depth().catch(() => undefined);
      this.reset();
      if (!depth) return;
      this.set({ state: "waiting" }, depth.waiting);
      this.set({ state: "running" }, depth.running);
    },
  });
  return {
    registry,
    webhooks: counter("webhooks", "Verified webhooks, by what became of them.", [
      "event",
      "result",
    ]),
    redeliveries: counter("redeliveries", "Deliveries that GitHub was asked to send again.", []),
    jobs: counter("job_tries", "Tries of jobs, by how they ended.", ["result"]),
    verdicts: counter("verdicts", "Completed check runs, by conclusion.", ["conclusion"]),
    cache: counter("cache_lookups", "Hits and misses of each cache.", ["cache", "result"]),
    cacheBytes: new Gauge({
      name: "typegate_cache_bytes",
      help: "Size of the caches on disk.",
      registers,
    }),
    phases: new Histogram({
      name: "typegate_phase_seconds",
      help: "Time that a job spends in each phase.",
      labelNames: ["phase"],
      buckets: [0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000],
      registers,
    }),
  };
}
