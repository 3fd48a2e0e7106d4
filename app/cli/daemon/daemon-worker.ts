/** The daemon's process. It runs one job at a time, in a thread that it keeps. */
import { rmSync, statSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { totalmem } from "node:os";
import { SHARE_ENV } from "node:worker_threads";
import { BUILD } from "../../build.js";
import { startJobThread } from "../job-thread.js";
import type { ThreadMessage } from "../protocol.js";
import { processIdentity } from "./address.js";
import { connectTo } from "./client.js";
import {
  ACCEPTED,
  type DaemonStatus,
  type JobRequest,
  onMessage,
  type Request,
  send,
} from "./messages.js";

const IDLE_MS = 1000 * (Number(process.env["TYPEGATE_DAEMON_IDLE_SECONDS"]) || 900);
const WATCH_MS = 1000;
/** Past this it ends after its job, and the next command starts a new one. */
const MAX_IDLE_BYTES = Math.min(
  2 ** 31,
  Math.min(totalmem(), process.constrainedMemory() || Infinity) / 4,
);

const path = process.argv[2] ?? "";
const identity = processIdentity();
const thread = startJobThread({ env: SHARE_ENV });
/** The caller whose job is running. */
let caller: Socket | undefined;
let jobs = 0;
let idleSince = Date.now();
let ownSocket: string | undefined;

/** A file system may give a new file the inode of a deleted one. */
function socketId(): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats && `${stats.ino} ${stats.birthtimeMs}`;
}

/** Lets the next command start a new daemon. The path may have gone to one already. */
function giveUpSocket(): void {
  if (ownSocket !== undefined && socketId() === ownSocket) rmSync(path, { force: true });
  ownSocket = undefined;
}

function quit(): never {
  giveUpSocket();
  process.exit(0);
}

function status(): DaemonStatus {
  const { user, system } = process.cpuUsage();
  const megabytes = Math.round(process.memoryUsage.rss() / 2 ** 20);
  return { pid: process.pid, jobs, megabytes, cpuSeconds: (user + system) / 1e6 };
}

/** The thread and git see these as their own. Between jobs it holds no folder and no secret. */
function actAs({ cwd, variables }: Pick<JobRequest, "cwd" | "variables">): void {
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) Reflect.deleteProperty(process.env, name);
  Object.assign(process.env, variables);
}

function begin(socket: Socket, request: JobRequest): void {
  if (caller || request.identity !== identity) return void socket.destroy();
  if (request.build !== BUILD) quit();
  actAs(request);
  caller = socket;
  send(socket, ACCEPTED);
  thread.postMessage(request.job);
}

function answer(socket: Socket, request: Request): void {
  if (typeof request !== "string") return begin(socket, request);
  send(socket, status());
  if (request === "stop") quit();
  socket.end();
}

thread.on("message", (message: ThreadMessage) => {
  const socket = caller;
  if (!socket) return;
  if ("done" in message || "fetch" in message) return send(socket, message);
  caller = undefined;
  idleSince = Date.now();
  actAs({ cwd: "/", variables: {} });
  if (process.memoryUsage.rss() > MAX_IDLE_BYTES) giveUpSocket();
  if ("output" in message) jobs++;
  send(socket, message);
});
thread.on("error", quit).on("exit", quit);

const server = createServer((socket) => {
  onMessage(socket, (message) => {
    if (socket === caller) thread.postMessage(message);
    else answer(socket, message as Request);
  });
  // A check cannot be interrupted, so the daemon ends with a caller that is.
  socket.on("error", () => socket.destroy()).on("close", () => socket === caller && quit());
});

// A socket that nobody answers on was left by a daemon that was killed.
if (await connectTo(path)) quit();
rmSync(path, { force: true });
server.on("error", quit).listen(path, () => {
  ownSocket = socketId();
  process.stdout.on("error", () => undefined).write("\n");
});
for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, quit);
setInterval(() => {
  const isReachable = ownSocket !== undefined && socketId() === ownSocket;
  if (!caller && (!isReachable || Date.now() - idleSince > IDLE_MS))
    server.getConnections((_, count) => count || quit());
}, WATCH_MS);
