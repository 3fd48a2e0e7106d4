/**
 * Checking only the affected files gives the result of checking everything, on seeded edits of real
 * packages. TYPEGATE_EDIT_PACKAGES adds folders of packages, and TYPEGATE_EDIT_ROUNDS more edits.
 */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { EDITS } from "../support/edits.js";
import { Sandbox } from "../support/sandbox.js";

const { TYPEGATE_EDIT_PACKAGES = "", TYPEGATE_EDIT_ROUNDS = "1" } = process.env;

function installedPackage(name: string) {
  try {
    return [
      execFileSync("python3", ["-c", `import ${name}; print(${name}.__path__[0])`], {
        encoding: "utf8",
        stdio: "pipe",
      }).trim(),
    ];
  } catch {
    return [];
  }
}

const PACKAGES = [
  ...installedPackage("pip._vendor.resolvelib"),
  ...installedPackage("tomllib"),
  ...TYPEGATE_EDIT_PACKAGES.split(delimiter).filter(Boolean),
];
/** Edits are made a few at a time, since each comparison checks the whole package twice. */
const EDITS_IN_A_CHANGE = 3;

test.each(PACKAGES)("%s", { timeout: 0 }, (folder) => {
  const paths = readdirSync(folder, { recursive: true })
    .filter((path) => /\.pyi?$/.test(path))
    .sort();
  const files = Object.fromEntries(
    paths.map((path) => [`${basename(folder)}/${path}`, readFileSync(join(folder, path), "utf8")]),
  );
  const repository = Sandbox.repository({ ...files, "typegate.toml": 'rules.all = "error"\n' });
  const [stream] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed: 2, numRuns: 1 });
  const pick = (below: number) => stream.next().value % below;
  const kinds = Array.from({ length: Number(TYPEGATE_EDIT_ROUNDS) }, () =>
    Object.entries(EDITS),
  ).flat();
  let skipped = 0,
    elsewhere = 0;
  while (kinds.length) {
    const chosen = kinds.splice(0, EDITS_IN_A_CHANGE);
    repository.git("reset", "-q", "--hard", "main");
    repository.commit(Object.assign({}, ...chosen.map(([, edit]) => edit(files, pick))));
    const diff = ["diff", "--base", "main", "--head", "topic"];
    const some = repository.json(diff);
    const all = repository.json([...diff, "--all-files", "--no-cache"]);
    expect(
      [some.verdict, some.new, some.fixed, some.changed],
      chosen.map(([name]) => name).join(", "),
    ).toEqual([all.verdict, all.new, all.fixed, all.changed]);
    skipped += all.checked - some.checked;
    elsewhere += all.new.filter(({ touched }) => !touched).length;
  }
  // Otherwise the two runs could not have differed.
  expect(skipped).toBeGreaterThan(0);
  expect(elsewhere).toBeGreaterThan(0);
});
