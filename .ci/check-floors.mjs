// Runs the outside suites, and fails if a score is below its floor or a case crashes.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

const floors = JSON.parse(readFileSync(new URL("floors.json", import.meta.url), "utf8"));
const groups = JSON.parse(
  execFileSync(process.execPath, ["../shared/tools/suite.mjs", "--json"], { encoding: "utf8" }),
);

for (const [name, floor] of Object.entries(floors)) {
  const group = groups.find((candidate) => candidate.name === name);
  const holds =
    group &&
    !group.crashes &&
    Object.entries(floor).every(([measure, least]) => group[measure] >= least);
  console.log(
    `${holds ? "ok" : "BELOW THE FLOOR"}: ${JSON.stringify(group ?? name)}, floor ${JSON.stringify(floor)}`,
  );
  if (!holds) process.exitCode = 1;
}
