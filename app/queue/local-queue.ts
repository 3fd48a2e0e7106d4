/** The queue of one machine: jobs wait in the spool, and run under p-limit. */
import pLimit, { type LimitFunction } from "p-limit";
import type { Logger } from "pino";
import { channelOf, CHANNELS, lanesOf, type Channel, type Job } from "./job.js";
import {
  SET_ASIDE_MS,
  type Handler,
  type JobQueue,
  type HandlerResult,
  type QueueDepth,
} from "./queue.js";
import { Spool } from "./spool.js";

interface Running {
  readonly job: Job;
  readonly controller: AbortController;
}

interface ChannelState {
  /** Jobs that could start, by installation. The map's order is whose turn it is. */
  readonly ready: Map<number, Job[]>;
  worker?: { readonly limit: LimitFunction; readonly handler: Handler };
}

export class LocalQueue implements JobQueue {
  /** Every job in the spool, with the write that put it there. */
  private readonly stored = new Map<string, Promise<void>>();
  private readonly channels: Record<Channel, ChannelState> = {
    checks: { ready: new Map() },
    withdrawals: { ready: new Map() },
    reviews: { ready: new Map() },
    warmUps: { ready: new Map() },
  };
  /** By lane. */
  private readonly running = new Map<string, Running>();
  private readonly turns = new Set<Promise<void>>();
  private readonly notes = new Map<string, { value: string; expiry: NodeJS.Timeout }>();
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

  work(channel: Channel, concurrency: number, handler: Handler): void {
    this.channels[channel].worker = { limit: pLimit(concurrency), handler };
    for (let i = 0; i < concurrency; i++) this.requestTurn(channel);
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
    const { ready } = this.channels[channelOf(job)];
    const jobs = ready.get(job.installation);
    if (jobs) jobs.push(job);
    else ready.set(job.installation, [job]);
    this.requestTurn(channelOf(job));
  }

  /** Asks p-limit for a slot. The job that gets it is chosen only when the slot is free. */
  private requestTurn(channel: Channel): void {
    const { worker } = this.channels[channel];
    if (!worker || this.draining) return;
    const { limit, handler } = worker;
    if (limit.pendingCount >= limit.concurrency) return;
    const turn = limit(async () => {
      for (let job = this.next(channel); job; job = this.next(channel)) {
        await this.run(job, handler);
        // A job of another channel may have been waiting for the lane.
        for (const other of CHANNELS) if (other !== channel) this.requestTurn(other);
      }
    }).finally(() => this.turns.delete(turn));
    this.turns.add(turn);
  }

  /** The oldest job with free lanes, of the installation that has the fewest running. */
  private next(channel: Channel): Job | undefined {
    if (this.draining) return undefined;
    const { ready } = this.channels[channel];
    const busy = [...this.running.values()].filter(({ job }) => channelOf(job) === channel);
    const load = (installation: number): number =>
      busy.filter(({ job }) => job.installation === installation).length;
    for (const [installation, jobs] of [...ready].sort(([a], [b]) => load(a) - load(b))) {
      const index = jobs.findIndex((job) => this.mayStart(job));
      if (index < 0) continue;
      const [job] = jobs.splice(index, 1);
      ready.delete(installation);
      if (jobs.length > 0) ready.set(installation, jobs);
      return job;
    }
    return undefined;
  }

  private mayStart(job: Job): boolean {
    const { own, after = own } = lanesOf(job);
    return !this.running.has(own) && !this.running.has(after);
  }

  private async run(job: Job, handler: Handler): Promise<void> {
    const controller = new AbortController();
    this.running.set(lanesOf(job).own, { job, controller });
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
    let outcome: HandlerResult;
    try {
      outcome = await handler({ job, signal: controller.signal, save });
      if (outcome === "done") await this.spool.remove(job);
    } catch (err) {
      this.log.error({ err, delivery: job.delivery }, "A job is set aside for a while");
      outcome = { retryAt: Date.now() + SET_ASIDE_MS };
    }
    this.running.delete(lanesOf(job).own);
    if (outcome === "done") this.stored.delete(job.id);
    else setTimeout(() => this.offer(latest), Math.max(0, outcome.retryAt - Date.now())).unref();
  }
}
