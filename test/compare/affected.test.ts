/** Checking only the affected files gives the result of checking everything. */
import { execFileSync, spawnSync } from "node:child_process";
import { expect, test } from "vitest";

const tomllib = execFileSync("python3", ["-c", "import tomllib; print(tomllib.__path__[0])"], {
  encoding: "utf8",
}).trim();

test.each([
  ["generated programs", ["--edits", "100"]],
  ["a real package", ["--edits", "25", "--packages", tomllib]],
])("on seeded edits of %s", { timeout: 0 }, (_, options) => {
  const { stdout, stderr } = spawnSync(
    process.execPath,
    ["scripts/run-typescript.mjs", "fuzz/edits/main.ts", ...options],
    { encoding: "utf8" },
  );
  const [affected, total, reached, spared, mismatches] =
    /(\d+) of (\d+) files affected, (\d+) untouched .*, (\d+) out of .*, (\d+) mismatches\n$/
      .exec(stdout)
      ?.slice(1)
      .map(Number) ?? [];
  expect(mismatches, stdout + stderr).toBe(0);
  // Otherwise the two ways could not have differed.
  expect(total - affected).toBeGreaterThan(total / 4);
  expect(reached).toBeGreaterThan(0);
  expect(spared).toBeGreaterThan(0);
});
