/** Two builds are played by the one build, told to check for two versions of Python. */
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { places, Sandbox } from "../support/sandbox.js";

const BUILD = `"${process.execPath}" "${resolve("dist/cli.js")}"`;
const onPython = (version: string) => `run() { ${BUILD} "$@" --python-version ${version}; }; run`;
const CODE =
  "import distutils\nimport tomllib\nimport sys\nsize: str = sys.version_info.minor\nlen()\n";

const ecosystem = (sandbox: Sandbox, old: string, now: string, ...more: string[]) =>
  sandbox.run(["ecosystem", "--old", old, "--new", now, "--projects", "list.txt", ...more]);

test("what is added, removed and changed is reported for folders and repositories", () => {
  const url = pathToFileURL(Sandbox.repository({ "lib/a.py": CODE, "other.py": CODE }).path).href;
  const sandbox = new Sandbox({
    "it's here/a.py": CODE,
    "list.txt": `# Projects\nit's here\ngit+${url}@main#subdirectory=lib\n`,
  });
  const { stdout, status } = ecosystem(
    sandbox,
    onPython("3.10"),
    onPython("3.12"),
    "--output-format",
    "json",
  );
  const found = JSON.parse(stdout).projects.map(({ added, removed, changed, crashes }) => [
    ...[added, removed, changed].map(places),
    crashes,
  ]);
  expect(found).toEqual(
    Array(2).fill([
      ["a.py:1 unresolved-import"],
      ["a.py:2 unresolved-import"],
      ["a.py:4 invalid-assignment"],
      [],
    ]),
  );
  expect(status).toBe(0);
});

test("a build does not differ from itself", () => {
  const { stdout } = ecosystem(new Sandbox({ "p/a.py": CODE, "list.txt": "p" }), BUILD, BUILD);
  expect(stdout).toMatch(/^## No differences in 1 project\n[^]*\| `p` \| 0 \| 0 \| 0 \| \d/);
});

test("a crash, a time-out and a project that cannot be had are failures, not differences", () => {
  const sandbox = new Sandbox({ "p/a.py": CODE });
  sandbox.write({ "list.txt": `p\n${pathToFileURL(sandbox.path).href}/absent.git` });
  const { stdout, status } = ecosystem(
    sandbox,
    "echo broken >&2; exit 3;",
    "sleep 600;",
    "--timeout",
    "2",
  );
  const heading = /^## No differences in 0 projects, with 3 failures\n[^]*/;
  const failures =
    /old build: exit status 3: broken\n.*new build: no answer within 2 s\n.*could not be had/;
  expect(stdout).toMatch(new RegExp(heading.source + failures.source));
  expect(status).toBe(1);
});

test("a line that is no project is named", () => {
  expect(ecosystem(new Sandbox({ "list.txt": "\n./nowhere" }), BUILD, BUILD)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("list.txt:2"),
  });
});
