/**
 * Starts a thread's program from V8's code cache, which spares every run the compilation of the
 * checker. The build writes the cache. Another version of V8 rejects it, and compiles as usual.
 */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { tuneEngine } from "./threads.js";

type Program = (require: NodeJS.Require, url: string) => void;

const pathOf = (name: string, extension: "cjs" | "code"): string =>
  fileURLToPath(new URL(`./${name}.${extension}`, import.meta.url));

function compile(name: string, cachedData?: Buffer): Script {
  // A cache fits only the flags that it was made under.
  tuneEngine();
  const filename = pathOf(name, "cjs");
  return new Script(readFileSync(filename, "utf8"), {
    filename,
    ...(cachedData && { cachedData }),
  });
}

export function runCompiled(name: string): void {
  const cache = pathOf(name, "code");
  const script = compile(name, existsSync(cache) ? readFileSync(cache) : undefined);
  (script.runInThisContext() as Program)(createRequire(import.meta.url), import.meta.url);
}

/** Compiles every function, where V8 would wait for its first call. */
export function writeCodeCache(name: string): void {
  setFlagsFromString("--no-lazy");
  const script = compile(name);
  setFlagsFromString("--lazy");
  writeFileSync(pathOf(name, "code"), script.createCachedData());
}
