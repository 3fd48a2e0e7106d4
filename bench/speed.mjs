// Time and peak memory of whole processes, beside the peers in the same run.
// Usage: npm run bench -- [cold] [diff] [scale] [stress] [--runs N] [--packages A,B] [--peers A,B]
// [--limit SECONDS], and for `diff` --clones FOLDER and the other options of history/speed.ts.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import {
  COMMANDS,
  LARGE,
  prepare,
  printTable,
  pythonFiles,
  ROOT,
  TYPED,
  VENV,
  WORK,
} from "./corpus.mjs";
import { STRESS_INPUTS } from "./stress-inputs.mjs";

const DIFF_OPTIONS = ["clones", "history", "only", "last", "environments", "output"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "3" },
    packages: { type: "string" },
    peers: { type: "string", default: "ty,pyrefly,pyright,mypy" },
    limit: { type: "string", default: "1800" },
    ...Object.fromEntries(DIFF_OPTIONS.map((name) => [name, { type: "string" }])),
  },
});
const chosen = (defaults) => values.packages?.split(",") ?? defaults;
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const geometricMean = (numbers) =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);

/** The medians of several runs. `before` runs ahead of each, untimed. A failed run gives NaN. */
function measure(command, cwd, before) {
  const runs = Array.from({ length: Number(values.runs) }, (_, run) => {
    before?.(run);
    return JSON.parse(
      execFileSync("python3", [join(ROOT, "bench/rusage.py"), values.limit, ...command], {
        cwd,
        encoding: "utf8",
      }),
    );
  });
  const failed = runs.find(({ status }) => status !== 0 && status !== 1);
  if (failed) console.error(`${command.join(" ")} in ${cwd}: ${failed.status}`);
  return Object.fromEntries(
    ["seconds", "megabytes"].map((key) => [
      key,
      failed ? NaN : median(runs.map((run) => run[key])),
    ]),
  );
}

const cell = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

function writeProject(name, files) {
  const folder = join(WORK, "generated", name);
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries({ "pyproject.toml": "[tool.ty]\n", ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  execFileSync("git", ["init", "-q"], { cwd: folder });
  return folder;
}

function cold() {
  const peers = values.peers.split(",");
  const rows = prepare(chosen([...Object.keys(TYPED), ...Object.keys(LARGE)])).map((project) => ({
    project,
    results: ["typegate", ...peers].map((tool) => measure(COMMANDS[tool](project), project.folder)),
  }));
  const ratios = (key) =>
    peers.map((_, i) =>
      geometricMean(
        rows.map(({ results }) => results[0][key] / results[i + 1][key]).filter(Number.isFinite),
      ).toFixed(2),
    );
  printTable(
    ["cold check", "lines", "Typegate", ...peers],
    [
      ...rows.map(({ project, results }) => [project.name, project.lines, ...results.map(cell)]),
      ["Typegate's time over the peer's, geometric mean", "", "", ...ratios("seconds")],
      ["the same for peak memory", "", "", ...ratios("megabytes")],
    ],
  );
}

function diff() {
  if (!values.clones) {
    console.log("The section `diff` is left out: name a folder of clones with --clones.\n");
    return;
  }
  // This installs the peers.
  prepare(["click"]);
  const flags = DIFF_OPTIONS.flatMap((name) => (values[name] ? [`--${name}`, values[name]] : []));
  const program = ["scripts/run-typescript.mjs", "bench/history/speed.ts"];
  execFileSync(process.execPath, [...program, "--ty", join(VENV, "bin/ty"), ...flags], {
    stdio: "inherit",
  });
}

/** Copies of one package, each importing from itself under a name of its own. */
function scale() {
  const [project] = prepare(["rich"]);
  const [one, ten] = [1, 10].map((copies) => {
    const files = Array.from({ length: copies }, (_, i) =>
      pythonFiles(project.folder).map((path) => [
        path.replace("rich", `rich${i}`),
        readFileSync(join(project.folder, path), "utf8")
          .replace(/\b(from|import) rich\b/g, `$1 rich${i}`)
          .concat(`\n# copy ${i}\n`),
      ]),
    );
    return measure(
      COMMANDS.typegate(project),
      writeProject("scale", Object.fromEntries(files.flat())),
    );
  });
  printTable(
    ["size", "one copy of rich", "ten copies", "time ratio", "memory ratio"],
    [
      [
        "cold check",
        cell(one),
        cell(ten),
        (ten.seconds / one.seconds).toFixed(1),
        (ten.megabytes / one.megabytes).toFixed(1),
      ],
    ],
  );
}

function stress() {
  const [project] = prepare(["click"]);
  const rows = Object.entries(STRESS_INPUTS).map(([name, { size, make }]) => {
    const [quarter, full] = [size / 4, size].map(
      (n) => measure(COMMANDS.typegate(project), writeProject("stress", make(n))).seconds,
    );
    const ty = measure(COMMANDS.ty(project), join(WORK, "generated/stress")).seconds;
    return [
      `${name}, ${size}`,
      `${full.toFixed(2)} s`,
      (full / quarter).toFixed(1),
      `${ty.toFixed(2)} s`,
    ];
  });
  printTable(["input", "Typegate", "over its time at a quarter of the size", "ty"], rows);
}

const SECTIONS = { cold, diff, scale, stress };
console.log(
  `${cpus().length} x ${cpus()[0].model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB, Node ${process.version}, medians of ${values.runs}\n`,
);
for (const name of positionals.length ? positionals : Object.keys(SECTIONS)) {
  if (!SECTIONS[name])
    throw new Error(
      `There is no section "${name}": choose from ${Object.keys(SECTIONS).join(", ")}`,
    );
  SECTIONS[name]();
}
