/** Runs one build of the checker on one folder. */
import { spawn } from "node:child_process";
import { realpathSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import * as z from "zod/mini";
import type { Diagnostic } from "../../checker/diagnostics/diagnostic.js";

export type BuildRun = { readonly seconds: number } & (
  { readonly diagnostics: readonly Diagnostic[] } | { readonly crash: string }
);

const OUTPUT = z.object({
  diagnostics: z.array(
    z.object({
      path: z.string(),
      line: z.number(),
      column: z.number(),
      endLine: z.number(),
      endColumn: z.number(),
      rule: z.string(),
      severity: z.enum(["error", "warning", "info"]),
      message: z.string(),
    }),
  ),
});

const isWindows = process.platform === "win32";
const quoted = (argument: string): string =>
  isWindows ? `"${argument}"` : `'${argument.replaceAll("'", "'\\''")}'`;

function diagnosticsIn(stdout: string, folder: string): Diagnostic[] | undefined {
  try {
    return OUTPUT.parse(JSON.parse(stdout)).diagnostics.map((diagnostic) => ({
      ...diagnostic,
      path: relative(folder, resolve(diagnostic.path)).replaceAll(sep, "/"),
    }));
  } catch {
    return undefined;
  }
}

/**
 * `command` is a line for the shell. It runs in the current folder, so that it can name a relative
 * path.
 */
export function runBuild(
  command: string,
  folder: string,
  timeoutSeconds: number,
  signal: AbortSignal,
): Promise<BuildRun> {
  const started = performance.now();
  const real = realpathSync(folder);
  // In a group of its own, so that a time-out also ends what the shell started.
  const child = spawn(`${command} check ${quoted(real)} --no-cache --output-format json`, {
    shell: true,
    detached: !isWindows,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const stop = (): void => {
    try {
      if (child.pid) process.kill(isWindows ? child.pid : -child.pid, "SIGKILL");
    } catch {
      // It has just ended by itself.
    }
  };
  let stdout = "",
    stderr = "",
    isLate = false;
  child.stdout.setEncoding("utf8").on("data", (chunk: string) => (stdout += chunk));
  child.stderr
    .setEncoding("utf8")
    .on("data", (chunk: string) => (stderr = (stderr + chunk).slice(-1000)));
  const timer = setTimeout(() => {
    isLate = true;
    stop();
  }, timeoutSeconds * 1000);
  signal.addEventListener("abort", stop);
  return new Promise<BuildRun>((done, fail) => {
    child.on("error", fail).on("close", (status, ending) => {
      const seconds = (performance.now() - started) / 1000;
      const diagnostics = status === 0 || status === 1 ? diagnosticsIn(stdout, real) : undefined;
      const how = ending ? `ended by ${ending}` : `exit status ${status}`;
      const cause = `${how}: ${stderr.trim() || "no diagnostics in JSON were printed"}`;
      done(
        diagnostics
          ? { seconds, diagnostics }
          : { seconds, crash: isLate ? `no answer within ${timeoutSeconds} s` : cause },
      );
    });
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener("abort", stop);
  });
}
