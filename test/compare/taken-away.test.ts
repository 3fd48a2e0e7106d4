/** What the reports of removed members say. scenarios/taken-away.md has when they are made. */
import { expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { CHANGES } from "../../checker/diagnostics/rules/changes.js";
import { places, Sandbox } from "../support/sandbox.js";

const compare = (base, head, options = {}) =>
  compareRevisions({
    gitDirectory: Sandbox.repository(base).commit(head).path,
    base: "main",
    head: "topic",
    ...options,
  });

test.each(Object.entries(CHANGES))("the example of %s breaks it", async (rule, { example }) => {
  const base = {},
    head = {};
  for (const part of example.split(/^# file: /m).slice(1)) {
    const [, path, isOld, text] = /^([^,\n]+)(,.*)?\n([^]*)/.exec(part);
    if (isOld || !(path in base)) base[path] = text;
    if (!isOld) head[path] = text;
  }
  const [path, text] = Object.entries(head).find(([, text]) => text.includes("# error"));
  const line = text.split("\n").findIndex((line) => line.includes("# error")) + 1;
  expect(places((await compare(base, head)).new)).toEqual([`${path}:${line} ${rule}`]);
});

const kiln = (name) => ({ "kiln.py": `class Kiln:\n    def ${name}(self):\n        return 1\n` });
const CALLER = { "shift.py": "def start(kiln):\n    kiln.light_burner()\n" };

test("a rename is pointed at and suggested, and a removal names its old line", async () => {
  const typed = { "typed.py": "from kiln import Kiln\nKiln().light_burner()\n" };
  const base = { ...kiln("light_burner"), ...CALLER, ...typed };
  const renamed = (await compare(base, kiln("ignite"))).new;
  expect(renamed.map(({ cause }) => `${cause.path}:${cause.line}`)).toEqual([
    "kiln.py:2",
    "kiln.py:2",
  ]);
  for (const { message } of renamed)
    expect(message).toContain("renames `Kiln.light_burner` to `ignite`");
  expect(renamed[0].suggestion).toMatchObject({
    line: 2,
    column: 10,
    endColumn: 22,
    text: "ignite",
  });
  const [removed] = (await compare(base, { "kiln.py": "class Kiln: ...\n" })).new;
  expect(removed.message).toContain("removes `Kiln.light_burner` (line 2 of kiln.py on the base)");
});

test("a dependency that has the name supplies it", async () => {
  const site = new Sandbox({ "gas/valves.py": "class Valve:\n    def light_burner(self): ...\n" });
  const packages = async () => ({ directories: [site.path] });
  const result = await compare({ ...kiln("light_burner"), ...CALLER }, kiln("ignite"), {
    packages,
  });
  expect(result.new).toEqual([]);
});

test("an installed copy of the project supplies nothing", async () => {
  const { "kiln.py": old } = kiln("light_burner");
  const site = new Sandbox({ "works/__init__.py": old });
  const packages = async () => ({ directories: [site.path] });
  const head = { "works/__init__.py": kiln("ignite")["kiln.py"] };
  const result = await compare({ "works/__init__.py": old, ...CALLER }, head, { packages });
  expect(places(result.new)).toEqual(["shift.py:2 removed-member"]);
});

test("a member of another class of the library only advises; a misspelt one blocks", async () => {
  const site = new Sandbox({
    "gas/py.typed": "",
    "gas/__init__.py":
      "class Valve: ...\nclass Tap(Valve):\n    flow = 1\ndef find() -> Valve: ...\n",
  });
  const packages = async () => ({ directories: [site.path] });
  const head = { "shift.py": "import gas\ngas.find().flow\ngas.find().flwo\n" };
  expect((await compare({}, head, { packages })).new).toMatchObject([
    { line: 2, blocking: false, reason: "library" },
    { line: 3, blocking: true },
  ]);
});

test("a file loses its own import of a submodule that another file loads", async () => {
  const file = (imports) => ({
    "links.py": `import loader\n${imports}\nurllib.parse.quote("a")\n`,
  });
  const base = { ...file("import urllib.parse"), "loader.py": "import urllib.parse\n" };
  expect((await compare(base, file("import urllib"))).new).toMatchObject([
    { rule: "possibly-missing-submodule", blocking: false },
    { rule: "unimported-submodule", blocking: true },
  ]);
});
