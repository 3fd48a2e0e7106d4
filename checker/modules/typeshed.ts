/** The stubs that ship with Typegate: typeshed, which the build copies to `dist/`, and ours. */
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { diskFileSystem, type FileSystem } from "./file-system.js";
import type { PythonVersion } from "./python-version.js";
import type { SearchPath } from "./resolver.js";
import { readSource, SourceCache } from "./sources.js";

/** This code runs both from `checker/` and bundled in `dist/`, so it looks upwards. */
function locate(): string {
  for (let directory = dirname(fileURLToPath(import.meta.url)); ; directory = dirname(directory)) {
    const candidate = join(directory, "dist", "typeshed");
    if (existsSync(candidate)) return candidate;
    if (dirname(directory) === directory)
      throw new Error("The bundled typeshed is missing: run `npm run build`");
  }
}

interface Bundle {
  readonly fs: FileSystem;
  readonly sources: SourceCache;
  readonly lifetimes: ReadonlyMap<string, readonly [number, number]>;
}

let bundle: Bundle | undefined;

/** Loaded once for the process: the parsed stubs are the only thing that checks share. */
export function bundledStubs(): Bundle {
  if (bundle) return bundle;
  const fs: FileSystem = { ...diskFileSystem(locate()), contentId: (path) => path };
  const lifetimes = new Map<string, [number, number]>();
  for (const [, name = "", first, last] of readSource(fs, "stdlib/VERSIONS").text.matchAll(
    /^([\w.]+): 3\.(\d+)-(?:3\.(\d+))?/gm,
  )) {
    lifetimes.set(name, [Number(first), last ? Number(last) : Infinity]);
  }
  return (bundle = { fs, sources: new SourceCache(), lifetimes });
}

export function standardLibrary(): SearchPath[] {
  const { fs, sources } = bundledStubs();
  return ["stdlib", "extensions"].map((root) => ({ kind: "standard", fs, root, sources }));
}

/** The first and last versions that have the standard module `name`, by typeshed's VERSIONS. */
export function standardLifetime(name: string): readonly [number, number] | undefined {
  const { lifetimes } = bundledStubs();
  for (let prefix = name; prefix; prefix = prefix.slice(0, Math.max(0, prefix.lastIndexOf(".")))) {
    const lifetime = lifetimes.get(prefix);
    if (lifetime) return lifetime;
  }
  return undefined;
}

export function isInStandardLibrary(name: string, version: PythonVersion): boolean {
  const [first, last] = standardLifetime(name) ?? [0, Infinity];
  return version >= first && version <= last;
}
