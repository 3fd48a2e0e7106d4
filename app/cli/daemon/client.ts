/** The command line's end of the daemon's socket. */
import { connect, type Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { BUILD } from "../../build.js";
import { inheritedVariables } from "../../system/child-variables.js";
import type { Invocation, Job, JobRunner, ThreadMessage } from "../protocol.js";
import { processIdentity, socketPath } from "./address.js";
import { ACCEPTED, type DaemonStatus, onMessage, type Request, send } from "./messages.js";

/** The daemon's main thread is never busy, so one that takes longer is stopped or swapped out. */
const ANSWER_MS = 2000;
const START_MS = 5000;

/** A workflow runs `diff` once, and options for Node, such as a profiler's, mean this process. */
export function wantsDaemon({ command, flags }: Invocation): boolean {
  if (command !== "diff" || !flags.daemon || !flags.cache || process.execArgv.length) return false;
  const { TYPEGATE_DAEMON, TYPEGATE_DAEMON_IDLE_SECONDS: idle, CI } = process.env;
  if (idle && !(Number(idle) > 0))
    throw new Error(`TYPEGATE_DAEMON_IDLE_SECONDS must be a number above 0, not ${idle}`);
  if (TYPEGATE_DAEMON && !["0", "1"].includes(TYPEGATE_DAEMON))
    throw new Error(`TYPEGATE_DAEMON must be 0 or 1, not ${TYPEGATE_DAEMON}`);
  return TYPEGATE_DAEMON ? TYPEGATE_DAEMON === "1" : !CI || /^(0|false)$/i.test(CI);
}

/** Every later error closes the socket, which is all that its user looks for. */
export const connectTo = (path: string): Promise<Socket | undefined> =>
  new Promise((resolve) => {
    const socket = connect(path, () => {
      resolve(socket);
    }).on("error", () => {
      resolve(undefined);
    });
  });

/** Ends when the daemon listens, or has found that another does, or has failed. */
async function start(path: string): Promise<void> {
  const { spawn } = await import("node:child_process");
  const program = fileURLToPath(new URL("./daemon-worker.js", import.meta.url));
  const child = spawn(process.execPath, [program, path], {
    cwd: "/",
    detached: true,
    env: inheritedVariables(["NODE_OPTIONS", "LD_LIBRARY_PATH", "TYPEGATE_DAEMON_IDLE_SECONDS"]),
    stdio: ["ignore", "pipe", "ignore"],
  });
  await new Promise((resolve) => {
    setTimeout(resolve, START_MS).unref();
    child.on("error", resolve).stdout.on("data", resolve).on("close", resolve);
  });
  child.stdout.destroy();
  child.unref();
}

/** Gives up a job by `onFailure` if there is no daemon, or it is busy, or the job fails there. */
export const runInDaemon: JobRunner = (job: Job, { onMessage: receive, onFailure }) => {
  let socket: Socket | undefined;
  const open = async (): Promise<void> => {
    const path = socketPath();
    if (path) socket = (await connectTo(path)) ?? (await start(path).then(() => connectTo(path)));
    const opened = socket;
    if (!opened) throw new Error("There is no daemon");
    opened.setTimeout(ANSWER_MS, () => opened.destroy()).on("close", onFailure);
    onMessage(opened, (message) => {
      if (message === ACCEPTED) opened.setTimeout(0);
      else receive(message as ThreadMessage);
    });
    const caller = { cwd: process.cwd(), variables: { ...process.env } };
    send(opened, { job, build: BUILD, identity: processIdentity(), ...caller } satisfies Request);
  };
  open().catch(onFailure);
  return {
    reply: (reply) => socket && send(socket, reply),
    end: () => socket?.destroy(),
  };
};

/** The daemon's status as it gets `request`, or `undefined` if none is running. */
export async function askDaemon(request: "status" | "stop"): Promise<DaemonStatus | undefined> {
  const path = socketPath();
  const socket = path && (await connectTo(path));
  if (!socket) return undefined;
  return new Promise((resolve, reject) => {
    let status: DaemonStatus | undefined;
    onMessage(socket, (message) => (status = message as DaemonStatus));
    socket.on("close", () => {
      resolve(status);
    });
    socket.setTimeout(ANSWER_MS, () => {
      reject(new Error(`The daemon at ${path} does not answer. Delete that file to abandon it.`));
      socket.destroy();
    });
    send(socket, request);
  });
}
