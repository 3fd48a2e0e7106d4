/**
 * `npm run bench:accuracy -- [PACKAGE...] [--lone] [--missed] [--reuse-peers]`
 *
 * For each package: the lines that only Typegate flags ("lone" errors), and its share of those that
 * ty and Pyright both flag.
 */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { parseArgs } from "node:util";
import type { Diagnostic } from "../checker/index.js";
import { COMMANDS, prepare, type Project, TYPED, WORK } from "./corpus.js";
import type { PyrightReport } from "./history/peers.js";
import { printTable } from "./report.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    lone: { type: "boolean" },
    missed: { type: "boolean" },
    "reuse-peers": { type: "boolean" },
  },
});

type ComparedTool = "typegate" | "ty" | "pyright";
/** From a tool's output to its errors. A place is `path:line`. */
type Reader = (output: string, folder: string) => [place: string, text: string][];
type Counts = Record<"lines" | "lone" | "agreed" | "found" | "crashes", number>;

const READERS: Readonly<Record<ComparedTool, Reader>> = {
  typegate: (output) =>
    (JSON.parse(output) as { diagnostics: Diagnostic[] }).diagnostics
      .filter(({ severity }) => severity === "error")
      .map(({ path, line, rule, message }) => [`${path}:${line}`, `[${rule}] ${message}`]),
  ty: (output) =>
    [...output.matchAll(/^(.+?:\d+):\d+: error(\[.*)$/gm)].map(([, place = "", text = ""]) => [
      place,
      text,
    ]),
  pyright: (output, folder) =>
    (JSON.parse(output) as PyrightReport).generalDiagnostics
      .filter(({ severity }) => severity === "error")
      .map(({ file, range, message }) => [
        `${relative(realpathSync(folder), file)}:${range.start.line + 1}`,
        message,
      ]),
};

function errorsOf(tool: ComparedTool, project: Project): Map<string, string> {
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
  const ty = errorsOf("ty", project);
  const pyright = errorsOf("pyright", project);
  const ours = errorsOf("typegate", project);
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

const sum = (key: keyof Counts): number => counts.reduce((total, row) => total + row[key], 0);
const total = {
  name: "all",
  lines: sum("lines"),
  lone: sum("lone"),
  agreed: sum("agreed"),
  found: sum("found"),
  crashes: sum("crashes"),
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
