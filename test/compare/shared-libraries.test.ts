/** Snapshots that share what is inferred about libraries, as the jobs of one process do. */
import { expect, test } from "vitest";
import { IncrementalCheck } from "../../app/compare/incremental-check.js";
import { SharedWork } from "../../app/compare/shared-work.js";
import { openSnapshot } from "../../app/compare/snapshots.js";
import { NO_STORE, openDiskCache } from "../../app/compare/store.js";
import { exportedMember } from "../../checker/infer/names/module-members.js";
import { diskFileSystem } from "../../checker/modules/file-system.js";
import { planOf } from "../../checker/project/plan.js";
import { readProject } from "../../checker/project/project.js";
import { note, Read } from "../../checker/reads/log.js";
import { Reader, withReader } from "../../checker/reads/reader.js";
import { lazy, startingFrom } from "../../checker/types/query.js";
import { places, Sandbox } from "../support/sandbox.js";

function opener(packages) {
  const site = new Sandbox(packages);
  const shared = new SharedWork();
  const open = (files, { version = 13, work = shared } = {}) => {
    const { path } = files instanceof Sandbox ? files : new Sandbox(files);
    const project = readProject(diskFileSystem(path), {});
    const plan = planOf(project, [], { version, platform: "linux" }, [site.path]);
    return openSnapshot({ files: path, plan, isRecorded: true }, work);
  };
  return { site, shared, open };
}

const found = ({ checker }) => places(checker.check("main.py"));
const typeOf = ({ checker }, name) =>
  checker.inspect("main.py", (file) => exportedMember(file, name).type);

const USER = { "main.py": "import os, lib\nclass Own: ...\na = os.environ\nb = lib.made\n" };
const LIB = { "lib.py": "class Thing: ...\nmade = [Thing()]\n" };

test("typeshed and dependencies are inferred once, and each project for itself", () => {
  const { open } = opener(LIB);
  const [first, second] = [open(USER), open(USER)];
  expect(typeOf(first, "b").kind).toBe("instance");
  expect(["a", "b", "Own"].map((name) => typeOf(first, name) === typeOf(second, name))).toEqual([
    true,
    true,
    false,
  ]);
});

test("another version of Python has libraries of its own", () => {
  const { open } = opener({});
  const files = { "main.py": "from itertools import batched\n" };
  expect(found(open(files))).toEqual([]);
  expect(found(open(files, { version: 11 }))).toEqual(["main.py:1 unresolved-import"]);
});

test("what a library's class gets from one project, it does not have in another", () => {
  const { open } = opener({ "django/db/models/base.py": "class Model: ...\n" });
  const main = "from django.db.models.base import Model\ndef f(m: Model):\n    m.logins\n";
  const link = 'class Link:\n    to = ForeignKey(related_name="logins")\n';
  const [adding, plain] = [open({ "main.py": main, "models.py": link }), open({ "main.py": main })];
  const missing = ["main.py:3 unresolved-attribute"];
  expect([adding, plain, adding, plain].map(found)).toEqual([[], missing, [], missing]);
});

test("the builtins that a project adds are its own, and no library sees them", () => {
  const { open } = opener({ "lib.py": "value = added\n" });
  const main = "import lib\nadded + 1\nlib.value + 1\n";
  const adding = (type) => open({ "main.py": main, "__builtins__.pyi": `added: ${type}\n` });
  expect([adding("str"), adding("int"), open({ "main.py": main })].map(found)).toEqual([
    ["main.py:2 unsupported-operator"],
    [],
    ["main.py:2 unresolved-reference"],
  ]);
});

test("a package that one project hides from libraries is still there for the next", () => {
  const { open } = opener({ "lib.py": "from core import v\n", "core/__init__.py": "v = ''\n" });
  const files = { "main.py": "import lib\nlib.v + 1\n" };
  const hiding = { ...files, "core/__init__.py": "" };
  expect([hiding, files, hiding].map((project) => found(open(project)))).toEqual([
    [],
    ["main.py:2 unsupported-operator"],
    [],
  ]);
});

test("a package that is edited or installed between two jobs is read again", () => {
  const { site, open } = opener({ "lib.py": "from other import v\n" });
  const files = { "main.py": "import lib\nlib.v + 1\n" };
  expect(found(open(files))).toEqual([]);
  site.write({ "other.py": "v: str\n" });
  expect(found(open(files))).toEqual(["main.py:2 unsupported-operator"]);
  site.write({ "other.py": "v: float\n" });
  expect(found(open(files))).toEqual([]);
});

test("a kept result depends on the packages that an earlier job read for it", async () => {
  const { site, open } = opener({ "lib.py": "from other import v\n", "other.py": "v: int\n" });
  const project = new Sandbox({ "main.py": "import lib\nlib.v + 1\n" });
  const run = async (cache, options?) => {
    const check = new IncrementalCheck(open(project, options), cache);
    check.load();
    const missing = check.missing(["main.py"]);
    const diagnostics = places(await check.diagnosticsOf(["main.py"]));
    check.save();
    return [missing, diagnostics];
  };
  const inNewProcess = () => run(openDiskCache(project.cache), { work: new SharedWork() });
  await run(NO_STORE);
  await run(openDiskCache(project.cache));
  expect(await inNewProcess()).toEqual([[], []]);
  site.write({ "other.py": "v: bytes\n" });
  expect(await inNewProcess()).toEqual([["main.py"], ["main.py:2 unsupported-operator"]]);
});

test("what exceeds the budget is inferred again, while open snapshots keep theirs", () => {
  const { shared, open } = opener(LIB);
  const first = open(USER);
  const before = typeOf(first, "b");
  shared.libraries.trim();
  expect(typeOf(open(USER), "b") === before).toBe(true);
  shared.libraries.trim(0);
  expect([open(USER), first].map((side) => typeOf(side, "b") === before)).toEqual([false, true]);
});

test("many snapshots exceed the budget too, however little they infer", () => {
  const { shared, open } = opener(LIB);
  const project = new Sandbox(USER);
  const before = typeOf(open(project), "b");
  const isKeptAfter = (snapshots) => {
    for (let i = 0; i < snapshots; i++) open(project);
    shared.trimLibraries();
    return typeOf(open(project), "b") === before;
  };
  expect([isKeptAfter(10), isKeptAfter(200)]).toEqual([true, false]);
});

test.each([
  ["the project is run again for each snapshot", true, [1, 2, 1, 2]],
  ["only libraries is run once", false, [1, 1, 1, 1]],
])("a query that read %s", (_, isOfProject, expected) => {
  let runs = 0;
  const compute = () => {
    note(new Read(1, [], isOfProject));
    return ++runs;
  };
  const query = lazy({ file: "lib.py", offset: 0 }, "runs", compute, startingFrom(0));
  const [a, b] = [new Reader(), new Reader()];
  expect([a, b, a, b].map((reader) => withReader(reader, query))).toEqual(expected);
});
