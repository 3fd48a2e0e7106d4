/** An unpacked wheel, cut down to what a type checker reads. */
import { createHash } from "node:crypto";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isPython } from "../../checker/project/paths.js";

const KEPT = new Set(["py.typed", "METADATA", "top_level.txt", "RECORD"]);
const COMPILED = /\.(so|pyd)$/;

export interface WheelMetadata {
  readonly version: string;
  /** The `Requires-Dist` lines, markers included. */
  readonly requires: readonly string[];
}

/**
 * Deletes all but types from `site`, links and `.pth` files included, so nothing leads out of it.
 * Resolves to a digest of the sources that are left.
 */
export async function keepOnlyTypes(site: string): Promise<string> {
  const hash = createHash("sha256");
  const visit = async (folder: string): Promise<void> => {
    const entries = await readdir(join(site, folder), { withFileTypes: true });
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = `${folder}/${entry.name}`;
      const file = join(site, path);
      // Scripts name the interpreter that installed them, and cannot be imported.
      if (entry.isDirectory() && path !== "/bin") await visit(path);
      else if (entry.isFile() && (isPython(path) || KEPT.has(entry.name))) {
        if (entry.name === "RECORD") continue;
        const content = await readFile(file);
        hash.update(`${path}\0${content.length}\0`).update(content);
      } else {
        await rm(file, { recursive: true });
        // The name alone tells the checker that the module exists.
        if (entry.isFile() && COMPILED.test(path)) await writeFile(file, "");
      }
    }
  };
  await visit("");
  return hash.digest("hex").slice(0, 32);
}

export async function readMetadata(site: string): Promise<WheelMetadata | undefined> {
  const folder = (await readdir(site).catch(() => [])).find((name) => name.endsWith(".dist-info"));
  const text =
    folder && (await readFile(join(site, folder, "METADATA"), "utf8").catch(() => undefined));
  const [headers = ""] = text?.split(/\r?\n\r?\n/, 1) ?? [];
  const version = /^Version:\s*([\w.!+-]+)\s*$/im.exec(headers)?.[1];
  const requires = [...headers.matchAll(/^Requires-Dist:(.*)$/gim)].map(([, line = ""]) =>
    line.trim(),
  );
  return version === undefined ? undefined : { version, requires };
}
