import { checkSources } from "typegate/checker";
import { describe, expect, test } from "vitest";

const basesOf = (...lines) =>
  checkSources({ "main.py": lines.join("\n") }, { pythonVersion: "3.13" })
    .filter(({ severity }) => severity === "error")
    .map(({ basis }) => basis);

describe("a parameter that defaults to None", () => {
  test.each(["x.get(1)", "x[0]", "x()", "x + 1", "len(x)", "'-'.join(x)", "[*x]", "dict(**x)"])(
    "contradicts its default in %s, which every call gets to",
    (use) => {
      expect(basesOf("def f(a, x=None):", `    return ${use}`)).toEqual(["declared"]);
    },
  );

  test("only advises behind another condition", () => {
    expect(basesOf("def f(mode, x=None):", "    if mode:", "        x.close()")).toEqual([
      "inferred",
    ]);
  });

  test("only advises where it is passed to a function that may cope", () => {
    expect(basesOf("def g(x: int): ...", "def f(a, x=None):", "    g(x)")).toEqual(["inferred"]);
  });
});

describe("an unassigned local", () => {
  const start = ["def f(a, b):", "    if a:", "        x = 1"];

  test("is held against code that reads it without a condition", () => {
    expect(basesOf(...start, "    print(x)")).toEqual(["declared"]);
  });

  test("only advises under a condition that may imply the first", () => {
    expect(basesOf(...start, "    if b:", "        print(x)")).toEqual(["inferred"]);
  });
});
