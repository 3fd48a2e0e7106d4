/**
 * The queue of several machines: BullMQ, with two things added. A lock for each lane keeps two
 * workers off one commit. A job's priority is the number of jobs that its installation has in the
 * queue, so an installation's first job goes ahead of another's hundredth.
 */
import { randomUUID } from "node:crypto";
import { DelayedError, Queue, UnrecoverableError, Worker, type Job as StoredJob } from "bullmq";
import { Redis } from "ioredis";
import type { Logger } from "pino";
import { unlessAborted } from "../system/signals.js";
import { channelOf, decodeJob, lanesOf, type Channel, type Job } from "./job.js";
import {
  SET_ASIDE_MS,
  type Handler,
  type JobQueue,
  type HandlerResult,
  type QueueDepth,
} from "./queue.js";

const PREFIX = "typegate";
/** BullMQ's name for the queue of each channel. */
const QUEUE_NAMES: Readonly<Record<Channel, string>> = {
  checks: "jobs",
  withdrawals: "withdrawals",
  reviews: "reviews",
  warmUps: "warm-ups",
};
const LOWEST_PRIORITY = 2 ** 21 - 1;
const BACKLOG_TTL_MS = 86_400_000;
const LANE_POLL_MS = 250;
/** Probot acknowledges a webhook after 9 s, stored or not, so storing must fail before that. */
const COMMAND_TIMEOUT_MS = 4000;

/** Lua scripts that act on a lane's lock only if the caller still holds it. */
const IF_HELD = 'if redis.call("get", KEYS[1]) == ARGV[1] then';
const RENEW = `${IF_HELD} return redis.call("pexpire", KEYS[1], ARGV[2]) else return 0 end`;
const RELEASE = `${IF_HELD} redis.call("del", KEYS[1]) end`;

export class RedisQueue implements JobQueue {
  private readonly redis: Redis;
  private readonly queues: Readonly<Record<Channel, Queue<unknown>>>;
  private readonly leaseMs: number;
  private readonly running = new Set<AbortController>();
  private readonly workers: Worker<unknown>[] = [];
  private draining = false;

  constructor(
    url: string,
    takeoverSeconds: number,
    private readonly log: Logger,
  ) {
    this.leaseMs = Math.ceil(takeoverSeconds * 1000);
    this.redis = new Redis(url, { maxRetriesPerRequest: null });
    this.redis.on("error", (err) => log.warn({ err }, "Cannot reach Redis at REDIS_URL"));
    const open = (channel: Channel): Queue<unknown> =>
      new Queue<unknown>(QUEUE_NAMES[channel], {
        connection: this.redis,
        prefix: PREFIX,
        streams: { events: { maxLen: 100 } },
      }).on("error", (err) => log.debug({ err }, "Queue error"));
    this.queues = {
      checks: open("checks"),
      withdrawals: open("withdrawals"),
      reviews: open("reviews"),
      warmUps: open("warmUps"),
    };
  }

  add(job: Job): Promise<void> {
    return this.withTimeout(async () => {
      const backlog = backlogKey(job);
      const [, , size] = await Promise.all([
        this.redis.sadd(backlog, job.id),
        this.redis.pexpire(backlog, BACKLOG_TTL_MS),
        this.redis.scard(backlog),
      ]);
      await this.queues[channelOf(job)].add(job.task.kind, job, {
        // BullMQ refuses an id that looks like a number.
        jobId: `job-${job.id}`,
        priority: Math.min(size, LOWEST_PRIORITY),
        removeOnComplete: true,
        // The runner decides when to give up. These tries are for errors of Redis itself.
        attempts: 1000,
        backoff: { type: "fixed", delay: this.leaseMs },
      });
    });
  }

  work(channel: Channel, concurrency: number, handler: Handler): void {
    const process = async (stored: StoredJob<unknown>, token?: string): Promise<void> => {
      const job = decodeJob(stored.data);
      if (job === "unreadable") {
        this.log.error(
          { job: stored.id },
          "This job cannot be read. It is kept among the failed ones.",
        );
        throw new UnrecoverableError("The job cannot be read.");
      }
      if (job === "newer")
        this.log.error(
          { job: stored.id },
          "A later release stored this job. It stays in the queue.",
        );
      const outcome =
        job === "newer"
          ? { retryAt: Date.now() + SET_ASIDE_MS }
          : await this.runInLane(job, stored, handler);
      if (outcome === "done") return;
      await stored.moveToDelayed(Math.ceil(outcome.retryAt), token);
      throw new DelayedError();
    };
    const worker = new Worker(QUEUE_NAMES[channel], process, {
      connection: this.redis,
      prefix: PREFIX,
      concurrency,
      lockDuration: this.leaseMs,
      stalledInterval: Math.ceil(this.leaseMs / 2),
      // BullMQ would drop the job in silence. The runner counts too, and closes the check run.
      maxStalledCount: 1_000_000,
    });
    this.workers.push(worker.on("error", (err) => this.log.warn({ err }, "Worker error")));
  }

  async drain(graceMs: number): Promise<void> {
    this.draining = true;
    const timer = setTimeout(() => {
      for (const controller of this.running) controller.abort(new Error("The worker is stopping."));
    }, graceMs);
    // Without Redis nothing can be given back, and another worker takes over in time.
    await unlessAborted(
      AbortSignal.timeout(Math.ceil(graceMs) + COMMAND_TIMEOUT_MS),
      Promise.all(this.workers.map((worker) => worker.close())),
    ).catch(() => undefined);
    clearTimeout(timer);
  }

  async close(): Promise<void> {
    await this.onEachQueue((queue) => queue.close()).catch(() => undefined);
    this.redis.disconnect();
  }

  async note(key: string, value: string, ttlMs: number): Promise<void> {
    await this.withTimeout(() =>
      this.redis.set(`${PREFIX}:note:${key}`, value, "PX", Math.ceil(ttlMs)),
    );
  }

  async recall(key: string): Promise<string | undefined> {
    return (await this.withTimeout(() => this.redis.get(`${PREFIX}:note:${key}`))) ?? undefined;
  }

  async saveRecord(name: string, text: string): Promise<void> {
    await this.withTimeout(() => this.redis.set(`${PREFIX}:record:${name}`, text));
  }

  async loadRecord(name: string): Promise<string | undefined> {
    return (await this.withTimeout(() => this.redis.get(`${PREFIX}:record:${name}`))) ?? undefined;
  }

  async depth(): Promise<QueueDepth> {
    const counts = await this.onEachQueue((queue) =>
      queue.getJobCounts("active", "waiting", "prioritized", "delayed"),
    );
    const total = (state: string): number =>
      counts.reduce((sum, count) => sum + (count[state] ?? 0), 0);
    return {
      waiting: total("waiting") + total("prioritized") + total("delayed"),
      running: total("active"),
    };
  }

  async probe(): Promise<void> {
    if (this.draining) throw new Error("The worker is stopping.");
    await this.note("probe", "writable", COMMAND_TIMEOUT_MS);
  }

  private async runInLane(
    job: Job,
    stored: StoredJob<unknown>,
    handler: Handler,
  ): Promise<HandlerResult> {
    const { own, after } = lanesOf(job);
    const lane = laneKey(own);
    const lockToken = randomUUID();
    const mustWait = after !== undefined && (await this.redis.exists(laneKey(after))) > 0;
    if (mustWait || !(await this.redis.set(lane, lockToken, "PX", this.leaseMs, "NX")))
      return { retryAt: Date.now() + LANE_POLL_MS };

    const controller = new AbortController();
    const lose = (): void => controller.abort(new Error("The worker lost its hold on the job."));
    // Work stops when the lease runs out, whether or not Redis is there to say so.
    const expiry = setTimeout(lose, this.leaseMs);
    const renew = (): void =>
      void this.redis
        .eval(RENEW, 1, lane, lockToken, this.leaseMs)
        .then((held) => (held ? expiry.refresh() : lose()), lose);
    const renewal = setInterval(renew, this.leaseMs / 4);
    this.running.add(controller);
    try {
      const outcome = await handler({
        job,
        signal: controller.signal,
        save: (updated) => stored.updateData(updated),
      });
      if (outcome === "done") await this.redis.srem(backlogKey(job), job.id);
      return outcome;
    } finally {
      clearInterval(renewal);
      clearTimeout(expiry);
      this.running.delete(controller);
      await this.redis.eval(RELEASE, 1, lane, lockToken);
    }
  }

  private onEachQueue<T>(command: (queue: Queue<unknown>) => Promise<T>): Promise<T[]> {
    return this.withTimeout(() => Promise.all(Object.values(this.queues).map(command)));
  }

  /** ioredis would hold a command until Redis is back, and its caller with it. */
  private async withTimeout<T>(command: () => Promise<T>): Promise<T> {
    if (this.redis.status === "reconnecting") throw new Error("Redis cannot be reached.");
    const controller = new AbortController();
    const timer = setTimeout(
      () => controller.abort(new Error("Redis does not answer.")),
      COMMAND_TIMEOUT_MS,
    );
    return unlessAborted(controller.signal, command()).finally(() => clearTimeout(timer));
  }
}

function backlogKey(job: Job): string {
  const channel = channelOf(job);
  return `${PREFIX}:backlog:${job.installation}${channel === "checks" ? "" : `:${channel}`}`;
}

function laneKey(lane: string): string {
  return `${PREFIX}:lane:${lane}`;
}
