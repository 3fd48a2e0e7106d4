/** What a tree says about itself, and how its imports then resolve. */
import { describe, expect, test } from "vitest";
import { readEnvironment } from "../../checker/project/dependencies/site-packages.js";
import { check, declared, KIT, projectOf, USE, WRONG } from "../support/projects.js";
import { places, Sandbox } from "../support/sandbox.js";

describe("an import finds its module", () => {
  test.each(
    Object.entries({
      "in a flat layout": { "kit/__init__.py": KIT },
      "in a src layout": { "src/kit/__init__.py": KIT },
      "in a python folder": { "python/kit/__init__.py": KIT },
      "beside a test": { "tests/kit.py": KIT },
      "in another member of a workspace": {
        "libs/kit/pyproject.toml": "",
        "libs/kit/src/kit/__init__.py": KIT,
      },
      "in a nested project with only requirements": {
        "api/requirements.txt": "",
        "api/kit.py": KIT,
      },
      "by package-dir in pyproject.toml": {
        "pyproject.toml": '[tool.setuptools.package-dir]\n"" = "code"',
        "code/kit.py": KIT,
      },
      "by package-dir in setup.cfg": {
        "setup.cfg": "[options]\npackage_dir =\n    = code\n",
        "code/kit.py": KIT,
      },
      "by a package-dir that renames, in setup.py": {
        "setup.py": 'dict(package_dir={"kit": "code"})',
        "code/__init__.py": "from kit.core import take",
        "code/core.py": KIT,
      },
      "by Poetry's packages": {
        "pyproject.toml": '[tool.poetry]\npackages = [{ include = "kit", from = "code" }]',
        "code/kit.py": KIT,
      },
      "by pytest's pythonpath": {
        "pyproject.toml": '[tool.pytest.ini_options]\npythonpath = ["code"]',
        "code/kit.py": KIT,
      },
      "by the settings": { "ty.toml": 'environment.root = ["code"]', "code/kit.py": KIT },
      "at the top, by the project's name": {
        "pyproject.toml": 'project.name = "kit"',
        "__init__.py": "from .core import take",
        "core.py": KIT,
      },
    }),
  )("%s", (_, files) => {
    expect(places(check({ ...files, "tests/test_kit.py": USE }))).toEqual([
      "tests/test_kit.py:2 invalid-argument-type",
    ]);
  });

  test("at the top, by the repository's name", () => {
    expect(
      places(
        check({ "__init__.py": "", "core.py": KIT, "use.py": USE.replace("kit", "my_repo.core") }),
      ),
    ).toEqual(["use.py:2 invalid-argument-type"]);
  });

  test("in its own project, when two have a package of one name", () => {
    const project = (folder, type) => ({
      [`${folder}/pyproject.toml`]: "",
      [`${folder}/kit/__init__.py`]: KIT.replace("int", type),
      [`${folder}/kit/use.py`]: USE,
    });
    expect(places(check({ ...project("a", "str"), ...project("b", "int") }))).toEqual([
      "b/kit/use.py:2 invalid-argument-type",
    ]);
  });

  test("in the standard library, whatever another project calls its files", () => {
    expect(
      check({ "demo/pyproject.toml": "", "demo/json.py": "", "a.py": "from json import dumps" }),
    ).toEqual([]);
  });

  test("or is excused, if the module is compiled", () => {
    expect(
      places(
        check({
          "kit/__init__.py": "from . import fast\nfrom .fast import go\nfrom .slow import walk",
          "kit/fast.pyx": "",
        }),
      ),
    ).toEqual(["kit/__init__.py:3 unresolved-import"]);
  });
});

test.each([
  [
    {
      "pyproject.toml":
        '[project]\nrequires-python = ">=3.10"\n[tool.typegate.environment]\n' +
        'python-version = "3.12"',
    },
    12,
  ],
  [
    {
      "pyproject.toml": 'project.requires-python = "!=3.11.*, <4, >=3.10.2"',
      ".python-version": "3.13",
    },
    10,
  ],
  [{ "pyproject.toml": 'project.requires-python = ">=2.7"' }, 8],
  [{ "pyproject.toml": 'tool.poetry.dependencies.python = "^3.11"' }, 11],
  [{ "setup.cfg": "[options]\npython_requires = >=3.9" }, 9],
  [{ ".python-version": "# pinned\ncpython-3.13.1\n" }, 13],
  [
    {
      "a/pyproject.toml": 'project.requires-python = "~=3.9"',
      "b/pyproject.toml": 'project.requires-python = "==3.12.*"',
    },
    12,
  ],
  [{}, undefined],
])("the Python version of %j is 3.%s", (files, version) => {
  expect(projectOf(files).version).toBe(version);
});

describe("settings", () => {
  test.each([
    ["[rule]", "typegate.toml: `rule` is not a setting; did you mean `rules`?"],
    [
      '[[overrides]]\nrules.unresolved-imprt = "warn"',
      "`overrides[0].rules.unresolved-imprt` is not a rule; did you mean `unresolved-import`?",
    ],
    [
      'rules.deprecated = "warning"',
      'must be "error" or "warn" or "ignore", not "warning"; did you mean `warn`?',
    ],
    ['src.exclude = "build"', '`src.exclude` must be a list, not "build"'],
    [
      "environment.python-version = 3.10",
      "`environment.python-version` must be a string in quotes",
    ],
    ['environment.python-version = "2.7"', "give one from 3.8"],
    ['src.exclude = ["*a*a*a*a*a*b"]', "too complex"],
    ["\n[gate", "typegate.toml: line 2 is not valid TOML"],
  ])("the mistake in %j is named", (text, message) => {
    expect(() => projectOf({ "typegate.toml": text })).toThrow(message);
  });

  test("what ty's settings have and we lack is a notice, and the rest applies", () => {
    const files = {
      "pyproject.toml":
        '[tool.ty]\nnovel = 1\nrules = { future-rule = "warn", invalid-assignment = "warn" }',
      "a.py": WRONG,
    };
    expect(projectOf(files).notices).toEqual([
      expect.stringContaining("`tool.ty.novel`"),
      expect.stringContaining("future-rule"),
    ]);
    expect(check(files)).toMatchObject([{ severity: "warning" }]);
  });

  test("ours win over ty's, and a nested project's over the top's", () => {
    const files = {
      "ty.toml": 'rules.all = "ignore"',
      "pyproject.toml": 'tool.typegate.rules.invalid-assignment = "warn"',
      "a.py": WRONG,
      "sub/ty.toml": "",
      "sub/b.py": WRONG,
    };
    expect(check(files).map(({ severity }) => severity)).toEqual(["warning", "error"]);
  });

  test("include, exclude and overrides select by path", () => {
    const settings =
      '[src]\ninclude = ["app", "*.py"]\n' +
      'exclude = ["**/*_pb2.py", "app/old/", "!app/old/kept.py", "!app/dist"]\n' +
      '[[overrides]]\ninclude = ["app"]\nexclude = ["app/old"]\nrules.all = "warn"';
    const paths = [
      "top.py",
      "other/a.py",
      "app/a.py",
      "app/a_pb2.py",
      "app/old/a.py",
      "app/old/kept.py",
      "app/dist/a.py",
      "app/.venv/a.py",
      "app/env/a.py",
    ];
    const found = check({
      "typegate.toml": settings,
      "app/env/pyvenv.cfg": "",
      ...Object.fromEntries(paths.map((path) => [path, WRONG])),
    });
    expect(found.map(({ path, severity }) => `${path} ${severity}`)).toEqual([
      "app/a.py warning",
      "app/dist/a.py warning",
      "app/old/kept.py error",
      "top.py error",
    ]);
  });

  test("analysis excuses imports, replaces them, and can distrust other checkers' comments", () => {
    const settings =
      "[analysis]\nrespect-type-ignore-comments = false\n" +
      'allowed-unresolved-imports = ["gen.**", "!gen.real"]\n' +
      'replace-imports-with-any = ["kit"]';
    const found = check({
      "ty.toml": settings,
      "kit.py": KIT,
      "a.py": `${USE}import gen, gen.a.b\nimport gen.real  # type: ignore\n`,
    });
    expect(places(found)).toEqual(["a.py:4 unresolved-import"]);
  });

  test("a value that depends on a guess at the encoding gets a notice", () => {
    expect(
      projectOf({ "typegate.toml": Buffer.from('src.exclude = ["années"]', "latin1") }).notices,
    ).toEqual([expect.stringContaining('Windows-1252, which gives "années"')]);
  });

  const TEXT = '# réglages\n[rules]\ndeprecated = "error"\n';
  test.each(
    Object.entries({
      "UTF-8 with a mark": Buffer.from(`\ufeff${TEXT}`),
      "UTF-16 with CRLF": Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le"),
      "big-endian UTF-16 with no mark": Buffer.from(TEXT, "utf16le").swap16(),
      "Windows-1252 with CR": Buffer.from(TEXT.replaceAll("\n", "\r"), "latin1"),
    }),
  )("saved as %s read the same", (_, bytes) => {
    expect(projectOf({ "typegate.toml": bytes }).settings[0].tables).toEqual({
      rules: { deprecated: "error" },
    });
  });
});

describe("declared dependencies", () => {
  test("come from pyproject.toml's lists, extras and groups, without the project itself", () => {
    const text =
      '[project]\nname = "Me"\n' +
      'dependencies = ["A_b[x] >= 1, < 2 ; os_name == \'nt\'", "fork"]\n' +
      'optional-dependencies.all = ["me[web]", "c"]\n[dependency-groups]\n' +
      'dev = ["d==1", { include-group = "x" }]\n[tool.uv.sources]\n' +
      'fork = { git = "https://example.invalid/fork" }';
    expect(declared({ "pyproject.toml": text })).toEqual([
      "a-b[x]>=1,<2",
      "c",
      "d==1",
      "fork elsewhere",
    ]);
  });

  test("come from Poetry's tables", () => {
    expect(
      declared({
        "pyproject.toml":
          '[tool.poetry.dependencies]\npython = "^3.9"\na = "^0.4.1"\n' +
          'b = { version = "~1.2", extras = ["x"] }\nc = "*"\n' +
          '[tool.poetry.group.dev.dependencies]\nd = "2.0"',
      }),
    ).toEqual(["a>=0.4.1,<0.5", "b[x]>=1.2,<1.3", "c", "d==2.0"]);
  });

  test.each([
    [
      "uv.lock",
      '[[package]]\nname = "a"\nversion = "1.5"\n' +
        'source = { registry = "https://pypi.example" }\n[[package]]\nname = "b"\n' +
        'version = "1"\nsource = { editable = "b" }',
    ],
    [
      "poetry.lock",
      '[[package]]\nname = "a"\nversion = "1.5"\n[[package]]\nname = "b"\nversion = "1"\n' +
        'source = { type = "git", url = "x" }',
    ],
    [
      "pylock.toml",
      '[[packages]]\nname = "a"\nversion = "1.5"\n[[packages]]\nname = "b"\n' +
        'version = "1"\nvcs = { type = "git" }',
    ],
  ])("are pinned by %s", (name, text) => {
    expect(declared({ [name]: text, "pyproject.toml": 'project.dependencies = ["a>=1"]' })).toEqual(
      ["a==1.5", "b==1 elsewhere"],
    );
  });

  test("come from requirements files, without their options, paths and URLs", () => {
    const lines = [
      "--extra-index-url https://example.invalid",
      "-r requirements/base.txt",
      "-r ../outside/requirements.txt",
      "a==1.0 \\",
      "  --hash=sha256:00  # pinned",
      "-e .",
      "./vendor/x",
      "x.whl",
      "https://example.invalid/y.zip",
      "-e git+https://example.invalid/z.git#egg=z",
      "bad==1$(id)",
    ];
    expect(
      declared({
        "requirements.txt": Buffer.from(`\ufeff${lines.join("\r\n")}`, "utf16le"),
        "requirements/base.txt": "b\n-r ../requirements.txt",
      }),
    ).toEqual(["a==1.0", "b", "bad", "z elsewhere"]);
  });

  test("a damaged lock file is a notice", () => {
    expect(projectOf({ "uv.lock": "<<<<<<< HEAD", "requirements.txt": "a" })).toMatchObject({
      dependencies: [{ name: "a" }],
      notices: [expect.stringContaining("uv.lock: line 1")],
    });
  });

  test("that are not installed are Unknown under their usual import names", () => {
    const code =
      "import sklearn.svm, PIL, dotenv, storages, psycopg_pool\n" +
      "from google.cloud import storage\nfrom kit import missing\nimport pillow_fight\n";
    const found = check({
      "requirements.txt":
        "scikit-learn\nPillow\npython-dotenv\ndjango-storages\npsycopg-pool\n" +
        "google-cloud-storage\nkit-extras",
      "kit.py": "",
      "a.py": code,
    });
    expect(places(found)).toEqual(["a.py:3 unresolved-import", "a.py:4 unresolved-import"]);
  });
});

describe("an environment on disk", () => {
  const SITE = "lib/python3.12/site-packages";
  const environment = (files) =>
    readEnvironment(
      new Sandbox({
        "pyvenv.cfg": "version_info = 3.12.1\n",
        ...Object.fromEntries(
          Object.entries(files).map(([path, text]) => [`${SITE}/${path}`, text]),
        ),
      }).path,
    );

  test.each(
    Object.entries({
      "a package": { "kit/__init__.py": KIT },
      "a stub beside it": { "kit/__init__.py": "", "kit/__init__.pyi": KIT },
      "a stub package": {
        "kit/__init__.py": "",
        "kit/py.typed": "",
        "kit-stubs/__init__.pyi": KIT,
      },
      "a .pth file": {
        "extra.pth": "# a comment\nimport os; os.abort()\n../more\n",
        "../more/kit.py": KIT,
      },
    }),
  )("gives types from %s", (_, files) => {
    const { directories, version } = environment(files);
    expect(version).toBe(12);
    expect(places(check({ "a.py": USE }, directories))).toEqual(["a.py:2 invalid-argument-type"]);
  });

  test("typeshed's stubs stand in for a package unless it says that it is typed", () => {
    const code = { "a.py": "import yaml\nyaml.safe_load()\n" };
    const untyped = { "yaml/__init__.py": "def safe_load(): ...\n" };
    expect(places(check(code))).toEqual(["a.py:2 missing-argument"]);
    expect(places(check(code, environment(untyped).directories))).toEqual([
      "a.py:2 missing-argument",
    ]);
    expect(check(code, environment({ ...untyped, "yaml/py.typed": "" }).directories)).toEqual([]);
  });

  test("an installed copy of the project does not hide a deleted module", () => {
    expect(
      places(
        check(
          { "kit/__init__.py": "import kit.old" },
          environment({ "kit/__init__.py": "", "kit/old.py": "" }).directories,
        ),
      ),
    ).toEqual(["kit/__init__.py:1 unresolved-import"]);
  });
});
