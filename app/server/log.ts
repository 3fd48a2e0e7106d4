/** The logger of `serve` and `worker`. */
import { getTransformStream } from "@probot/pino";
import { destination, pino, type Logger } from "pino";
import type { Config } from "./config.js";

/** JSON lines on standard output, or Probot's readable format on a terminal. */
export async function createLog(config: Config): Promise<Logger> {
  const options = { level: config.LOG_LEVEL, serializers: { err: describe } };
  const format = config.LOG_FORMAT ?? (process.stdout.isTTY ? "pretty" : "json");
  const output = destination({ fd: 1, sync: true });
  // A log on a full disk must not stop the work.
  output.on("error", () => undefined);
  const pretty =
    format === "pretty" ? await getTransformStream({ logFormat: "pretty" }) : undefined;
  pretty?.pipe(output as unknown as NodeJS.WritableStream);
  const log = pino(options, pretty ?? output);
  for (const name of config.unknown)
    log.warn(`${name} is not a variable of Typegate, and is ignored`);
  return log;
}

/** Libraries attach whole requests and payloads to their errors. None of that is logged. */
function describe(error: unknown): object {
  return error instanceof Error
    ? { type: error.name, message: error.message, stack: error.stack }
    : { message: String(error) };
}
