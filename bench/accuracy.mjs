// For each package: the lines that only Typegate flags, and its share of those that ty and Pyright both flag.
// Usage: npm run bench:accuracy -- [PACKAGE...] [--lone] [--missed] [--reuse-peers]
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parseArgs } from "node:util";
import { COMMANDS, prepare, printTable, TYPED, WORK } from "./corpus.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    lone: { type: "boolean" },
    missed: { type: "boolean" },
    "reuse-peers": { type: "boolean" },
  },
});

/** From a tool's output to its errors, as `[path:line, text]`. */
const READERS = {
  typegate: (output) =>
    JSON.parse(output)
      .diagnostics.filter(({ severity }) => severity === "error")
      .map(({ path, line, rule, message }) => [`${path}:${line}`, `[${rule}] ${message}`]),
  ty: (output) =>
    [...output.matchAll(/^(.+?:\d+):\d+: error(\[.*)$/gm)].map(([, place, text]) => [place, text]),
  pyright: (output, folder) =>
    JSON.parse(output)
      .generalDiagnostics.filter(({ severity }) => severity === "error")
      .map(({ file, range, message }) => [
        `${relative(realpathSync(folder), file)}:${range.start.line + 1}`,
        message,
      ]),
};

function errorsOf(tool, project) {
  const saved = join(WORK, "output", `${project.name}.${tool}`);
  if (tool === "typegate" || !values["reuse-peers"] || !existsSync(saved)) {
    const [command, ...args] = COMMANDS[tool](project);
    const { status, stdout, stderr, error } = spawnSync(command, args, {
      cwd: project.folder,
      encoding: "utf8",
      maxBuffer: 2 ** 30,
    });
    if (error || (status !== 0 && status !== 1))
      throw new Error(`${tool} failed on ${project.name}: ${error ?? stderr}`);
    mkdirSync(join(WORK, "output"), { recursive: true });
    writeFileSync(saved, stdout);
  }
  return new Map(READERS[tool](readFileSync(saved, "utf8"), project.folder));
}

const counts = prepare(positionals.length ? positionals : Object.keys(TYPED)).map((project) => {
  const [ty, pyright, ours] = ["ty", "pyright", "typegate"].map((tool) => errorsOf(tool, project));
  const lone = [...ours].filter(([place]) => !ty.has(place) && !pyright.has(place));
  const agreed = [...ty].filter(([place]) => pyright.has(place));
  const missed = agreed.filter(([place]) => !ours.has(place));
  for (const [place, text] of values.lone ? lone : []) console.log(`lone ${place} ${text}`);
  for (const [place, text] of values.missed ? missed : []) console.log(`missed ${place} ${text}`);
  const crashes = [...ours.values()].filter((text) => text.startsWith("[internal-error]")).length;
  return {
    name: project.name,
    lines: project.lines,
    lone: lone.length,
    agreed: agreed.length,
    found: agreed.length - missed.length,
    crashes,
  };
});

const sum = (key) => counts.reduce((total, row) => total + row[key], 0);
const total = {
  name: "all",
  ...Object.fromEntries(
    ["lines", "lone", "agreed", "found", "crashes"].map((key) => [key, sum(key)]),
  ),
};
printTable(
  [
    "package",
    "lines",
    "lone errors",
    "per 10,000 lines",
    "both peers flag",
    "found",
    "internal errors",
  ],
  [...counts, total].map(({ name, lines, lone, agreed, found, crashes }) => [
    name,
    lines,
    lone,
    ((lone / lines) * 10_000).toFixed(2),
    agreed,
    agreed ? `${found} (${((100 * found) / agreed).toFixed(0)}%)` : "-",
    crashes,
  ]),
);
