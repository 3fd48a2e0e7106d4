// Runs the outside suites, and fails if a score is below its floor or a case crashes.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

/** @typedef {"passed" | "agreement"} Measure */

/** @type {Record<string, Partial<Record<Measure, number>>>} */
const floors = JSON.parse(readFileSync(new URL("floors.json", import.meta.url), "utf8"));
/** @type {({ name: string, crashes?: number } & Partial<Record<Measure, number>>)[]} */
const groups = JSON.parse(
  execFileSync(process.execPath, ["../shared/tools/suite.mjs", "--json"], { encoding: "utf8" }),
);

for (const [name, floor] of Object.entries(floors)) {
  const group = groups.find((candidate) => candidate.name === name);
  const holds =
    group &&
    !group.crashes &&
    Object.entries(floor).every(
      ([measure, least]) => (group[/** @type {Measure} */ (measure)] ?? NaN) >= least,
    );
  const outcome = holds ? "ok" : "BELOW THE FLOOR";
  console.log(`${outcome}: ${JSON.stringify(group ?? name)}, floor ${JSON.stringify(floor)}`);
  if (!holds) process.exitCode = 1;
}
