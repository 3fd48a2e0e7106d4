/** The types of single wheels, cached by content and shared by every environment that has them. */
import { randomUUID } from "node:crypto";
import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { existsSync } from "node:fs";
import { join } from "node:path";
import pLimit from "p-limit";
import { z } from "zod";
import type { PythonVersion } from "../../checker/modules/python-version.js";
import { isExact, privateIndexOf } from "../../checker/project/dependencies/requirements.js";
import { CacheDirectory } from "../system/cache-directory.js";
import { digest } from "../system/digest.js";
import { MEGABYTE, underSizeLimit } from "../system/disk-usage.js";
import { underSignal } from "../system/signals.js";
import {
  chooseTool,
  indexFromEnvironment,
  unpackWheel,
  type Installer,
  type Unpacked,
} from "./installer.js";
import { keepOnlyTypes, readMetadata, type WheelMetadata } from "./wheel.js";

const DOWNLOADS_AT_ONCE = 4;
const DOWNLOAD_MS = 240_000;
/**
 * How long "the newest that fits" and "there is none" stay cached. An exact version never expires.
 */
const RANGE_TTL_MS = 86_400_000;
const ABSENCE_TTL_MS = 3_600_000;
/**
 * A release's types are the same in each of its wheels, and an old release has none for a new
 * Python.
 */
const OTHER_PYTHONS = [13, 11, 9];

const lookupSchema = z.object({
  version: z.literal(2),
  at: z.number(),
  entry: z
    .string()
    .regex(/^[\w.!+-]+$/)
    .nullable(),
});

export interface Wheel extends WheelMetadata {
  readonly directory: string;
}

/** Keeps a cache entry from eviction for as long as the caller needs it. */
export type Keep = (path: string) => Promise<void>;
/** `absent` is the index's answer, and is cached. The last two are not. */
export type Obtained = Wheel | "absent" | "failed" | "too-large";

export interface PackageStoreOptions {
  /** A plain folder can be shared by several processes, and nothing is evicted from it. */
  readonly cache: CacheDirectory | string;
  /** The most that one wheel may take on disk. */
  readonly maxMegabytes: number;
  readonly log: { warn(details: { package: string; reason: string }, message: string): void };
  /** The default is the index that uv's or pip's variables name, or else the tool's own. */
  readonly indexUrl?: string | undefined;
  /** The default is uv if it is on the PATH. */
  readonly tool?: Installer["tool"] | undefined;
  /** The first pause before the index is asked again. The default is one second. */
  readonly retrySeconds?: number | undefined;
  readonly onLookup?: (result: "hit" | "miss") => void;
}

export class PackageStore {
  readonly cache: CacheDirectory;
  private readonly installer: Installer;
  private readonly downloads = pLimit(DOWNLOADS_AT_ONCE);

  constructor(private readonly options: PackageStoreOptions) {
    const { cache, tool, indexUrl, retrySeconds } = options;
    this.cache = typeof cache === "string" ? CacheDirectory.shared(cache) : cache;
    this.installer = {
      retrySeconds,
      tool: tool ?? chooseTool(),
      indexUrl: indexUrl ?? indexFromEnvironment(),
    };
  }

  /** The operator's index, in the form of `Dependency.privateIndex`. */
  get indexOrigin(): string | undefined {
    return privateIndexOf(this.installer.indexUrl);
  }

  /** `mayDownload` is asked when the download's turn comes. */
  async obtain(
    name: string,
    specifier: string,
    python: PythonVersion,
    keep: Keep,
    mayDownload: () => boolean,
    signal: AbortSignal,
  ): Promise<Obtained> {
    const folder = this.cache.pathOf(
      "lookups",
      digest(this.installer.indexUrl, name, specifier, python),
    );
    const lookup = join(folder, "lookup.json");
    await keep(folder);
    const known = await this.readLookup(lookup, specifier, keep);
    this.options.onLookup?.(known ? "hit" : "miss");
    return (
      known ??
      this.downloads(async () => {
        signal.throwIfAborted();
        // Another job may have been waiting for the same wheel.
        const since = await this.readLookup(lookup, specifier, keep);
        if (since || !mayDownload()) return since ?? "failed";
        const result = await this.download(name, specifier, python, keep, signal);
        if (typeof result === "string") return result;
        // Written whole, because another process may be reading it.
        const temporary = join(folder, randomUUID());
        await writeFile(temporary, JSON.stringify({ version: 2, at: Date.now(), ...result }));
        await rename(temporary, lookup);
        return (await this.readLookup(lookup, specifier, keep)) ?? "failed";
      })
    );
  }

  private async readLookup(
    lookup: string,
    specifier: string,
    keep: Keep,
  ): Promise<Wheel | "absent" | undefined> {
    const stored = await readFile(lookup, "utf8")
      .then((text) => lookupSchema.parse(JSON.parse(text)))
      .catch(() => undefined);
    if (!stored) return undefined;
    const age = Date.now() - stored.at;
    if (stored.entry === null) return age < ABSENCE_TTL_MS ? "absent" : undefined;
    if (age > RANGE_TTL_MS && !isExact(specifier)) return undefined;
    const entry = this.cache.pathOf("packages", stored.entry);
    await keep(entry);
    const directory = join(entry, "site");
    const metadata = await readMetadata(directory);
    return metadata && { ...metadata, directory };
  }

  /** The result names the new entry, or has null if there is no such wheel. */
  private async download(
    name: string,
    specifier: string,
    python: PythonVersion,
    keep: Keep,
    signal: AbortSignal,
  ): Promise<{ entry: string | null } | "failed" | "too-large"> {
    for (const version of new Set([python, ...OTHER_PYTHONS])) {
      const scratch = await this.cache.scratch();
      try {
        const unpacked = await this.unpack(name + specifier, version, scratch, signal);
        if (unpacked === "no-wheel") continue;
        const site = join(scratch, "site");
        const metadata = unpacked === "unpacked" ? await readMetadata(site) : undefined;
        if (!metadata) {
          const reason =
            unpacked === "unpacked"
              ? "It has no metadata."
              : unpacked === "too-large"
                ? `It is over the limit of ${this.options.maxMegabytes} MB.`
                : unpacked.failed;
          this.options.log.warn(
            { package: name + specifier, reason },
            "Could not download a package",
          );
          return unpacked === "too-large" ? unpacked : "failed";
        }
        const contentHash = await keepOnlyTypes(site);
        const entry = `${name.slice(0, 100)}-${metadata.version.slice(0, 50)}-${contentHash}`;
        const target = join(this.cache.pathOf("packages", entry), "site");
        await keep(join(target, ".."));
        if (existsSync(target) && !(await readMetadata(target))) await this.cache.remove(target);
        // If it is there already, it has the same content.
        await rename(site, target).catch((error: unknown) => {
          if (!existsSync(target)) throw error;
        });
        return { entry };
      } finally {
        await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
      }
    }
    return { entry: null };
  }

  private async unpack(
    requirement: string,
    python: PythonVersion,
    scratch: string,
    signal: AbortSignal,
  ): Promise<Unpacked | "too-large"> {
    const tooLarge = new Error("The wheel is too large.");
    const tooSlow = new Error(`It took longer than ${DOWNLOAD_MS / 1000} seconds.`);
    try {
      return await underSignal(signal, (controller) => {
        const timer = setTimeout(() => controller.abort(tooSlow), DOWNLOAD_MS);
        return underSizeLimit(
          scratch,
          this.options.maxMegabytes * MEGABYTE,
          tooLarge,
          controller.signal,
          (limited) => unpackWheel(this.installer, requirement, python, scratch, limited),
        ).finally(() => clearTimeout(timer));
      });
    } catch (error) {
      if (error === tooLarge) return "too-large";
      if (error === tooSlow) return { failed: tooSlow.message };
      throw error;
    }
  }
}
