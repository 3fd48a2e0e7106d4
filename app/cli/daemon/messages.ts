/** What passes over the daemon's socket: a request, an answer, and then the messages of a job. */
import type { Socket } from "node:net";
import { deserialize, serialize } from "node:v8";
import type { Job } from "../protocol.js";

export interface JobRequest {
  readonly job: Job;
  readonly build: string;
  readonly identity: string;
  readonly cwd: string;
  readonly variables: Readonly<Record<string, string | undefined>>;
}

/** `status` and `stop` are understood by every build. */
export type Request = JobRequest | "status" | "stop";

/** The answer to a job. To refuse one, or give it up, the daemon closes the connection. */
export const ACCEPTED = "accepted";

export interface DaemonStatus {
  readonly pid: number;
  /** How many it has finished. */
  readonly jobs: number;
  readonly megabytes: number;
  /** Without those of git. */
  readonly cpuSeconds: number;
}

const HEADER_BYTES = 4;

/** A message is its length, and then what a thread's port would carry. */
export function send(socket: Socket, message: unknown): void {
  const body = serialize(message);
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeUInt32BE(body.length);
  socket.write(Buffer.concat([header, body]));
}

/** Anything but a message ends the connection, as a failure of it does. */
export function onMessage(socket: Socket, receive: (message: unknown) => void): void {
  let chunks: Buffer[] = [];
  let buffered = 0;
  let length: number | undefined;
  const take = (bytes: number): Buffer => {
    const all = Buffer.concat(chunks);
    chunks = [all.subarray(bytes)];
    buffered -= bytes;
    return all.subarray(0, bytes);
  };
  socket.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    buffered += chunk.length;
    while (!socket.destroyed && buffered >= (length ?? HEADER_BYTES)) {
      if (length === undefined) {
        length = take(HEADER_BYTES).readUInt32BE();
        continue;
      }
      const body = take(length);
      length = undefined;
      try {
        receive(deserialize(body));
      } catch {
        socket.destroy();
      }
    }
  });
}
