/**
 * `npm run fuzz`: looks for crashes, hangs, dependence on order and disagreement with CPython about
 * syntax. programs.ts and damage.ts make the cases, oracle.ts finds the faults, and shrink.ts
 * reduces them. The fuzzer of the incremental check starts in edits/main.ts.
 */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { damage } from "./damage.js";
import { startOracle } from "./oracle.js";
import { generateProgram, type Sources } from "./programs.js";
import { shrink } from "./shrink.js";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: String(Date.now() % 1e9) },
    cases: { type: "string" },
    minutes: { type: "string", default: "1" },
    python: { type: "string", default: "python3" },
    "shrink-seconds": { type: "string", default: "30" },
    out: { type: "string", default: ".cache/fuzz/found" },
  },
});

const oracle = await startOracle(values.python);
const samples = readdirSync(oracle.library)
  .filter((name) => name.endsWith(".py"))
  .sort()
  .map((name) => readFileSync(join(oracle.library, name), "utf8"))
  .filter((text) => text.length < 12_000);

/** Of four cases, two are generated, one is generated and damaged, and one is a damaged module. */
function caseFor(seed: number): Sources {
  if (seed % 4 === 0)
    return { "damaged.py": damage(samples[(seed / 4) % samples.length] ?? "", seed) };
  const program = generateProgram(seed, oracle.minor);
  return seed % 4 === 1
    ? { ...program, "left.py": damage(program["left.py"] ?? "", seed) }
    : program;
}

const first = Number(values.seed);
const deadline = values.cases ? Infinity : Date.now() + Number(values.minutes) * 60_000;
let [count, found] = [0, 0];
for (; count < Number(values.cases ?? Infinity) && Date.now() < deadline; count++) {
  const seed = first + count;
  const files = caseFor(seed);
  const fault = await oracle.faultIn(files);
  if (!fault) continue;
  found++;
  const smallest = await shrink(
    files,
    async (candidate) => (await oracle.faultIn(candidate))?.kind === fault.kind,
    Date.now() + Number(values["shrink-seconds"]) * 1000,
  );
  const { detail } = (smallest !== files && (await oracle.faultIn(smallest))) || fault;
  const blocks = Object.entries(smallest)
    .filter(([, text]) => text.trim())
    .map(([path, text]) => `\`${path}\`:\n\n\`\`\`py\n${text.trimEnd()}\n\`\`\`\n`);
  const report = join(values.out, `${fault.kind}-${seed}.md`);
  mkdirSync(values.out, { recursive: true });
  writeFileSync(report, [`## Seed ${seed}: ${fault.kind}\n`, `${detail}\n`, ...blocks].join("\n"));
  console.log(`${report}: ${detail.split("\n")[0]?.slice(0, 200)}`);
}
await oracle.stop();
console.log(
  `${count} cases from seed ${first} under Python 3.${oracle.minor}: ${found} with a fault`,
);
process.exitCode = found ? 1 : 0;
