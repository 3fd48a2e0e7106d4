// Bundles the checker and the command line into dist/, next to the stubs that they read.
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const dist = join(root, "dist");

/**
 * Typeshed comes out of the pyright package, and nothing else of that package is used.
 * @returns {void}
 */
function copyTypeshed() {
  const manifest = createRequire(import.meta.url).resolve("pyright/package.json");
  /** @type {{ version: string }} */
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

  /** @type {Record<string, string[]>} */
  const distributions = Object.create(null);
  for (const name of readdirSync(join(target, "stubs")).sort())
    for (const entry of readdirSync(join(target, "stubs", name)))
      (distributions[entry.replace(/\.pyi$/, "")] ??= []).push(name);
  writeFileSync(join(target, "top-level.json"), JSON.stringify(distributions));
}

const sources = ["app", "checker"]
  .flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((path) => join(folder, String(path))),
  )
  .filter((path) => /\.(ts|pyi)$/.test(path))
  .sort();
/** @type {{ version: string, dependencies: Record<string, string> }} */
const { version, dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/**
 * Cached results are keyed by this, so it covers all that a result can depend on.
 * @returns {string}
 */
function buildId() {
  const hash = createHash("sha256");
  for (const path of [...sources, "package.json", "dist/typeshed/SOURCE"])
    hash.update(path).update(readFileSync(join(root, path)));
  return hash.digest("hex");
}

/** Every run of the command line loads these, and one bundle loads faster than their many files. */
const BUNDLED = [
  "@renovatebot/pep440",
  "commander",
  "diff",
  "ignore",
  "jsonc-parser",
  "minimatch",
  "picocolors",
  "simple-git",
  "smol-toml",
  "zod",
];

/** The workers that run the checker. Each gets a V8 code cache, so that it starts sooner. */
const COMPILED = ["job-worker", "batch-worker", "checker-thread-worker"];

copyTypeshed();
const workers = sources
  .filter((path) => path.endsWith("-worker.ts"))
  .map((path) => /** @type {[string, string]} */ ([basename(path, ".ts"), path]));
const common = /** @type {const} */ ({
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  // Its main file loads its parts in a way that cannot be bundled.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
  platform: "node",
  target: "node20",
  logLevel: "warning",
});
const define = {
  TYPEGATE_VERSION: JSON.stringify(version),
  TYPEGATE_BUILD: JSON.stringify(buildId()),
};
const { metafile } = await build({
  ...common,
  entryPoints: {
    checker: "checker/index.ts",
    cli: "app/cli/main.ts",
    compiled: "app/compare/compiled.ts",
    ...Object.fromEntries(workers.filter(([name]) => !COMPILED.includes(name))),
  },
  splitting: true,
  metafile: true,
  // Bundled CommonJS asks for Node's own modules with `require`.
  banner: {
    js:
      'import { createRequire as requireFrom } from "node:module"; ' +
      "const require = requireFrom(import.meta.url);",
  },
  define,
  format: "esm",
});
for (const name of readdirSync(dist))
  if (/\.(c?js|code)$/.test(name) && !(`dist/${name}` in metafile.outputs))
    rmSync(join(dist, name));

// Only a script can have a code cache, so each of these is one function, with a module to start it.
// That is CommonJS, since a thread takes longer to set up ES modules than to load this one.
await build({
  ...common,
  entryPoints: Object.fromEntries(workers.filter(([name]) => COMPILED.includes(name))),
  outExtension: { ".js": ".program.js" },
  banner: { js: '(function (require, moduleUrl) { "use strict";' },
  footer: { js: "})" },
  define: { ...define, "import.meta.url": "moduleUrl" },
  format: "cjs",
});
/** @type {{ writeCodeCache: (name: string) => void }} */
const { writeCodeCache } = await import(pathToFileURL(join(dist, "compiled.js")).href);
for (const name of COMPILED) {
  writeCodeCache(name);
  await build({
    ...common,
    outdir: undefined,
    outfile: join(dist, `${name}.cjs`),
    stdin: {
      contents: `require("./app/compare/compiled.ts").runCompiled("${name}");`,
      resolveDir: root,
    },
    banner: { js: 'const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
    define: { "import.meta.url": "moduleUrl" },
    format: "cjs",
  });
}

// The licences of what is bundled go with it.
const bundled = new Set(
  Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  ),
);
const licences = [...bundled].sort().map((folder) => {
  /** @type {{ name: string, license: string }} */
  const { name, license } = JSON.parse(readFileSync(join(root, folder, "package.json"), "utf8"));
  const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name} (${license})\n\n${file ? readFileSync(join(root, folder, file), "utf8") : ""}`;
});
writeFileSync(join(dist, "THIRD-PARTY-LICENSES"), licences.join("\n\n"));
