/** Runs programs through the checker and CPython, and names the fault that each shows, if any. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import { build } from "esbuild";

const HANG_MS = 20_000;
const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export async function startJudge(python) {
  const bundle = here("../.cache/fuzz/examine.mjs");
  await build({
    entryPoints: [here("examine.mjs")],
    outfile: bundle,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  const cpython = spawn(python, [here("compiles.py")], { stdio: ["pipe", "pipe", "inherit"] });
  const answers = createInterface(cpython.stdout)[Symbol.asyncIterator]();
  const answer = async () => JSON.parse((await answers.next()).value);
  const { minor, library } = await answer();
  let worker;

  async function examine(files) {
    worker ??= new Worker(bundle, {
      resourceLimits: { stackSizeMb: 16, maxOldGenerationSizeMb: 2048 },
      // One that has timed out may still run out of memory before it is ended.
    }).on("error", () => undefined);
    worker.postMessage({ files, minor });
    try {
      return (await once(worker, "message", { signal: AbortSignal.timeout(HANG_MS) }))[0];
    } catch (error) {
      await worker.terminate();
      worker = undefined;
      return error.name === "AbortError"
        ? { hang: `no answer in ${HANG_MS} ms` }
        : { crash: String(error) };
    }
  }

  async function faultIn(files) {
    const result = await examine(files);
    const kind = ["hang", "crash", "order"].find((name) => result[name]);
    if (kind) return { kind, detail: result[kind] };
    for (const [path, text] of Object.entries(files)) {
      cpython.stdin.write(`${JSON.stringify(text)}\n`);
      const [theirs, ours] = [await answer(), result.syntax[path]];
      if (theirs && !ours) return { kind: "accepted", detail: theirs };
      if (ours && !theirs) return { kind: "refused", detail: ours };
    }
    return undefined;
  }

  const stop = async () => {
    cpython.stdin.end();
    await worker?.terminate();
  };
  return { minor, library, faultIn, stop };
}
