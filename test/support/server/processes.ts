/** The built App and redis-server, as child processes on loopback. */
import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export type Variables = Record<string, string | undefined>;
export type LogLine = { msg: string } & Record<string, unknown>;

/** Found by search, because this file also runs inside a bundle in another folder. */
export const ROOT = (function find(folder: string): string {
  return existsSync(join(folder, "app.yml")) || folder === dirname(folder)
    ? folder
    : find(dirname(folder));
})(dirname(fileURLToPath(import.meta.url)));

export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Polls until `look` gives something. The time-out only ends a wait that would never end. */
export async function until<T>(
  what: string,
  look: () => T | Promise<T>,
  timeoutMs = 100_000,
  pollMs = 30,
): Promise<NonNullable<Exclude<T, false>>> {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(pollMs)) {
    const value = await look();
    if (value) return value as NonNullable<Exclude<T, false>>;
  }
  throw new Error(`Gave up waiting for ${what}`);
}

export class Child {
  /** Standard output and error, line by line. */
  readonly lines: string[] = [];
  readonly logs: LogLine[] = [];
  readonly exited: Promise<number | null>;
  readonly process: ChildProcess;

  constructor(command: string, args: string[], cwd: string, variables: Variables) {
    const child = spawn(command, args, {
      cwd,
      env: { PATH: process.env.PATH, ...variables },
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.process = child;
    this.exited = once(child, "close").then(() => child.exitCode);
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on("line", (line) => {
        this.lines.push(line);
        if (/^\{"level".*\}$/.test(line)) this.logs.push(JSON.parse(line) as LogLine);
      });
  }

  static typegate(
    command: "serve" | "worker",
    cwd: string,
    variables: Variables,
    root = ROOT,
  ): Child {
    return new Child(process.execPath, [join(root, "dist/cli.js"), command], cwd, variables);
  }

  get isAlive(): boolean {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  logged(message: string): LogLine[] {
    return this.logs.filter(({ msg }) => msg === message);
  }

  async printed(text: string): Promise<this> {
    await until(text, () => {
      if (this.lines.some((line) => line.includes(text))) return true;
      if (!this.isAlive) throw new Error(`The process ended early:\n${this.lines.join("\n")}`);
      return false;
    });
    return this;
  }

  async kill(signal: NodeJS.Signals = "SIGKILL"): Promise<number | null> {
    if (this.isAlive) {
      this.process.kill(signal);
      await once(this.process, "exit");
    }
    return this.process.exitCode;
  }
}

export const hasRedis = (): boolean => spawnSync("redis-server", ["--version"]).status === 0;

export function startRedis(directory: string, port: number): Promise<Child> {
  const args = [
    "--bind",
    "127.0.0.1",
    "--port",
    `${port}`,
    "--dir",
    directory,
    "--save",
    "",
    "--appendonly",
    "yes",
  ];
  return new Child("redis-server", args, directory, {}).printed("Ready to accept connections");
}
