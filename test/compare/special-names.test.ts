import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { isSpecialName } from "../../checker/project/affected/special-names.js";

/** Folders, modules and a placeholder, which are never members of a class. */
const NO_MEMBERS = ["__future__", "__main__", "__pycache__", "__pypackages__", "__x__"];

test("every `__name__` that the checker spells changes its whole class", () => {
  const spelt = readdirSync("checker", { recursive: true })
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => readFileSync(join("checker", path), "utf8").match(/\b__\w+__\b/g) ?? []);
  expect(spelt).toContain("__post_init__");
  expect(spelt.filter((name) => !isSpecialName(name) && !NO_MEMBERS.includes(name))).toEqual([]);
});

test("operators, mangled names and those of enums are special, and a library's own are not", () => {
  expect(["__radd__", "__imatmul__", "__secret", "_ignore_"].every(isSpecialName)).toBe(true);
  expect(["__tablename__", "_private", "plain"].some(isSpecialName)).toBe(false);
});
