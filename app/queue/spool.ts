/** Jobs on disk: `spool/ID.json`, each written whole or not at all. */
import { randomUUID } from "node:crypto";
import { mkdir, open, readdir, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { LOCK_WAIT_MS, lockDirectory, type Unlock } from "../system/directory-lock.js";
import { messageOf } from "../system/failure.js";
import { decodeJob, type Job } from "./job.js";

export class Spool {
  private constructor(
    private readonly directory: string,
    readonly close: Unlock,
  ) {}

  static async open(dataDirectory: string, log: Logger): Promise<Spool> {
    const directory = join(dataDirectory, "spool");
    const deadline = Date.now() + LOCK_WAIT_MS + 2000;
    for (let tries = 0; Date.now() < deadline; tries++) {
      const unlock = await lockDirectory(directory).catch((error: unknown) => {
        throw new Error(`TYPEGATE_DATA_DIR cannot be written to: ${messageOf(error)}`);
      });
      if (unlock) return new Spool(directory, unlock);
      if (tries === 0) log.warn("Waiting for another server to let go of TYPEGATE_DATA_DIR");
      await sleep(250);
    }
    throw new Error(
      "TYPEGATE_DATA_DIR is in use by another server. Give each its own, or set REDIS_URL.",
    );
  }

  /** The stored jobs, oldest first. No file that might be a job is ever deleted here. */
  async load(log: Logger): Promise<Job[]> {
    const jobs: Job[] = [];
    for (const file of await readdir(this.directory)) {
      const path = join(this.directory, file);
      if (file.endsWith(".tmp")) await rm(path, { force: true });
      if (!file.endsWith(".json")) continue;
      const job = decodeJob(parseJson(await readFile(path, "utf8")));
      if (job === "newer")
        log.error({ file }, "A later release stored this job. It stays in the spool.");
      else if (job === "unreadable" || file !== `${job.id}.json`) {
        await mkdir(join(this.directory, "unreadable"), { recursive: true });
        await rename(path, join(this.directory, "unreadable", file));
        log.error({ file }, "This job cannot be read. It is kept in spool/unreadable.");
      } else jobs.push(job);
    }
    return jobs.sort((a, b) => a.receivedAt - b.receivedAt);
  }

  /** Resolves once the job would survive a power cut. */
  async write(job: Job): Promise<void> {
    await this.replace(`${job.id}.json`, JSON.stringify(job));
    // A rename is durable only once its directory is. Windows cannot open directories.
    if (process.platform === "win32") return;
    const directory = await open(this.directory, "r");
    await directory.sync().finally(() => directory.close());
  }

  remove(job: Job): Promise<void> {
    return rm(join(this.directory, `${job.id}.json`), { force: true });
  }

  saveRecord(name: string, text: string): Promise<void> {
    return this.replace(`${name}.record`, text);
  }

  loadRecord(name: string): Promise<string | undefined> {
    return readFile(join(this.directory, `${name}.record`), "utf8").catch(() => undefined);
  }

  probe(): Promise<void> {
    return this.replace("probe", "writable\n");
  }

  private async replace(name: string, text: string): Promise<void> {
    const temporary = join(this.directory, `${randomUUID()}.tmp`);
    try {
      const file = await open(temporary, "w", 0o600);
      await file
        .writeFile(text)
        .then(() => file.sync())
        .finally(() => file.close());
      await rename(temporary, join(this.directory, name));
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    }
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
