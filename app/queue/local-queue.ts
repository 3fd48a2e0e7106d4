/** The queue of one machine: jobs wait in the spool, and run under p-limit. */
import pLimit, { type LimitFunction } from "p-limit";
import type { Logger } from "pino";
import { laneOf, type Job } from "./job.js";
import {
  SET_ASIDE_MS,
  type Handler,
  type JobQueue,
  type Outcome,
  type QueueDepth,
} from "./queue.js";
import { Spool } from "./spool.js";

interface Running {
  readonly job: Job;
  readonly controller: AbortController;
}

export class LocalQueue implements JobQueue {
  /** Every job in the spool, with the write that put it there. */
  private readonly stored = new Map<string, Promise<void>>();
  /** Jobs that could start, by installation. The map's order is whose turn it is. */
  private readonly ready = new Map<number, Job[]>();
  /** By lane. */
  private readonly running = new Map<string, Running>();
  private readonly turns = new Set<Promise<void>>();
  private readonly notes = new Map<string, { value: string; expiry: NodeJS.Timeout }>();
  private worker: { limit: LimitFunction; handler: Handler } | undefined;
  private draining = false;

  private constructor(
    private readonly spool: Spool,
    private readonly log: Logger,
  ) {}

  static async open(dataDirectory: string, log: Logger): Promise<LocalQueue> {
    const queue = new LocalQueue(await Spool.open(dataDirectory, log), log);
    for (const job of await queue.spool.load(log)) {
      queue.stored.set(job.id, Promise.resolve());
      queue.offer(job);
    }
    return queue;
  }

  async add(job: Job): Promise<void> {
    const earlier = this.stored.get(job.id);
    if (earlier) return earlier;
    const written = this.spool.write(job);
    this.stored.set(job.id, written);
    try {
      await written;
    } catch (error) {
      this.stored.delete(job.id);
      throw error;
    }
    this.offer(job);
  }

  work(concurrency: number, handler: Handler): void {
    this.worker = { limit: pLimit(concurrency), handler };
    for (let i = 0; i < concurrency; i++) this.requestTurn();
  }

  async drain(graceMs: number): Promise<void> {
    this.draining = true;
    const timer = setTimeout(() => {
      for (const { controller } of this.running.values())
        controller.abort(new Error("The server is stopping."));
    }, graceMs);
    await Promise.all(this.turns);
    clearTimeout(timer);
  }

  close(): Promise<void> {
    return this.spool.close();
  }

  note(key: string, value: string, ttlMs: number): Promise<void> {
    clearTimeout(this.notes.get(key)?.expiry);
    this.notes.set(key, { value, expiry: setTimeout(() => this.notes.delete(key), ttlMs).unref() });
    return Promise.resolve();
  }

  recall(key: string): Promise<string | undefined> {
    return Promise.resolve(this.notes.get(key)?.value);
  }

  saveRecord(name: string, text: string): Promise<void> {
    return this.spool.saveRecord(name, text);
  }

  loadRecord(name: string): Promise<string | undefined> {
    return this.spool.loadRecord(name);
  }

  depth(): Promise<QueueDepth> {
    return Promise.resolve({
      waiting: this.stored.size - this.running.size,
      running: this.running.size,
    });
  }

  async probe(): Promise<void> {
    if (this.draining) throw new Error("The server is stopping.");
    await this.spool.probe();
  }

  private offer(job: Job): void {
    const jobs = this.ready.get(job.installation);
    if (jobs) jobs.push(job);
    else this.ready.set(job.installation, [job]);
    this.requestTurn();
  }

  /** p-limit hands out turns, and which job takes one is decided only when it comes. */
  private requestTurn(): void {
    if (!this.worker || this.draining) return;
    const { limit, handler } = this.worker;
    if (limit.pendingCount >= limit.concurrency) return;
    const turn = limit(async () => {
      for (let job = this.next(); job; job = this.next()) await this.run(job, handler);
    }).finally(() => this.turns.delete(turn));
    this.turns.add(turn);
  }

  /** The oldest job with a free lane, of the installation that has the fewest running. */
  private next(): Job | undefined {
    if (this.draining) return undefined;
    const busy = [...this.running.values()].map(({ job }) => job.installation);
    const load = (installation: number): number =>
      busy.filter((other) => other === installation).length;
    for (const [installation, jobs] of [...this.ready].sort(([a], [b]) => load(a) - load(b))) {
      const index = jobs.findIndex((job) => !this.running.has(laneOf(job)));
      if (index < 0) continue;
      const [job] = jobs.splice(index, 1);
      this.ready.delete(installation);
      if (jobs.length > 0) this.ready.set(installation, jobs);
      return job;
    }
    return undefined;
  }

  private async run(job: Job, handler: Handler): Promise<void> {
    const controller = new AbortController();
    this.running.set(laneOf(job), { job, controller });
    let latest = job;
    const save = async (updated: Job): Promise<void> => {
      latest = updated;
      // On a full disk the job must still run, if only to say so.
      await this.spool
        .write(updated)
        .catch((err: unknown) =>
          this.log.warn({ err, delivery: job.delivery }, "Could not update the spool"),
        );
    };
    let outcome: Outcome;
    try {
      outcome = await handler({ job, signal: controller.signal, save });
      if (outcome === "done") await this.spool.remove(job);
    } catch (err) {
      this.log.error({ err, delivery: job.delivery }, "A job is set aside for a while");
      outcome = { retryAt: Date.now() + SET_ASIDE_MS };
    }
    this.running.delete(laneOf(job));
    if (outcome === "done") this.stored.delete(job.id);
    else setTimeout(() => this.offer(latest), Math.max(0, outcome.retryAt - Date.now())).unref();
  }
}
