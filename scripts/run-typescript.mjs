// @ts-check
// Runs a TypeScript program of this repository, which Node 20 cannot do by itself.
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const [entry = ""] = process.argv.splice(2, 1);
const bundle = new URL(`../.cache/programs/${basename(entry, ".ts")}.mjs`, import.meta.url);
await build({
  entryPoints: [entry],
  outfile: fileURLToPath(bundle),
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
  logLevel: "warning",
});
await import(bundle.href);
