/**
 * Starts a thread's program from V8's code cache, which spares every run the compilation of the
 * checker. The build writes the cache, and any other Node than the build's compiles as usual.
 */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { tuneEngine } from "./threads.js";

type Program = (require: NodeJS.Require, url: string) => void;

/** V8's own check lets through the cache of a differently patched V8, which can crash it. */
const CACHE = `${process.version}-${process.platform}-${process.arch}.code`;

/** Node's own modules come from a code cache too, which no longer fits once a flag is changed. */
const LOADED_FIRST = ["child_process", "crypto", "fs/promises", "os", "timers/promises", "tty"];

const pathOf = (name: string, extension: string): string =>
  fileURLToPath(new URL(`./${name}.${extension}`, import.meta.url));

function compile(name: string, cachedData?: Buffer): Script {
  // A cache fits only the flags that it was made under.
  tuneEngine();
  const filename = pathOf(name, "program.js");
  return new Script(readFileSync(filename, "utf8"), {
    filename,
    ...(cachedData && { cachedData }),
  });
}

export function runCompiled(name: string): void {
  const load = createRequire(import.meta.url);
  for (const builtin of LOADED_FIRST) load(`node:${builtin}`);
  const cache = pathOf(name, CACHE);
  const script = compile(name, existsSync(cache) ? readFileSync(cache) : undefined);
  (script.runInThisContext() as Program)(load, import.meta.url);
}

/** Compiles every function, where V8 would wait for its first call. */
export function writeCodeCache(name: string): void {
  setFlagsFromString("--no-lazy");
  const script = compile(name);
  setFlagsFromString("--lazy");
  writeFileSync(pathOf(name, CACHE), script.createCachedData());
}
