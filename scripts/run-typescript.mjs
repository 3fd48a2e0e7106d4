// Runs a TypeScript program of this repository, which Node 20 cannot do by itself.
// It runs as one bundle in .cache/programs/, so `import.meta.url` is not that of its source.
import { relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const [entry = ""] = process.argv.splice(2, 1);
const root = new URL("..", import.meta.url);
// The whole path names the bundle, since several programs are called main.ts.
const name = relative(fileURLToPath(root), entry).replace(/\.ts$/, "").replace(/[\\/]/g, "+");
const bundle = new URL(`.cache/programs/${name}.mjs`, root);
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
