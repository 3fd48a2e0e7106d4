/** Roots from other tools, what counts as source, and modules that are not in the tree. */
import { describe, expect, test } from "vitest";
import { Policy } from "../../checker/project/settings/policy.js";
import { check, KIT, named, projectOf, SAVED_AS, USE, WRONG } from "../support/projects.js";
import { places } from "../support/sandbox.js";

describe.each([
  ["mypy.ini", "[mypy]\n# réglages\nmypy_path = stubs:$MYPY_CONFIG_FILE_DIR/code/shared\n"],
  ["setup.cfg", "[mypy]\nmypy_path =\n    stubs,\n    code/shared\n"],
  ["setup.cfg", "[tool:pytest]\npythonpath = . code/shared\n"],
  ["setup.cfg", "[options.packages.find]\nwhere = code/shared\n"],
  ["mypy.ini", "[mypy]\nMYPY_PATH = code/shared  # shared code\n"],
  ["pytest.ini", "[pytest]\npythonpath = code/shared\n"],
  ["tox.ini", "[testenv]\nsetenv =\n    A = 1\n    PYTHONPATH = {toxinidir}/code/shared\n"],
  ["pyrightconfig.json", '{\n// réglages\n"extraPaths": ["code/shared",]}'],
  ["pyrightconfig.json", '{"executionEnvironments": [{"root": "code/shared"}]}'],
])("%s with %j", (name, text) => {
  test.each([["UTF-8", String], ...Object.entries(SAVED_AS)])("names a root, in %s", (_, save) => {
    const files = { [name]: save(text), "code/shared/kit.py": KIT, "use.py": USE };
    expect(places(check(files))).toEqual(["use.py:2 invalid-argument-type"]);
  });
});

test("a damaged one of them is a notice, and the others still count", () => {
  const files = { "pyrightconfig.json": "{", "mypy.ini": "[mypy]\nmypy_path=a", "a/b.py": "" };
  expect(projectOf(files)).toMatchObject({
    notices: [expect.stringContaining("pyrightconfig.json: line 1 is not valid JSON")],
    layout: { roots: ["a", ""] },
  });
});

describe("sys.path", () => {
  const IMPORTS = "import os, sys; from pathlib import Path\n";
  const errors = (files) => places(check({ "code/shared/kit.py": KIT, ...files }));

  test.each([
    'sys.path.insert(0, "code/shared")',
    'sys.path.insert(0, os.path.abspath("../code/shared"))',
    'sys.path.append(os.path.join(os.path.dirname(__file__), os.pardir, "code", "shared"))',
    'top = Path(__file__).resolve().parents[1]; sys.path.insert(0, str(top / "code" / "shared"))',
    'sys.path += [os.path.dirname(os.path.dirname(__file__)) + "/code/shared"]',
  ])("gains a root by %s", (line) => {
    expect(errors({ "jobs/use.py": `${IMPORTS}${line}\n${USE}` })).toEqual([
      "jobs/use.py:4 invalid-argument-type",
    ]);
  });

  const INSERT = `${IMPORTS}sys.path.insert(0, "code/shared")\n`;
  test("for the tests under a conftest.py, and not for code elsewhere by a script", () => {
    expect(errors({ "tests/conftest.py": INSERT, "tests/unit/use.py": USE })).toEqual([
      "tests/unit/use.py:2 invalid-argument-type",
    ]);
    expect(errors({ "jobs/one.py": INSERT, "web/use.py": USE })).toEqual([
      "web/use.py:1 unresolved-import",
    ]);
  });

  test("never outside the tree", () => {
    const code =
      `${IMPORTS}sys.path.insert(0, "/code/shared")\n` +
      'sys.path.append(__file__ + "/../../code/shared")\n';
    expect(projectOf({ "a.py": code, "code/shared/kit.py": KIT }).layout.addedRoots).toEqual([]);
  });
});

test("packages named like tools' folders and scripts are source, and templates are not", () => {
  const paths = [
    "dist/__init__.py",
    "kit/__init__.py",
    "kit/venv/a.py",
    "venv/lib/a.py",
    "web/dist/a.py",
    "build/lib/kit/__init__.py",
    "template/{{cookiecutter.name}}/a.py",
    "template/hooks/post_gen_project.py",
    "trees/feature/a.py",
  ];
  const found = check({
    ...Object.fromEntries(paths.map((path) => [path, WRONG])),
    "template/cookiecutter.json": "{}",
    "trees/feature/.git": "gitdir: elsewhere",
    "bin/deploy": `#!/usr/bin/env python3\r\n${WRONG}`,
    "bin/sync": `\ufeff#!/usr/bin/env -S uv run --script\n${WRONG}`,
    "bin/old": `#!/usr/bin/python2\n${WRONG}`,
    "bin/shell": `#!/bin/sh\n${WRONG}`,
  });
  expect(found.map(({ path }) => path)).toEqual(["bin/deploy", "bin/sync", ...paths.slice(0, 3)]);
});

test("an include that matches nothing is named", () => {
  const { settings, sources } = projectOf({
    "typegate.toml": 'src.include = ["app", "scr", "!old"]',
    "app/a.py": "",
  });
  expect(new Policy(settings).unmatchedIncludes(sources)).toEqual([
    'typegate.toml: "scr" in `src.include` matches no Python file.',
  ]);
});

describe("a module that is not in the tree", () => {
  const CODE = "from kit._made import a\nfrom . import _made\nimport kit._made\nimport kit.gone\n";
  const errors = (files, code = CODE) => places(check({ "kit/__init__.py": code, ...files }));

  test.each(
    Object.entries({
      "git ignores it": { ".gitignore": "*.so\n_made.py\n" },
      "git ignores it, in UTF-16": { ".gitignore": SAVED_AS["UTF-16"]("# é\n/kit/_m*.py\n") },
      "git ignores its folder": { "kit/.gitignore": "_made/\n" },
      "git ignores its binary": { ".gitignore": "kit/_made*.so\n" },
      "setuptools-scm writes it": {
        "pyproject.toml": '[tool.setuptools_scm]\nversion_file = "kit/_made.py"',
      },
      "setup.py compiles it": { "setup.py": 'Extension = str\nExtension("kit._made")\n' },
      "maturin compiles it": { "pyproject.toml": 'tool.maturin.module-name = "kit._made"' },
      "Meson compiles it": {
        "pyproject.toml": `${named("kit")}[build-system]\nbuild-backend = "mesonpy"`,
      },
      "its C source is there": { "kit/_made.c": "" },
      "it is a submodule": { ".gitmodules": '[submodule "a"]\r\n\tpath = kit/_made\r\n' },
    }),
  )("is Unknown if %s", (_, files) => {
    expect(errors(files)).toEqual(["kit/__init__.py:4 unresolved-import"]);
  });

  test.each(["*.so\n*.py[cod]\nlib/\nbuild/\n", "/*\n!/kit\n"])(
    "is not excused by the patterns %j",
    (patterns) => {
      const code = "import lib\nimport kit.build\nimport kit.fast\n";
      expect(errors({ ".gitignore": patterns }, code)).toHaveLength(3);
    },
  );
});

test("a root of one execution environment takes no name from the rest of the project", () => {
  const files = {
    "pyrightconfig.json": '{"executionEnvironments": [{"root": "tests"}]}',
    "tests/examples/__init__.py": "",
    "examples/kit.py": KIT,
    "use.py": USE.replace("kit", "examples.kit"),
  };
  expect(places(check(files))).toEqual(["use.py:2 invalid-argument-type"]);
});
