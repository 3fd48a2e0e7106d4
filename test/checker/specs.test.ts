import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { disagreements, readCases } from "../support/markdown-spec.js";

const folder = join(import.meta.dirname, "specs");

for (const page of readdirSync(folder, { recursive: true }).filter((name) =>
  name.endsWith(".md"),
)) {
  describe(page, () => {
    for (const spec of readCases(readFileSync(join(folder, page), "utf8"))) {
      test(spec.title, () => {
        expect(disagreements(spec)).toEqual([]);
      });
    }
  });
}

describe("the format itself", () => {
  const problemsIn = (code) => disagreements(readCases(`# Page\n\n\`\`\`py\n${code}\n\`\`\`\n`)[0]);

  test.each([
    ["an error that is not asserted", "x: int = ''", /unexpected \[invalid-assignment\]/],
    [
      "an assertion without an error",
      "x = 1  # error: [invalid-assignment]",
      /missing invalid-assignment/,
    ],
    ["another revealed type", "reveal_type(1)  # revealed: int", /missing int/],
    ["other words", "x: int = ''  # error: [invalid-assignment] \"no such words\"", /missing/],
  ])("fails on %s", (_, code, problem) => {
    expect(problemsIn(code)[0]).toMatch(problem);
  });
});
