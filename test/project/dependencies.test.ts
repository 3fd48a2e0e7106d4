/** The files that declare dependencies, beyond pyproject.toml and plain requirements. */
import { describe, expect, test } from "vitest";
import { privateIndexOf } from "../../checker/project/dependencies/requirements.js";
import { declared, named, projectOf, SAVED_AS } from "../support/projects.js";

const PUBLIC = "https://pypi.example/simple";
const PRIVATE = "https://user:secret@packages.example.invalid/simple";

const KINDS = {
  "Pipfile.lock": [
    {
      "Pipfile.lock": JSON.stringify({
        _meta: { sources: [{ name: "ours", url: PRIVATE }] },
        default: { a: { version: "==1.5", index: "pypi" }, b: { version: "==2", index: "ours" } },
        develop: { c: { git: "somewhere" } },
      }),
      Pipfile: '[packages]\na = "*"\n',
    },
    ["a==1.5", "b==2 private", "c elsewhere"],
  ],
  "included files and constraints": [
    {
      "requirements.txt": "# données\n-r deps/base.pip\n-c pins\nb>=1\n",
      "deps/base.pip": "--requirement=more.list\n",
      "deps/more.list": "a[x]\n",
      pins: "a==1.5\nb<3\n",
      "constraints.txt": "c==2\n",
    },
    ["a[x]==1.5", "b>=1,<3", "c==2 constraint"],
  ],
  "setuptools' dynamic tables": [
    {
      "pyproject.toml":
        '[tool.setuptools.dynamic]\ndependencies = { file = ["deps/a.txt"] }\n' +
        'optional-dependencies.x = { file = "deps/b.txt" }\n',
      "setup.cfg": "[options]\ninstall_requires = file: deps/c.txt\n",
      "deps/a.txt": "a\n",
      "deps/b.txt": "b\n",
      "deps/c.txt": "c\n",
    },
    ["a", "b", "c"],
  ],
  "tox.ini": [
    {
      "requirements.txt": "a>=4\n",
      "tox.ini":
        "[testenv]\ndeps =\n    a==3\n    b>=1\n    py38,old: c==1\n    {[base]deps}\n" +
        "    -r{toxinidir}/ci/d.txt\n",
      "ci/d.txt": "d\n",
    },
    ["a>=4", "b>=1", "c", "d"],
  ],
  "tox.toml": [{ "tox.toml": '[env.lint]\ndeps = ["a", { replace = "ref" }]\n' }, ["a"]],
  "noxfile.py": [
    {
      "noxfile.py":
        'TOOLS = ["c", "d==1"]\ndef tests(session):\n' +
        '    session.install("a>=1", "-r", "ci/b.txt", "-e", ".[test]", silent=False)\n' +
        '    session.install("--upgrade", *TOOLS, f"e=={V}")\n',
      "ci/b.txt": "b\n",
    },
    ["a>=1", "b", "c", "d==1"],
  ],
  "environment.yml": [
    {
      "environment.yml":
        "# données\ndependencies:\n  - python=3.10\n  - conda-forge::a=1.2\n  - b >=2\n" +
        "  - c=1.2.3=py310_0\n  - pytorch\n  - libgcc-ng\n  - pip:\n    - d==1\n" +
        "    - -r ci/e.txt\n",
      "ci/e.txt": "e\n",
    },
    ["a==1.2.*", "b>=2", "c==1.2.3", "d==1", "e", "torch"],
  ],
  "pixi.toml": [
    {
      "pixi.toml":
        '[dependencies]\npython = "3.10.*"\na = ">=1,<2"\n' +
        '[feature.test.pypi-dependencies]\nb = { version = "==2", extras = ["x"] }\n',
    },
    ["a>=1,<2", "b[x]==2"],
  ],
};

describe.each(Object.entries(KINDS))("%s", (_, [files, wanted]) => {
  test.each([["UTF-8", String], ...Object.entries(SAVED_AS)])("in %s", (_, save) => {
    const saved = Object.fromEntries(
      Object.entries(files).map(([path, text]) => [path, save(text)]),
    );
    expect(declared(saved)).toEqual(wanted);
    expect(projectOf(saved).notices).toEqual([]);
  });
});

test("requirements may have spaces, parentheses and URLs", () => {
  const lines = "a [x, y] (>=1, <2)\nb[x] @ https://${TOKEN}@example.invalid/b.zip\n";
  expect(declared({ "requirements.txt": lines })).toEqual(["a[x,y]>=1,<2", "b[x] elsewhere"]);
});

test.each(["environment.yml", "pixi.toml"])("%s states the Python version", (kind) => {
  expect(projectOf(KINDS[kind][0]).version).toBe(10);
});

describe("of several versions, the one whose markers hold is taken", () => {
  const both = (entry) => entry("1", "< '3.10'") + entry("2", ">= '3.10'");
  const locked = (table, key) => (version, test) =>
    `[[${table}]]\nname = "a"\nversion = "${version}"\n${key.replace("TEST", test)}\n`;
  test.each([
    ["uv.lock", both(locked("package", 'resolution-markers = ["python_full_version TEST"]'))],
    [
      "poetry.lock",
      both(locked("package", "markers.main = \"python_version TEST and extra == 'x'\"")),
    ],
    ["pylock.toml", both(locked("packages", 'marker = "python_version TEST"'))],
    ["requirements.txt", both((version, test) => `a==${version} ; python_version ${test}\n`)],
  ])("in %s", (name, text) => {
    const chosen = (python) => declared({ [name]: text, "pyproject.toml": named("app", python) });
    expect([chosen(">=3.9"), chosen(">=3.12")]).toEqual([["a==1"], ["a==2"]]);
  });
});

test.each([
  ["uv.lock", (url) => `[[package]]\nname = "a"\nsource = { registry = "${url}" }`],
  ["poetry.lock", (url) => `[[package]]\nname = "a"\nsource = { type = "legacy", url = "${url}" }`],
  ["requirements.txt", (url) => `a\n--index-url ${url}`],
  [
    "pyproject.toml",
    (url) =>
      `${named("app", "", ["a"])}[tool.uv]\nsources.a.index = "x"\n` +
      `index = [{ name = "x", url = "${url}" }]`,
  ],
  [
    "pyproject.toml",
    (url) =>
      `[tool.poetry]\ndependencies.a.source = "x"\nsource = [{ name = "x", url = "${url}" }]`,
  ],
])("%s says that a package is from a private index", (name, text) => {
  expect(declared({ [name]: text(PUBLIC) })).toEqual(["a"]);
  expect(declared({ [name]: text(PRIVATE) })).toEqual(["a private"]);
  expect(JSON.stringify(projectOf({ [name]: text(PRIVATE) }))).not.toContain("secret");
});

test.each([
  ["Pipfile.lock", "{,", "Pipfile.lock: line 1 is not valid JSON"],
  ["environment.yml", "dependencies:\n  - [a\n", "environment.yml: the file is not valid YAML"],
  ["pixi.toml", "[dependencies", "pixi.toml: line 1 is not valid TOML"],
  ["tox.ini", Buffer.from([1, 2, 0, 3]), "tox.ini: the file is not text"],
  ["dev-requirements.txt", "-r gone.txt", "names gone.txt, which does not exist"],
  ["dev-requirements.txt", "-c ../up.txt", "names ../up.txt, which is outside the repository"],
  ["dev-requirements.txt", "two words", '"two words" is not a valid requirement'],
])("a damaged %s is a notice, and stops nothing else", (name, content, notice) => {
  expect(projectOf({ [name]: content, "requirements.txt": "a" })).toMatchObject({
    dependencies: [{ name: "a" }],
    notices: [expect.stringContaining(notice)],
  });
});

test("an index called pypi under a private domain is private", () => {
  const indexes = [PUBLIC, "https://pypi.internal/simple", "http://pypi.corp:8080/"];
  expect(indexes.map(privateIndexOf)).toEqual([
    undefined,
    "https://pypi.internal",
    "http://pypi.corp:8080",
  ]);
});
