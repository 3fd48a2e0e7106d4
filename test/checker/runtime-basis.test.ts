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
    expect(basesOf("def f(x=None, mode=0):", "    if mode:", "        x.close()")).toEqual([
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

  test("is held against code that reads it under an unrelated condition", () => {
    expect(basesOf(...start, "    if b:", "        print(x)")).toEqual(["declared"]);
  });

  test("only advises under a condition that the same branch prepares", () => {
    const prepared = ["        b = x + 1", "    if b:", "        print(x)"];
    expect(basesOf(...start, ...prepared)).toEqual(["inferred"]);
  });

  test("only advises where the failure is caught by name", () => {
    const caught = ["    try:", "        print(x)", "    except NameError:", "        pass"];
    expect(basesOf(...start, ...caught)).toEqual(["inferred"]);
  });
});

test("a module of nothing but types may import what exists only for checkers", () => {
  const names = "import typing\nif typing.TYPE_CHECKING:\n    Pair = tuple[int, int]\n";
  const importer = "from names import Pair\nclass Shape:\n    corner: Pair\n";
  const found = checkSources({
    "names.py": names,
    "only_types.py": importer,
    "program.py": `${importer}print(Shape())\n`,
  });
  expect(found.map(({ path, basis }) => `${path} ${basis}`)).toEqual([
    "only_types.py inferred",
    "program.py certain",
  ]);
});
