/** An unpacked wheel, cut down to what a type checker reads. */
import { createHash } from "node:crypto";
import { readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { decodeText } from "../../checker/modules/text.js";
import { isPython, resolvePath } from "../../checker/project/paths.js";

const KEPT = new Set(["py.typed", "METADATA", "top_level.txt", "RECORD"]);
const COMPILED = /\.(so|pyd)$/;

export interface WheelMetadata {
  readonly version: string;
  /** The `Requires-Dist` lines, markers included. */
  readonly requires: readonly string[];
  /** The folders inside it that its `.pth` files put on the path. */
  readonly paths: readonly string[];
}

/** The lines of a `.pth` file that name a folder inside the wheel. Others are code, or lead out. */
const foldersIn = (text: string): string[] =>
  text
    .split("\n")
    .map((line) => line.trim())
    .flatMap((line) => (/^[\w./\\-]+$/.test(line) && resolvePath("", line)) || []);

/**
 * Deletes all but types from `site`, links included, and keeps of a `.pth` file only the folders
 * inside it. So nothing leads out of it. Resolves to a digest of the sources that are left.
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
        const isPathFile = entry.isFile() && !folder && path.endsWith(".pth");
        const added = isPathFile ? foldersIn(decodeText(await readFile(file))).join("\n") : "";
        await rm(file, { recursive: true });
        if (added) {
          await writeFile(file, added);
          hash.update(`${path}\0${added}\0`);
        }
        // The name alone tells the checker that the module exists.
        if (entry.isFile() && COMPILED.test(path)) await writeFile(file, "");
      }
    }
  };
  await visit("");
  return hash.digest("hex").slice(0, 32);
}

export async function readMetadata(site: string): Promise<WheelMetadata | undefined> {
  const names = (await readdir(site).catch(() => [])).sort();
  const folder = names.find((name) => name.endsWith(".dist-info"));
  const text =
    folder && (await readFile(join(site, folder, "METADATA"), "utf8").catch(() => undefined));
  const [headers = ""] = text?.split(/\r?\n\r?\n/, 1) ?? [];
  const version = /^Version:\s*([\w.!+-]+)\s*$/im.exec(headers)?.[1];
  const requires = [...headers.matchAll(/^Requires-Dist:(.*)$/gim)].map(([, line = ""]) =>
    line.trim(),
  );
  const pathFiles = await Promise.all(
    names
      .filter((name) => name.endsWith(".pth"))
      .map((name) => readFile(join(site, name), "utf8").catch(() => "")),
  );
  return version === undefined
    ? undefined
    : { version, requires, paths: pathFiles.flatMap(foldersIn) };
}
