/**
 * `--fetch-types`: the App's environment of types, for a machine that has no virtual environment.
 */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Environment } from "../packages/environment.js";
import { PackageStore } from "../packages/store.js";
import { printable } from "../report/escape.js";
import type { FetchTypes } from "./protocol.js";

/** The same as the App's default for `TYPEGATE_MAX_DOWNLOAD_MB`. */
const MAX_WHEEL_MB = 2048;

/** Without a cache, the wheels are removed when the process ends. */
function folderIn(cacheDirectory: string | undefined): string {
  if (cacheDirectory !== undefined) return join(cacheDirectory, "types");
  const folder = mkdtempSync(join(tmpdir(), "typegate-types-"));
  process.once("exit", () => {
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

/** Call the result once for each comparison. All comparisons share the downloaded wheels. */
export function typeFetcher(
  cacheDirectory: string | undefined,
  onDownload: () => void,
): () => FetchTypes {
  const { TYPEGATE_INDEX_URL, TYPEGATE_INSTALLER } = process.env;
  const store = new PackageStore({
    cache: folderIn(cacheDirectory),
    maxMegabytes: MAX_WHEEL_MB,
    indexUrl: TYPEGATE_INDEX_URL || undefined,
    tool: (["uv", "pip"] as const).find((tool) => tool === TYPEGATE_INSTALLER),
    log: {
      warn: (details, message) =>
        process.stderr.write(
          `typegate: ${printable(`${message} (${details.package}): ${details.reason}`)}\n`,
        ),
    },
    onLookup: (result) => {
      if (result === "miss") onDownload();
    },
  });
  return () => {
    const environment = new Environment(
      TYPEGATE_INDEX_URL === "none" ? undefined : store,
      new AbortController().signal,
    );
    return async (dependencies, target) => {
      const installed = await environment.build(dependencies, target);
      environment.requireChangedPackages();
      return installed;
    };
  };
}
