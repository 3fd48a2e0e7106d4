/**
 * The benchmarks. This one gives the time and peak memory of whole processes, beside the peers in
 * the same run. The others start in accuracy.ts, history/main.ts (the gate on real history), and
 * webhook.ts, load.ts and faults.ts in server/ (the App).
 *
 * `npm run bench -- [cold] [diff] [scale] [stress] [--runs N] [--packages A,B] [--peers A,B]
 * [--limit SECONDS]`, and for `diff`, `--clones FOLDER` and the other options of history/speed.ts.
 */
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { ROOT } from "../test/support/server/processes.js";
import {
  type Command,
  COMMANDS,
  LARGE,
  prepare,
  prepareOne,
  pythonFiles,
  toolNamed,
  TYPED,
  VENV,
  WORK,
} from "./corpus.js";
import { printTable } from "./report.js";
import { STRESS_INPUTS } from "./stress-inputs.js";

interface Usage {
  readonly seconds: number;
  readonly megabytes: number;
}

/** These are passed on to history/speed.ts. */
const DIFF_OPTIONS = {
  clones: { type: "string" },
  history: { type: "string" },
  only: { type: "string" },
  last: { type: "string" },
  environments: { type: "string" },
  output: { type: "string" },
  daemon: { type: "string" },
} as const;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: "string", default: "3" },
    packages: { type: "string" },
    peers: { type: "string", default: "ty,pyrefly,pyright,mypy" },
    limit: { type: "string", default: "1800" },
    ...DIFF_OPTIONS,
  },
});
const chosen = (defaults: string[]): string[] => values.packages?.split(",") ?? defaults;
const median = (numbers: readonly number[]): number =>
  numbers.toSorted((a, b) => a - b)[numbers.length >> 1] ?? NaN;
const geometricMean = (numbers: readonly number[]): number =>
  Math.exp(numbers.reduce((sum, number) => sum + Math.log(number), 0) / numbers.length);

/** The medians of several runs. A failed run gives NaN. */
function measure(command: Command, cwd: string): Usage {
  const runs = Array.from({ length: Number(values.runs) }, () => {
    const args = [join(ROOT, "bench/rusage.py"), values.limit, ...command];
    const output = execFileSync("python3", args, { cwd, encoding: "utf8" });
    return JSON.parse(output) as Usage & { status: number | "timeout" };
  });
  const failed = runs.find(({ status }) => status !== 0 && status !== 1);
  if (failed) console.error(`${command.join(" ")} in ${cwd}: ${failed.status}`);
  const medianOf = (key: keyof Usage): number =>
    failed ? NaN : median(runs.map((run) => run[key]));
  return { seconds: medianOf("seconds"), megabytes: medianOf("megabytes") };
}

const cell = ({ seconds, megabytes }: Usage): string =>
  `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;

function writeProject(name: string, files: Record<string, string>): string {
  const folder = join(WORK, "generated", name);
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries({ "pyproject.toml": "[tool.ty]\n", ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  execFileSync("git", ["init", "-q"], { cwd: folder });
  return folder;
}

function cold(): void {
  const peers = values.peers.split(",").map(toolNamed);
  const rows = prepare(chosen([...Object.keys(TYPED), ...Object.keys(LARGE)])).map((project) => ({
    project,
    ours: measure(COMMANDS.typegate(project), project.folder),
    theirs: peers.map((tool) => measure(COMMANDS[tool](project), project.folder)),
  }));
  const ratios = (key: keyof Usage): string[] =>
    peers.map((_, i) =>
      geometricMean(
        rows
          .map(({ ours, theirs }) => ours[key] / (theirs[i]?.[key] ?? NaN))
          .filter(Number.isFinite),
      ).toFixed(2),
    );
  printTable(
    ["cold check", "lines", "Typegate", ...peers],
    [
      ...rows.map(({ project, ours, theirs }) => [
        project.name,
        project.lines,
        ...[ours, ...theirs].map(cell),
      ]),
      ["Typegate's time over the peer's, geometric mean", "", "", ...ratios("seconds")],
      ["the same for peak memory", "", "", ...ratios("megabytes")],
    ],
  );
}

function diff(): void {
  if (!values.clones) {
    console.log("The section `diff` is left out: name a folder of clones with --clones.\n");
    return;
  }
  // This installs the peers.
  prepare(["click"]);
  const flags = Object.entries(values).flatMap(([name, value]) =>
    name in DIFF_OPTIONS && value ? [`--${name}`, value] : [],
  );
  const program = ["scripts/run-typescript.mjs", "bench/history/speed.ts"];
  execFileSync(process.execPath, [...program, "--ty", join(VENV, "bin/ty"), ...flags], {
    stdio: "inherit",
  });
}

/** Copies of one package, each importing from itself under a name of its own. */
function scale(): void {
  const project = prepareOne("rich");
  const measureCopies = (copies: number): Usage => {
    const files = Array.from({ length: copies }, (_, i) =>
      pythonFiles(project.folder).map((path): [string, string] => [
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
  };
  const [one, ten] = [measureCopies(1), measureCopies(10)];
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

function stress(): void {
  const project = prepareOne("click");
  const rows = Object.entries(STRESS_INPUTS).map(([name, { size, make }]) => {
    const secondsAt = (n: number): number =>
      measure(COMMANDS.typegate(project), writeProject("stress", make(n))).seconds;
    const [quarter, full] = [secondsAt(size / 4), secondsAt(size)];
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

const SECTIONS: Readonly<Record<string, () => void>> = { cold, diff, scale, stress };
const machine = `${cpus().length} x ${cpus()[0]?.model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
console.log(`${machine}, Node ${process.version}, medians of ${values.runs}\n`);
for (const name of positionals.length ? positionals : Object.keys(SECTIONS)) {
  const section = SECTIONS[name];
  if (!section)
    throw new Error(
      `There is no section "${name}": choose from ${Object.keys(SECTIONS).join(", ")}`,
    );
  section();
}
