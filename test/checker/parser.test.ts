import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, test } from "vitest";
import { decodeSource } from "../../checker/syntax/decode.js";
import { LineIndex } from "../../checker/syntax/lines.js";
import { parseModule } from "../../checker/syntax/parser.js";
import { KEYWORDS } from "../../checker/syntax/tokens.js";

/** Every node with its range, spelt as cpython_nodes.py spells those of `ast`. */
function nodesOf(text) {
  const lines = new LineIndex(text);
  const position = (offset) => Object.values(lines.position(offset)).join(":");
  const found = [];
  const visit = (node) => {
    if (typeof node !== "object" || node === null) return;
    if (node.kind) {
      const detail =
        node.kind === "Name" ? ` ${node.id}` : node.kind === "Int" ? ` ${node.value}` : "";
      found.push(`${node.kind}${detail} ${position(node.start)}-${position(node.end)}`);
    }
    if (node.kind === "TypeAlias") visit({ kind: "Name", ...node.name });
    if (!["FString", "TString", "MatchSingleton"].includes(node.kind))
      Object.values(node).forEach(visit);
  };
  const { body, faults } = parseModule(text);
  visit(body);
  return { found, faults };
}

test("every file in CPython's library gets the nodes and ranges that `ast` gives", async () => {
  const python = spawn(
    process.env.TYPEGATE_TEST_PYTHON ?? "python3",
    [join(import.meta.dirname, "../support/cpython_nodes.py")],
    { stdio: ["ignore", "pipe", "inherit"] },
  );
  const exited = new Promise((resolve, reject) => python.on("close", resolve).on("error", reject));
  const differences = [];
  let files = 0;
  for await (const line of createInterface(python.stdout)) {
    const [path, expected] = JSON.parse(line);
    const { found, faults } = nodesOf(decodeSource(readFileSync(path)).text);
    const [ours, theirs] = [found.sort(), expected.sort()];
    const at = theirs.findIndex((node, i) => node !== ours[i]);
    if (faults.length || at >= 0 || ours.length !== theirs.length)
      differences.push({ path, faults, ours: ours[at], theirs: theirs[at] });
    files++;
  }
  expect(await exited).toBe(0);
  expect(differences).toEqual([]);
  expect(files).toBeGreaterThan(500);
}, 600_000);

describe("syntax newer than the interpreter at hand", () => {
  test.each([
    ["type Pair[T: int = bool, *Ts = *tuple[int], **P = [int]] = tuple[T, T]", [12, 13, 13, 13]],
    ['f"{f"{x!r:>{width}}" + \'y\'}"', [12]],
    ["t'{name=} and {other:.2f}' t'!'", [14]],
    ["try: pass\nexcept* A: pass", [11]],
    ["try: pass\nexcept A, B: pass", [14]],
    ["lazy from json import dumps", [15]],
    ["[*row for row in rows]; {**m for m in maps}", [15, 15]],
    ["match = case = type = lazy = 1; match(case)[type]", []],
  ])("%s", (source, versions) => {
    const { faults, versioned } = parseModule(source);
    expect(faults).toEqual([]);
    expect(versioned.map(({ since }) => since)).toEqual(versions);
  });
});

describe("decoding", () => {
  const latin = (text) => Buffer.from(text, "latin1");

  test.each([
    ["a byte-order mark", Buffer.from("\ufeffx = 'é'"), "x = 'é'"],
    ["a coding line", latin("# coding: latin-1\nx = '\xe9'"), "# coding: latin-1\nx = 'é'"],
    [
      "a coding line after a shebang",
      latin("#!/bin/python\r\n# -*- coding: cp1252 -*-\r\n'\x80'"),
      "#!/bin/python\r\n# -*- coding: cp1252 -*-\r\n'€'",
    ],
  ])("reads %s", (_, bytes, text) => {
    expect(decodeSource(bytes)).toEqual({ text });
  });

  test.each([
    [latin("x = '\xe9'"), /not valid UTF-8/],
    [Buffer.from("\ufeffx = 1", "utf16le"), /UTF-16/],
    [latin("# coding: klingon\n"), /`klingon`/],
    [latin("x\0"), /NUL/],
  ])("names why it refuses a file", (bytes, cause) => {
    expect(decodeSource(bytes).fault).toMatch(cause);
  });
});

test("the parse ends after any two leading tokens, and `async` fits only three statements", () => {
  const tokens = [...KEYWORDS.keys(), "@", "match", "case", "(", ":", "x"];
  for (const first of tokens)
    for (const second of tokens) {
      const { body, faults } = parseModule(`${first} ${second}:\n    pass\nlast = 1\n`);
      expect(body.at(-1).kind, `${first} ${second}`).toBe("Assign");
      if (first === "async") expect(faults, second).not.toEqual([]);
    }
});
