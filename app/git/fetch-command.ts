/** git as the App runs it: with none of the operator's settings, and none of the App's secrets. */
import { devNull } from "node:os";
import { simpleGit } from "simple-git";
import { inheritedVariables } from "../system/child-variables.js";
import { MEGABYTE } from "../system/disk-usage.js";
import { Refusal } from "../system/failure.js";
import { underSignal, unlessAborted } from "../system/signals.js";

/** A few small trees can name each other so as to list billions of paths. */
const MAX_OUTPUT_BYTES = 128 * MEGABYTE;

export interface GitOptions {
  /** Passed through the environment, which keeps them out of the process list and off the disk. */
  readonly settings?: Readonly<Record<string, string>>;
  readonly input?: string;
}

export type Git = (args: readonly string[], options?: GitOptions) => Promise<string>;

export class GitFailure extends Error {
  constructor(
    readonly exitCode: number,
    readonly stderr: string,
  ) {
    const lines = stderr.split("\n").filter((line) => /^(fatal|error|remote):/.test(line));
    super(
      lines.slice(0, 3).join("\n") ||
        stderr.trim().slice(0, 500) ||
        `git exited with status ${exitCode}`,
    );
  }
}

export function gitIn(directory: string, signal: AbortSignal): Git {
  return (args, { settings = {}, input } = {}) =>
    underSignal(signal, async (controller) => {
      const variables: Record<string, string> = {
        ...inheritedVariables(),
        LC_ALL: "C",
        GIT_DIR: directory,
        GIT_CONFIG_GLOBAL: devNull,
        GIT_CONFIG_NOSYSTEM: "1",
        GIT_TERMINAL_PROMPT: "0",
        GIT_CONFIG_COUNT: `${Object.keys(settings).length}`,
      };
      if (variables.SSL_CERT_FILE) variables.GIT_SSL_CAINFO = variables.SSL_CERT_FILE;
      Object.entries(settings).forEach(([key, value], i) => {
        variables[`GIT_CONFIG_KEY_${i}`] = key;
        variables[`GIT_CONFIG_VALUE_${i}`] = value;
      });
      let failure: GitFailure | undefined;
      let outputBytes = 0;
      const command = simpleGit({
        baseDir: directory,
        abort: controller.signal,
        allowEnvironment: Object.keys(variables),
        allowConfig: Object.keys(settings),
        // By default a command counts as done 50 ms after its exit, with its output read or not.
        completion: { onClose: true, onExit: false },
        input: () => input,
        // By default a command that fails in silence counts as a success.
        errors(error, { exitCode, stdErr }) {
          if (exitCode !== 0) failure = new GitFailure(exitCode, Buffer.concat(stdErr).toString());
          return failure ?? error;
        },
      })
        .env(variables)
        .outputHandler((_, stdout) =>
          stdout.on("data", (chunk: Buffer) => {
            outputBytes += chunk.length;
            if (outputBytes > MAX_OUTPUT_BYTES)
              controller.abort(
                new Refusal(
                  "The list of the repository's files is longer than " +
                    `the limit of ${MAX_OUTPUT_BYTES / MEGABYTE} MB.`,
                ),
              );
          }),
        );
      try {
        return await unlessAborted(controller.signal, command.raw([...args]));
      } catch (error) {
        throw failure ?? error;
      }
    });
}
