// @ts-check
// Bundles the checker and the command line into dist/, next to the stubs that they read.
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const dist = join(root, "dist");

/** Typeshed comes out of the pyright package, and nothing else of that package is used. */
function copyTypeshed() {
  const manifest = createRequire(import.meta.url).resolve("pyright/package.json");
  const { version } = JSON.parse(readFileSync(manifest, "utf8"));
  const target = join(dist, "typeshed");
  const stamp = join(target, "SOURCE");
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== version) {
    rmSync(target, { recursive: true, force: true });
    for (const part of ["stdlib", "stubs", "LICENSE"])
      cpSync(join(dirname(manifest), "dist/typeshed-fallback", part), join(target, part), {
        recursive: true,
      });
    writeFileSync(stamp, version);
  }
  cpSync(join(root, "checker/modules/stubs"), join(target, "extensions"), { recursive: true });
}

copyTypeshed();
await build({
  absWorkingDir: root,
  entryPoints: { checker: "checker/index.ts" },
  outdir: dist,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
