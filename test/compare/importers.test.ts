/** With nothing recorded, a comparison checks the files that imports lead to, and misses none. */
import { expect, test } from "vitest";
import { compareRevisions } from "../../app/compare/compare.js";
import { Sandbox } from "../support/sandbox.js";

const UNRELATED = Object.fromEntries(
  Array.from({ length: 20 }, (_, i) => [`other/m${i}.py`, "import os\n# lib core sub\n"]),
);

/** The files with a new diagnostic, and whether the unrelated ones were checked. */
async function compare(sandbox, options = {}) {
  let most = 0;
  const result = await compareRevisions({
    gitDirectory: sandbox.path,
    base: "main",
    head: "topic",
    leastSpared: 10,
    onProgress: (_, total) => (most = Math.max(most, total)),
    ...options,
  });
  return { flagged: result.new.map(({ path }) => path), checksAll: most >= 20 };
}

const change = (base, head) => Sandbox.repository({ ...UNRELATED, ...base }).commit(head);

const [INT, STR] = ["int", "str"].map((type) => `class Box:\n    v: ${type}\n`);
const PACKAGE = { "core/__init__.py": "", "core/sub.py": INT };
const EDIT = { "core/sub.py": STR };

test.each([
  ["an import", { "use.py": "from core.sub import Box\nBox().v + 1\n" }],
  [
    "an import in a function",
    { "use.py": "def f():\n    import core.sub as s\n    s.Box().v + 1\n" },
  ],
  [
    "a star import of a file that is not checked",
    {
      "typegate.toml": 'src.exclude = ["lib.py"]\n',
      "lib.py": "from core.sub import *\n",
      "use.py": "from lib import *\nBox().v + 1\n",
    },
  ],
  [
    "a submodule that `__all__` lists",
    {
      "core/__init__.py": '__all__ = ["sub"]\n',
      "use.py": "from core import *\nsub.Box().v + 1\n",
    },
  ],
  [
    "a name that another file holds",
    {
      "lib.py": 'from typing import Final\nNAME: Final = "core.sub"\n',
      "use.py": "import importlib, lib\nimportlib.import_module(lib.NAME).Box().v + 1\n",
    },
  ],
  [
    "an annotation, through a package under another name",
    {
      "lib.py": "import core as backend\n",
      "use.py": 'from lib import backend\ndef f(box: "backend.sub.Box"):\n    box.v + 1\n',
    },
  ],
])("an edit is followed through %s", async (_, files) => {
  expect(await compare(change({ ...PACKAGE, ...files }, EDIT))).toEqual({
    flagged: ["use.py"],
    checksAll: false,
  });
});

test.each([
  [
    "a patch's target",
    { "use.py": 'from unittest.mock import patch\npatch("core.sub.Box")\n' },
    { "core/sub.py": "" },
    "use.py",
  ],
  [
    "a deleted module",
    { "use.py": "import core.old\n", "core/old.py": "" },
    { "core/old.py": null },
    "use.py",
  ],
  [
    "a module that hides another",
    { "use.py": "from json import loads\n" },
    { "json.py": "" },
    "use.py",
  ],
  [
    "the package that a file is in",
    { "core/__init__.py": "v = 1\n", "core/use.py": "from . import v\nv + 1\n" },
    { "core/__init__.py": "v = ''\n" },
    "core/use.py",
  ],
  [
    "what a conftest.py adds",
    {
      "conftest.py": "import core\ncore.added = 1\n",
      "test_use.py": "import core\nprint(core.added)\n",
    },
    { "conftest.py": "import core\n" },
    "test_use.py",
  ],
])("a change reaches its users by %s", async (_, base, head, path) => {
  expect(await compare(change({ ...PACKAGE, ...base }, head))).toEqual({
    flagged: [path],
    checksAll: false,
  });
});

const link = (name) => `class Link:\n    to = ForeignKey(related_name="${name}")  # type: ignore\n`;

test.each([
  [
    "a related name",
    {
      "django/db/models/base.py": "class Model: ...\n",
      "models.py": link("logins"),
      "use.py": "from django.db.models.base import Model\nModel().logins\n",
    },
    { "models.py": link("visits") },
  ],
  ["a builtin", { "__builtins__.pyi": "v: int\n", "use.py": "v\n" }, { "__builtins__.pyi": "" }],
  [
    "the Python version",
    { ".python-version": "3.13\n", "use.py": "from itertools import batched\n" },
    { ".python-version": "3.10\n" },
  ],
])("a change of %s checks every file", async (_, base, head) => {
  expect(await compare(change(base, head))).toEqual({ flagged: ["use.py"], checksAll: true });
});

test("a second comparison records the rest, and a small project is recorded at once", async () => {
  const sandbox = change(PACKAGE, EDIT);
  const checksAll = async (options) => (await compare(sandbox, options)).checksAll;
  const cached = { cacheDirectory: sandbox.cache };
  expect([await checksAll(cached), await checksAll(cached), await checksAll(cached)]).toEqual([
    false,
    true,
    false,
  ]);
  expect(await checksAll({ leastSpared: undefined })).toBe(true);
  expect(await checksAll({ fillCache: true })).toBe(true);
});
