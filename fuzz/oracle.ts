/** Runs programs through the checker and CPython, and names the fault that each shows, if any. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";
import { ROOT } from "../test/support/server/processes.js";
import type { CheckRequest, CheckResult } from "./check-worker.js";
import type { Sources } from "./programs.js";

export interface Fault {
  /** `accepted` and `refused` say what the checker did with syntax on which CPython disagrees. */
  readonly kind: "hang" | "crash" | "order" | "accepted" | "refused";
  readonly detail: string;
}

export interface Oracle {
  /** CPython's minor version. */
  readonly minor: number;
  /** The folder of its standard library. */
  readonly library: string;
  faultIn(files: Sources): Promise<Fault | undefined>;
  stop(): Promise<void>;
}

const HANG_MS = 20_000;

export async function startOracle(python: string): Promise<Oracle> {
  const bundle = join(ROOT, ".cache/fuzz/check-worker.mjs");
  await build({
    entryPoints: [join(ROOT, "fuzz/check-worker.ts")],
    outfile: bundle,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  const cpython = spawn(python, [join(ROOT, "fuzz/compiles.py")], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const answers = createInterface(cpython.stdout)[Symbol.asyncIterator]();
  const answer = async <T>(): Promise<T> => JSON.parse(String((await answers.next()).value)) as T;
  const { minor, library } = await answer<Pick<Oracle, "minor" | "library">>();
  let worker: Worker | undefined;

  async function check(files: Sources): Promise<CheckResult> {
    worker ??= new Worker(bundle, {
      resourceLimits: { stackSizeMb: 16, maxOldGenerationSizeMb: 2048 },
      // One that has timed out may still run out of memory before it is ended.
    }).on("error", () => undefined);
    worker.postMessage({ files, minor } satisfies CheckRequest);
    try {
      const signal = AbortSignal.timeout(HANG_MS);
      return (await once(worker, "message", { signal }))[0] as CheckResult;
    } catch (error) {
      await worker.terminate();
      worker = undefined;
      return error instanceof Error && error.name === "AbortError"
        ? { hang: `no answer in ${HANG_MS} ms` }
        : { crash: String(error) };
    }
  }

  async function faultIn(files: Sources): Promise<Fault | undefined> {
    const result = await check(files);
    for (const kind of ["hang", "crash", "order"] as const) {
      const detail = result[kind];
      if (detail) return { kind, detail };
    }
    for (const [path, text] of Object.entries(files)) {
      cpython.stdin.write(`${JSON.stringify(text)}\n`);
      const [theirs, ours] = [await answer<string | null>(), result.syntax?.[path]];
      if (theirs && !ours) return { kind: "accepted", detail: theirs };
      if (ours && !theirs) return { kind: "refused", detail: ours };
    }
    return undefined;
  }

  const stop = async (): Promise<void> => {
    cpython.stdin.end();
    await worker?.terminate();
  };
  return { minor, library, faultIn, stop };
}
