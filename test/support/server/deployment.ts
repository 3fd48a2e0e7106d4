/** The real App beside a stand-in GitHub, in a temporary folder. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { PullRequest } from "../github/activity.js";
import { GHE_COM_HOST, startProxy, type Proxy } from "../github/proxy.js";
import type { HostedRepository } from "../github/repository.js";
import { StandInGitHub } from "../github/stand-in.js";
import { APP_ID, type StoredRun, type Webhook } from "../github/state.js";
import { Child, freePort, startRedis, until, type Variables } from "./processes.js";

interface Depth {
  readonly waiting: number;
  readonly running: number;
}

export class Deployment {
  /** Every process that was started, the dead ones too. */
  readonly children: Child[] = [];
  readonly dataDirectory: string;
  readonly url: string;
  readonly variables: Variables;
  /** The built checkout from which processes are started, if not this one. */
  checkout: string | undefined;
  private latestServer: Child | undefined;
  private redisPort: number | undefined;
  private proxy: Proxy | undefined;

  private constructor(
    readonly directory: string,
    readonly github: StandInGitHub,
    port: number,
    variables: Variables,
  ) {
    this.dataDirectory = join(directory, "data");
    this.url = `http://127.0.0.1:${port}`;
    github.hookUrl = `${this.url}/api/github/webhooks`;
    this.variables = {
      APP_ID: `${APP_ID}`,
      PRIVATE_KEY: github.privateKey,
      WEBHOOK_SECRET: github.secret,
      HOST: "127.0.0.1",
      PORT: `${port}`,
      GHE_HOST: github.host,
      GHE_PROTOCOL: "http",
      TYPEGATE_DATA_DIR: this.dataDirectory,
      TYPEGATE_INDEX_URL: "none",
      TYPEGATE_CONCURRENCY: "2",
      TYPEGATE_RETRY_SECONDS: "0.02",
      TYPEGATE_WRITES_PER_MINUTE: "1000000",
      ...variables,
    };
  }

  /** Starts the stand-in only. */
  static async create(variables: Variables = {}): Promise<Deployment> {
    const directory = mkdtempSync(join(tmpdir(), "typegate-"));
    return new Deployment(
      directory,
      await StandInGitHub.start(join(directory, "github")),
      await freePort(),
      variables,
    );
  }

  get server(): Child {
    if (!this.latestServer) throw new Error("No server was started");
    return this.latestServer;
  }

  launch(command: "serve" | "worker", variables: Variables = {}): Child {
    const child = Child.typegate(
      command,
      this.directory,
      { ...this.variables, ...variables },
      this.checkout,
    );
    this.children.push(child);
    if (command === "serve") this.latestServer = child;
    return child;
  }

  serve(variables?: Variables): Promise<Child> {
    return this.launch("serve", variables).printed('"Ready"');
  }

  worker(variables?: Variables): Promise<Child> {
    return this.launch("worker", variables).printed('"Ready"');
  }

  /** Processes started from now on use this Redis. A second call brings it back with its data. */
  async redis(): Promise<Child> {
    this.redisPort ??= await freePort();
    this.variables.REDIS_URL = `redis://127.0.0.1:${this.redisPort}`;
    const redis = await startRedis(this.directory, this.redisPort);
    this.children.push(redis);
    return redis;
  }

  /** Processes and repositories from now on take the stand-in for ghe.com, behind a proxy. */
  async behindProxy(): Promise<Proxy> {
    this.proxy = await startProxy(this.github, this.directory);
    Object.assign(this.variables, this.proxy.variables);
    this.github.siteOrigin = `https://${GHE_COM_HOST}`;
    return this.proxy;
  }

  async send(...webhooks: Webhook[]): Promise<void> {
    for (const webhook of webhooks) {
      const status = await this.github.deliver(webhook);
      if (status !== 200)
        throw new Error(
          `The webhook was answered with ${status}:\n${this.server.lines.slice(-5).join("\n")}`,
        );
    }
  }

  /** Nothing while the server is down or not ready. */
  depth(): Promise<Depth | undefined> {
    return fetch(`${this.url}/ready`)
      .then(async (response) => {
        const depth = (await response.json()) as Depth;
        return response.ok ? depth : undefined;
      })
      .catch(() => undefined);
  }

  async isIdle(): Promise<boolean> {
    const depth = await this.depth();
    return depth?.waiting === 0 && depth.running === 0;
  }

  /** Delivers the webhooks, and waits until the queue is empty. */
  async settle(...webhooks: Webhook[]): Promise<void> {
    await this.send(...webhooks);
    await until("the queue to empty", () => this.isIdle()).catch((error: unknown) => {
      throw new Error(this.recentOutput(), {
        cause: error,
      });
    });
  }

  /** The run that branch protection would heed. */
  latestRun(repository: HostedRepository, sha: string): StoredRun {
    const run = this.github.runsOn(repository, sha).at(-1);
    if (!run) throw new Error(`There is no run on ${sha}:\n${this.recentOutput()}`);
    return run;
  }

  /** Delivers `webhook`, and resolves to the newest run on the pull request's head. */
  async verdict(pull: PullRequest, webhook: Webhook = pull.opened): Promise<StoredRun> {
    await this.settle(webhook);
    return this.latestRun(pull.repository, pull.head);
  }

  /** The value of one series, such as `typegate_verdicts_total{conclusion="success"}`. */
  async metric(series: string, url = this.url): Promise<number> {
    const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n");
    return Number(lines.find((line) => line.startsWith(`${series} `))?.slice(series.length) ?? 0);
  }

  private recentOutput(): string {
    return this.children.flatMap(({ lines }) => lines.slice(-10)).join("\n");
  }

  async stop(): Promise<void> {
    await Promise.all(this.children.map((child) => child.kill()));
    this.proxy?.stop();
    this.github.stop();
    rmSync(this.directory, { recursive: true, force: true, maxRetries: 5 });
  }
}
