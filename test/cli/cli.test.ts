/** The built command line, run as a process. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import Ajv from "ajv";
import { parse } from "smol-toml";
import { describe, expect, test } from "vitest";
import { Progress } from "../../app/cli/progress.js";
import { places, Sandbox } from "../support/sandbox.js";

const require = createRequire(import.meta.url);
const WRONG = 'count: int = "none"\n';

describe("check", () => {
  test("shows each error in its source, and exits with 1", () => {
    const { status, stdout } = new Sandbox({ "a.py": "if 1:\n\t名前 = missing\n" }).run(["check"]);
    const heading = /^error\[unresolved-reference\]: .*\n --> a\.py:2:7\n/;
    const rest = /2 \| {5}名前 = missing\n {2}\| {12}\^{7}\n\n1 error in 1 file\n$/;
    expect(stdout).toMatch(new RegExp(heading.source + rest.source));
    expect(status).toBe(1);
  });

  test("passes on warnings, and gives paths from the current folder", () => {
    const project = new Sandbox({
      "typegate.toml": 'rules.invalid-assignment = "warn"',
      "sub/a.py": WRONG,
      "b.py": WRONG,
    });
    const { status, stdout } = project.run(["check", "--output-format", "concise"], { cwd: "sub" });
    expect(stdout).toMatch(
      /^a\.py:1:\d+: warning\[invalid-assignment\] .*\nNo errors and 1 warning in 1 file\n$/,
    );
    expect(status).toBe(0);
  });

  test("skips what git ignores, unless it is named", () => {
    const project = Sandbox.repository({ ".gitignore": "out/\n", "a.py": "", "out/b.py": WRONG });
    expect(project.json(["check"])).toMatchObject({ diagnostics: [], files: 1 });
    expect(places(project.json(["check", "out"]).diagnostics)).toEqual([
      "out/b.py:1 invalid-assignment",
    ]);
  });

  test("takes packages and the version from .venv, or from the environment that is named", () => {
    const venv = (name, minor, type) => ({
      [`${name}/pyvenv.cfg`]: `version = 3.${minor}.0`,
      [`${name}/lib/python3.${minor}/site-packages/kit.py`]: `value: ${type}`,
    });
    const project = new Sandbox({
      ...venv(".venv", 10, "int"),
      ...venv("other", 12, "str"),
      "a.py": "import kit, tomllib\ncount: int = kit.value\n",
    });
    expect(places(project.json(["check"]).diagnostics)).toEqual(["a.py:1 unresolved-import"]);
    expect(
      places(
        project.json(["check"], { env: { VIRTUAL_ENV: join(project.path, "other") } }).diagnostics,
      ),
    ).toEqual(["a.py:2 invalid-assignment"]);
    expect(
      project.json(["check", "--python", "other", "--python-version", "3.10"]).diagnostics,
    ).toHaveLength(2);
  });

  test("gives the same positions however a file is saved, and says why one is unreadable", () => {
    const text = '# coding: NAME\nif 1:\n\tcafé = "é"; missing\n';
    const saved = {
      "bom.py": `\ufeff${text.replace("NAME", "utf-8")}`,
      "cr.py": text.replace("NAME", "utf-8").replaceAll("\n", "\r").trimEnd(),
      "crlf é.py": Buffer.from(text.replace("NAME", "cp1252").replaceAll("\n", "\r\n"), "latin1"),
    };
    const { diagnostics } = new Sandbox({
      ...saved,
      "wide.py": Buffer.from("\ufeffx = 1", "utf16le"),
    }).json(["check"]);
    expect(diagnostics).toMatchObject([
      ...Object.keys(saved).map((path) => ({ path, line: 3, column: 14, endColumn: 21 })),
      { rule: "invalid-syntax", message: expect.stringContaining("UTF-16") },
    ]);
  });

  test("never serves a stale result from its cache", () => {
    const project = new Sandbox({ "a.py": "from b import x\ny: int = x\n", "b.py": "x = 111\n" });
    expect(project.run(["check"]).status).toBe(0);
    expect(project.write({ "b.py": "x = '1'\n" }).run(["check"]).status).toBe(1);
    expect(project.write({ "b.pyi": "x: int\n" }).run(["check"]).status).toBe(0);
  });

  test("follows definitions deeper than Node's stack, alike on any number of threads", () => {
    const files = Object.fromEntries(
      Array.from({ length: 1500 }, (_, i) => [
        `m${i}.py`,
        `from m${i + 1} import x as y\nx = y\n${i % 100 ? "" : "z: str = x\n"}`,
      ]),
    );
    const project = new Sandbox({ ...files, "m1500.py": "x = 1\n" });
    const [one, three] = ["1", "3"].map((threads) =>
      project.json(["check", "--no-cache", "--threads", threads]),
    );
    expect(one.diagnostics.map(({ rule }) => rule)).toEqual(Array(15).fill("invalid-assignment"));
    expect(three).toEqual(one);
  });

  test.each([
    [[], {}, false],
    [[], { FORCE_COLOR: "1" }, true],
    [[], { FORCE_COLOR: "1", NO_COLOR: "1" }, false],
    [["--color", "always"], {}, true],
  ])("into a pipe, with %j and %j, has colours: %s", (args, env, expected) => {
    expect(
      new Sandbox({ "a.py": WRONG }).run(["check", ...args], { env }).stdout.includes("\x1b["),
    ).toBe(expected);
  });
});

describe("diff", () => {
  const change = () =>
    Sandbox.repository({
      "lib.py": "def f(): ...\n",
      "a, b.py": `from lib import f\n${WRONG}f()\n`,
      "c.py": "",
    }).write({ "lib.py": "def f(a): ...\n" });
  const format = (name) => change().run(["diff", "--base", "main", "--output-format", name]);

  test("as JSON", () => {
    const { stdout, status } = format("json");
    expect(JSON.parse(stdout)).toMatchObject({
      verdict: "fail",
      new: [{ path: "a, b.py", line: 3, column: 1, rule: "missing-argument", severity: "error" }],
      fixed: [],
      checked: 2,
      total: 3,
    });
    expect(status).toBe(1);
  });

  test("as workflow commands", () => {
    const title = /^::error title=Typegate \(missing-argument\),/;
    const rest = /file=a%2C b\.py,line=3,endLine=3,col=1,endColumn=4::.+\n1 blocking, 0 advisory /;
    expect(format("github").stdout).toMatch(new RegExp(title.source + rest.source));
  });

  test("as Markdown", () => {
    expect(format("markdown").stdout).toMatch(
      /^## 1 blocking, 0 advisory\n[^]*does not touch\n\n`a, b\.py:3`/,
    );
  });

  test("as SARIF that its schema accepts, as is that of check", () => {
    const validate = new Ajv({ schemaId: "auto" })
      .addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"))
      .compile(require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json"));
    const logs = [format("sarif"), change().run(["check", "--output-format", "sarif"])].map(
      ({ stdout }) => JSON.parse(stdout),
    );
    for (const log of logs) expect([validate(log), validate.errors]).toEqual([true, null]);
    expect(logs.map(({ runs }) => runs[0].results.length)).toEqual([1, 2]);
    logs[0].runs[0].results[0].level = "fatal";
    expect(validate(logs[0])).toBe(false);
  });

  test("in a shallow clone says what to fetch", () => {
    const origin = change().commit();
    const clone = new Sandbox();
    clone.git(
      "clone",
      "-q",
      "--depth=1",
      "--no-single-branch",
      pathToFileURL(origin.path).href,
      ".",
    );
    expect(clone.run(["diff", "--base", "origin/main"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("git fetch --unshallow"),
    });
    expect(clone.run(["diff", "--base", "main"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Did you mean origin/main?"),
    });
  });
});

test.each([
  [["check", "nowhere"], "nowhere does not exist"],
  [["check", "--python", "."], "has no site-packages"],
  [["check", "--python-version", "4"], "is not supported"],
  [["check", "--output-format", "xml"], "Allowed choices"],
  [["diff", "--staged", "--head", "topic"], "cannot be used with"],
  [["diff", "--base", "main"], "Cannot read a git repository"],
  [["explain", "missing-arg"], "did you mean `missing-argument`?"],
])("%j cannot run, and says why", (args, message) => {
  expect(new Sandbox().run(args)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("explain and --version", () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(new Sandbox().run(["--version"])).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(new Sandbox().run(["explain", "deprecated"]).stdout).toMatch(
    /^deprecated \(default: warn\)\n[^]*# error: \[deprecated\]/,
  );
});

test.each([true, false])(
  "progress is shown on a terminal only (%s), once a run is long",
  async (isTTY) => {
    let written = "";
    const progress = new Progress(700, { isTTY, write: (text) => (written += text) }, "xterm");
    progress.show(1, 4);
    await new Promise((resolve) => setTimeout(resolve, 800));
    progress.show(2, 4);
    progress.clear();
    expect(written.match(/\d\/4 files.*/s)?.[0]).toBe(isTTY ? "2/4 files\r\x1b[K" : undefined);
  },
);

test("the settings' schema accepts the manual's example, and no unknown rule or key", () => {
  const validate = new Ajv().compile(JSON.parse(new Sandbox().run(["schema"]).stdout));
  const example = parse(/```toml\n([^]*?)```/.exec(readFileSync("docs/settings.md", "utf8"))[1])
    .tool.typegate;
  expect(
    [
      example,
      { rules: { nonsense: "warn" } },
      { gate: { "fail-on": "always" } },
      { gates: {} },
    ].map((settings) => validate(settings)),
  ).toEqual([true, false, false, false]);
});
