import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkSources } from "../../checker/index.js";
import { indexFile } from "../../checker/scopes/file-index.js";
import { BodyFlags } from "../../checker/syntax/ast.js";
import { parseModule } from "../../checker/syntax/parser.js";

/** What is in a top-level body of `text` although the skim of that body denied it. */
function missedIn(text) {
  const syntax = parseModule(text);
  const skimmed = syntax.body.flatMap((node) => (node.unread ? [[node, node.unread.holds]] : []));
  const index = indexFile(syntax);
  syntax.readBodies();
  const scopes = [...index.scopes.values()];
  const facts = [
    ...[...index.definitions.values()]
      .filter(({ target, source }) => target.kind === "Attribute" && source.kind !== "delete")
      .map(({ target }) => [target, BodyFlags.AttributeTarget]),
    ...index.imports.map((statement) => [statement, BodyFlags.Import]),
    ...index.imports
      .filter(
        ({ kind, names }) => kind === "Import" && names.some(({ name }) => name.id.includes(".")),
      )
      .map((statement) => [statement, BodyFlags.DottedImport]),
    ...scopes.filter((scope) => scope.isGenerator).map(({ node }) => [node, BodyFlags.Yield]),
    ...scopes
      .filter(({ places }) => [...places.values()].some(({ redirect }) => redirect === "global"))
      .map(({ node }) => [node, BodyFlags.Global]),
  ];
  const missed = skimmed.flatMap(([node, holds]) =>
    facts.filter(
      ([{ end }, flag]) => end > node.body[0].start && end <= node.end && !(holds & flag),
    ),
  );
  return {
    skimmed: skimmed.length,
    missed: missed.map(([{ start, end }]) => text.slice(start, end)),
  };
}

test.each([
  "self.x = 1",
  "self.x: int",
  "self.x >>= 1",
  "self.x <<= 1",
  "(self.x,\n     y) = pair",
  "[y, *self.x] = pair",
  "self \\\n        .x = 1",
  "if y: self.x: int",
  "for self.x in y: pass",
  "for y[a in b], self.x in z: pass",
  "[0 for y in z for self.x in y]",
  "[1for self.x in y]",
  "f'{[0 for self.x in y]}'",
  "with a as b, c as self.x: pass",
  "with (a as b,\n          c as (d, self.x)): pass",
  "import a.b",
  "import a, \\\n        b.c",
  "x = 1; global y",
  "f'{(yield)}'",
])("a skim sees what matters in `%s`", (statement) => {
  const text = `def f(self):\n    ${statement}\n`;
  expect(parseModule(text).faults).toEqual([]);
  expect(missedIn(text)).toEqual({ skimmed: 1, missed: [] });
});

test("a skim misses nothing in the modules of CPython's library", () => {
  const ask = "import sysconfig; print(sysconfig.get_path('stdlib'))";
  const library = execFileSync("python3", ["-c", ask], { encoding: "utf8" }).trim();
  const results = readdirSync(library)
    .filter((name) => name.endsWith(".py"))
    .map((name) => missedIn(readFileSync(join(library, name), "utf8")));
  expect(results.flatMap(({ missed }) => missed)).toEqual([]);
  expect(results.reduce((sum, { skimmed }) => sum + skimmed, 0)).toBeGreaterThan(1000);
}, 120_000);

test.each([
  ["a string with a line at the margin", '"""\nx = 1\n"""'],
  ["an escaped quote before the end of a string", '"""\\"""\nx = 1\n"""'],
  ["a field that reuses its quote", 'f"""{"""\nx = 1\n"""}"""'],
  ["a field with a comment", 'f"""{1 # }"""\n}"""'],
  ["a bracket that closes at the margin", "(1\n)"],
  ["a comment at the margin", "1\n# comment\n    2"],
])("a body ends in the right place after %s", (_, statement) => {
  const { body, faults } = parseModule(`def f():\n    ${statement}\n    return 1\nafter = 1\n`);
  expect(faults).toEqual([]);
  expect(body.map(({ kind }) => kind)).toEqual(["FunctionDef", "Assign"]);
  expect(body[0].body.at(-1).kind).toBe("Return");
});

test("an importer sees what unread bodies do, and their own file reports their mistakes", () => {
  const diagnostics = checkSources({
    "a_user.py": `import lib
from typing import reveal_type
async def use() -> None:
    reveal_type(lib.Box().late)
    reveal_type(lib.counter)
    async for item in lib.items():
        reveal_type(item)
`,
    "lib.py": `from typing import AsyncIterator
def start() -> None:
    global counter
    counter = int("1")
async def items() -> AsyncIterator[bytes]:
    yield b""
class Box:
    def fill(self, late: str) -> None:
        self.late: str = late
    def broken(self) -> None:
        return 1 +
`,
  });
  expect(
    diagnostics.map(({ path, line, rule, message }) =>
      rule === "revealed-type" ? message : `${path}:${line} ${rule}`,
    ),
  ).toEqual([
    "Revealed type: `str`",
    "Revealed type: `int`",
    "Revealed type: `bytes`",
    "lib.py:3 unresolved-global",
    "lib.py:11 invalid-syntax",
  ]);
});
