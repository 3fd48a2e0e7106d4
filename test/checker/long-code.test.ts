import { describe, expect, it } from "vitest";
import { checkSources } from "typegate/checker";

const repeat = (count: number, line: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => line(i)).join("");

const messages = (source: string): string[] =>
  checkSources({ "main.py": `from typing import Literal, reveal_type\n${source}` }).map(
    ({ message }) => message,
  );

describe("generated code of great length", { timeout: 120_000 }, () => {
  it("narrows through every branch of a chain", () => {
    const members = repeat(601, (i) => `${i},`);
    const branches = repeat(600, (i) => `    ${i ? "elif" : "if"} x == ${i}:\n        return\n`);
    expect(messages(`def f(x: Literal[${members}]):\n${branches}    reveal_type(x)\n`)).toEqual([
      "Revealed type: `Literal[600]`",
    ]);
  });

  it("follows a name through thousands of statements in a loop", () => {
    const body = repeat(2000, () => "        if c.pop():\n            x = 1\n");
    expect(
      messages(`def f(c: list[bool]):\n    x = 0\n    while c:\n${body}    reveal_type(x)\n`),
    ).toEqual(["Revealed type: `Literal[0, 1]`"]);
  });

  it("matches an attribute against a name that is computed from many parts", () => {
    const set = `setattr(self, f"${repeat(40, () => "{part}")}_id", 0)`;
    const source = `class Row:\n    def __init__(self, part):\n        ${set}\n`;
    const name = "a".repeat(40);
    expect(messages(`${source}Row("").${name}_id\nRow("").${name}_no\n`)).toEqual([
      expect.stringContaining(`${name}_no`),
    ]);
  });

  it("infers a chain of attributes that is too long to be narrowed", () => {
    const chain = `x${repeat(500, () => ".next")}.value`;
    const source = `class N:\n    next: "N"\n    value: int | None\ndef f(x: N):\n`;
    expect(messages(`${source}    if ${chain}:\n        reveal_type(${chain})\n`)).toEqual([
      "Revealed type: `int | None`",
    ]);
  });

  it("infers a long chain of operators", () => {
    expect(messages(`def f(x: int):\n    reveal_type(${repeat(1500, () => "x + ")}1)\n`)).toEqual([
      "Revealed type: `int`",
    ]);
  });
});
