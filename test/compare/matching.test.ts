/** Properties of matching, on generated programs that the real checker has checked. */
import fc from "fast-check";
import { checkSources } from "typegate/checker";
import { expect, test } from "vitest";
import { matchDiagnostics } from "../../app/verdict/match.js";

/** Few kinds of statement, so that a program is full of lookalikes. Most of them are errors. */
const STATEMENTS = [
  ["takes_int", "(", "text", ")"],
  ["takes_int", "(", '"one"', ")"],
  ["takes_int", "(", "number", ",", "text", ")"],
  ["print", "(", "text", ".", "nope", ",", "number", ".", "nope", ")"],
  ["print", "(", "number", "+", "text", ")"],
  ["print", "(", "undefined", ")"],
  ["takes_int", "(", "number", ")"],
  ["print", "(", '"fine"', ")"],
];

const program = fc
  .array(
    fc.record({
      file: fc.nat(2),
      body: fc.array(fc.nat(STATEMENTS.length - 1), { minLength: 1, maxLength: 6 }),
    }),
    { minLength: 1, maxLength: 8 },
  )
  .map((functions) =>
    functions.map(({ file, body }, i) => ({
      path: `part${file}.py`,
      name: `step${i}`,
      parameter: "text",
      body: body.map((kind) => STATEMENTS[kind]),
    })),
  );
const choices = fc
  .infiniteStream(fc.nat(1000))
  .map((stream) => (below: number) => stream.next().value % below);

function render(functions, layout = (tokens: string[]) => tokens.join("")) {
  const files = { "lib.py": "def takes_int(value: int) -> None: ...\n" };
  for (const { path, name, parameter, body } of functions) {
    const lines = body.map(
      (tokens) => `    ${layout(tokens.map((token) => (token === "text" ? parameter : token)))}\n`,
    );
    files[path] =
      `${files[path] ?? "from lib import takes_int\n"}\n` +
      `def ${name}(${parameter}: str, number: int) -> None:\n${lines.join("")}`;
  }
  return files;
}

const sideOf = (files) => ({ diagnostics: checkSources(files), text: (path) => files[path] });
const shuffled = (items, pick) =>
  items
    .map((item) => [pick(1000), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);

const reformat = (pick) => (tokens) =>
  tokens
    .map((token, i) =>
      token === "("
        ? ["(", "( ", "(  # why\n        "][pick(3)]
        : token === ")" && i === tokens.length - 1
          ? [")", ",\n    )"][pick(2)]
          : pick(2)
            ? token.replaceAll('"', "'")
            : token,
    )
    .join("");
const comment = (pick) => (tokens) =>
  `${"# note\n\n    ".repeat(pick(3))}${tokens.join("")}${pick(2) ? "  # aside" : ""}`;

const HARMLESS = {
  "inserting comments": (functions, pick) => render(functions, comment(pick)),
  reformatting: (functions, pick) => render(functions, reformat(pick)),
  "reordering definitions": (functions, pick) => render(shuffled(functions, pick)),
  "reordering statements": (functions, pick) =>
    render(functions.map((one) => ({ ...one, body: shuffled(one.body, pick) }))),
  "moving files": (functions) =>
    render(functions.map((one) => ({ ...one, path: `moved/new_${one.path}` }))),
  "moving functions between files": (functions, pick) =>
    render(functions.map((one) => ({ ...one, path: `part${pick(5)}.py` }))),
  "renaming functions and parameters": (functions, pick) =>
    render(
      functions.map((one) => ({
        ...one,
        name: pick(2) ? one.name : `do_${one.name}`,
        parameter: pick(2) ? "text" : "words",
      })),
    ),
  "all of these at once": (functions, pick) =>
    render(
      shuffled(functions, pick).map((one) => ({
        ...one,
        path: `moved/m${pick(3)}.py`,
        name: `do_${one.name}`,
        parameter: "words",
      })),
      reformat(pick),
    ),
};

test.each(Object.entries(HARMLESS))("%s gives nothing new and nothing fixed", (_, edit) => {
  fc.assert(
    fc.property(program, choices, (functions, pick) => {
      const base = sideOf(render(functions));
      expect(matchDiagnostics(base, sideOf(edit(functions, pick)))).toMatchObject({
        added: [],
        fixed: [],
        matched: base.diagnostics.length,
      });
    }),
    { seed: 5, numRuns: 40 },
  );
});

test("one injected error is the one new error, however many twins it has", () => {
  fc.assert(
    fc.property(program, choices, (functions, pick) => {
      const victim = functions[pick(functions.length)];
      const injected = STATEMENTS[[0, 1, 4, 5][pick(4)]];
      const body = victim.body.toSpliced(pick(victim.body.length + 1), 0, injected);
      const head = render(
        shuffled(functions, pick).map((one) => (one === victim ? { ...one, body } : one)),
      );
      const { added, fixed } = matchDiagnostics(sideOf(render(functions)), sideOf(head));
      expect(fixed).toEqual([]);
      expect(added.map(({ path }) => path)).toEqual([victim.path]);
      // Of two equal adjacent lines either can be the added one: without the blamed line, the body
      // is the old one.
      const position =
        added[0].line -
        2 -
        head[victim.path].split("\n").findIndex((line) => line.startsWith(`def ${victim.name}(`));
      expect(body.toSpliced(position, 1)).toEqual(victim.body);
    }),
    { seed: 6, numRuns: 120 },
  );
});

/** A side whose every line that calls `pay` has the same error. */
function flagged(lines: string[]) {
  const text = lines.join("\n");
  const diagnostics = lines.flatMap((code, i) =>
    code.includes("pay(")
      ? [
          {
            path: "a.py",
            line: i + 1,
            column: code.indexOf("(") + 2,
            endLine: i + 1,
            endColumn: code.length,
            rule: "invalid-argument-type",
            severity: "error",
            message: "Expected `int`",
          },
        ]
      : [],
  );
  return { diagnostics, text: () => text };
}

const many = (line) => Array.from({ length: 50_000 }, (_, i) => line(i)).flat();

test.each([
  [
    "identical, with one more in the middle",
    many(() => "pay(x)"),
    many((i) => (i === 20_000 ? ["log()", "pay(y)", "pay(x)"] : "pay(x)")),
    1,
  ],
  [
    "identical, with a line between each two",
    many(() => "pay(x)"),
    many((i) => [`log(${i})`, "pay(x)"]),
    0,
  ],
  ["each of them edited", many((i) => `pay(x, ${i})`), many((i) => `pay(x, ${i}, now)`), 0],
  [
    "each in a function that is renamed",
    many((i) => [`def f${i}():`, "  pay(x)"]),
    many((i) => [`def g${i}():`, "  pay(x)"]),
    0,
  ],
])("50,000 diagnostics a side are matched: %s", (_, base, head, added) => {
  const matching = matchDiagnostics(flagged(base), flagged(head));
  expect([matching.added.length, matching.fixed.length, matching.matched]).toEqual([
    added,
    0,
    50_000,
  ]);
});

test("a file that the checker failed on never passes as an old error", () => {
  const failure = {
    path: "a.py",
    line: 1,
    column: 1,
    endLine: 1,
    endColumn: 1,
    rule: "internal-error",
    severity: "error",
    message: "Failed",
  };
  const side = { diagnostics: [failure], text: () => "x = 1\n" };
  expect(matchDiagnostics(side, side)).toMatchObject({ added: [failure], fixed: [] });
});
