/** Several projects in one tree: whose code each sees, and what each is checked with. */
import { describe, expect, test } from "vitest";
import { needsOf, planOf, targetOf } from "../../checker/project/plan.js";
import { check, KIT, named, projectOf, USE } from "../support/projects.js";
import { places, Sandbox } from "../support/sandbox.js";

const LIBRARY = { "lib/pyproject.toml": named("acme-lib"), "lib/src/kit/__init__.py": KIT };
const header = (...lines) => `# /// script\n${lines.map((line) => `# ${line}\n`).join("")}# ///\n`;

describe("a project imports the code of another", () => {
  test.each(
    Object.entries({
      "that it depends on by name": { "app/pyproject.toml": named("app", "", ["acme_lib"]) },
      "that it depends on by path": { "app/requirements.txt": "-e ../lib\n" },
      "through a third": {
        "app/pyproject.toml": named("app", "", ["middle"]),
        "middle/pyproject.toml": named("middle", "", ["acme-lib"]),
      },
      "that a root of its own leads to": { "app/mypy.ini": "[mypy]\nmypy_path = ../lib/src\n" },
      "by that project's own name": {
        "app/pyproject.toml": named("app"),
        "lib/pyproject.toml": named("kit"),
      },
      "from the top of their workspace": {
        "pyproject.toml": `${named("top")}[tool.uv.workspace]\nmembers = ["l*"]`,
      },
    }),
  )("%s", (_, files) => {
    expect(places(check({ ...LIBRARY, ...files, "app/use.py": USE }))).toEqual([
      "app/use.py:2 invalid-argument-type",
    ]);
  });

  test.each(
    Object.entries({
      "beside it": { "app/pyproject.toml": named("app") },
      "with only requirements": { "app/requirements.txt": "" },
      "inside it": { "pyproject.toml": named("top") },
      "in its workspace": {
        "pyproject.toml": '[tool.uv.workspace]\nmembers = ["*"]',
        "app/pyproject.toml": named("app"),
      },
    }),
  )("but not a namesake in an unrelated one %s", (_, files) => {
    expect(places(check({ ...LIBRARY, ...files, "app/use.py": USE }))).toEqual([
      "app/use.py:1 unresolved-import",
    ]);
  });

  test("nor one in place of a dependency that is not installed", () => {
    expect(check({ ...LIBRARY, "app/requirements.txt": "kit\n", "app/use.py": USE })).toEqual([]);
  });
});

test("two projects can each give a folder the same name as a package", () => {
  const project = (folder, type) => ({
    [`${folder}/setup.py`]: 'dict(package_dir={"kit": "code"})',
    [`${folder}/code/__init__.py`]: KIT.replace("int", type),
    [`${folder}/use.py`]: USE,
  });
  expect(places(check({ ...project("a", "int"), ...project("b", "str") }))).toEqual([
    "a/use.py:2 invalid-argument-type",
  ]);
});

test("each project and each script has its own Python version", () => {
  const code = "import cgi\ntype Id = int\n";
  const found = check({
    "pyproject.toml": named("old", ">=3.9"),
    "a.py": code,
    "docs/requirements.txt": "",
    "docs/a.py": code,
    "new/pyproject.toml": named("new", ">=3.13"),
    "new/a.py": code,
    "script.py": header('requires-python = ">=3.12"') + code,
  });
  expect(places(found)).toEqual([
    "a.py:2 invalid-syntax",
    "docs/a.py:2 invalid-syntax",
    "new/a.py:1 unresolved-import",
  ]);
});

test("and its own dependencies", () => {
  const code = "import left\nimport right\n";
  const found = check({
    "a/requirements.txt": "left",
    "a/main.py": code,
    "a/script.py": header("dependencies = [", '  "right",', "]") + code,
    "b/requirements.txt": "right",
    "b/main.py": code,
  });
  expect(places(found)).toEqual([
    "a/main.py:2 unresolved-import",
    "a/script.py:6 unresolved-import",
    "b/main.py:1 unresolved-import",
  ]);
});

test("a script that depends on the project around it gets that project's dependencies", () => {
  const files = {
    "pyproject.toml": named("app", "", ["left"]),
    "with.py": `${header('dependencies = ["app"]')}import left\n`,
    "without.py": `${header("dependencies = []")}import left\n`,
  };
  expect(places(check(files))).toEqual(["without.py:4 unresolved-import"]);
});

test("a damaged header is a notice with its line, and one in a string is none", () => {
  const { notices, subprojects } = projectOf({
    "a.py": `#!/bin/python\n${header("dependencies = 1 1")}`,
    "b.py": `"""\n${header("dependencies = []")}"""\n`,
  });
  expect(notices).toEqual([expect.stringMatching(/^a\.py: line 3 .* The header was left out/)]);
  expect(subprojects).toHaveLength(1);
});

test("a nested project takes the pins around it that suit it, and keeps those that differ", () => {
  const project = projectOf({
    "requirements.txt": "a==1.5\nb==1.0\nc==1.0",
    "app/requirements.txt": "a>=1\nb>=2",
    "app/main.py": "",
    "unchecked/pyproject.toml": named("unchecked", "", ["d"]),
  });
  const needs = needsOf(project, project.sources, targetOf(project));
  expect([...needs.keys()]).toEqual(["app"]);
  expect(needs.get("app").dependencies.map(({ name, specifier }) => name + specifier)).toEqual([
    "a==1.5",
    "b>=2",
    "c==1.0",
  ]);
});

test("projects that agree on Python and on what is installed are checked together", () => {
  const folders = ["", "docs/", "tests/", "examples/a/", "examples/b/"];
  const project = projectOf(
    Object.fromEntries(
      folders.flatMap((folder) => [
        [`${folder}requirements.txt`, "a==1"],
        [`${folder}main.py`, ""],
      ]),
    ),
  );
  expect(planOf(project, [], targetOf(project), []).environments).toHaveLength(1);
});

describe("an installed copy of the repository's code", () => {
  const site = (info) =>
    new Sandbox({
      [`${info}-1.0.dist-info/RECORD`]: "kit/__init__.py,sha256=x,1\nacme/kit.py,,\nsolo.py,,\n",
      "kit/__init__.py": "def take(n): ...\n",
      "acme/kit.py": "",
      "acme/other.py": "",
      "solo.py": "",
    }).path;

  test("does not stand in for another project of the repository", () => {
    expect(places(check({ ...LIBRARY, "use.py": USE }, [site("acme_lib")]))).toEqual([
      "use.py:2 invalid-argument-type",
    ]);
  });

  test("does not keep deleted modules alive, nor hide its neighbours in a namespace", () => {
    const files = {
      "setup.py": 'setup = dict\nsetup(name="acme")\n',
      "use.py": "import kit\nimport acme.kit\nimport solo\nimport acme.other\n",
    };
    expect(check(files, [site("acme")]).map(({ line }) => line)).toEqual([1, 2, 3]);
    expect(check(files, [site("another")])).toEqual([]);
  });
});

test.each([
  '__path__ = __import__("pkgutil").extend_path(__path__, __name__)\n',
  '__import__("pkg_resources").declare_namespace(__name__)\n',
])("a package with %j takes in the others of its name", (init) => {
  const site = new Sandbox({ "acme/__init__.py": init, "acme/third.py": KIT }).path;
  const files = {
    "pyproject.toml": named("app", "", ["one", "two"]),
    "use.py": ["one", "two", "third"].map((name) => USE.replace("kit", `acme.${name}`)).join(""),
  };
  for (const name of ["one", "two"]) {
    files[`${name}/pyproject.toml`] = named(name);
    files[`${name}/acme/__init__.py`] = init;
    files[`${name}/acme/${name}.py`] = KIT;
  }
  expect(places(check(files, [site]))).toEqual(
    [2, 4, 6].map((line) => `use.py:${line} invalid-argument-type`),
  );
});
