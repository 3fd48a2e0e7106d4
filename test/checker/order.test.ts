import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { memoryFileSystem } from "../../checker/modules/file-system.js";
import { Snapshot } from "../../checker/check/snapshot.js";

/** Checks `order` in one snapshot of `files`, with every rule on. */
function checkInOrder(files, order) {
  const snapshot = new Snapshot(memoryFileSystem(files), {
    target: { version: 13, platform: "linux" },
    roots: [""],
  });
  return Object.fromEntries(order.map((path) => [path, snapshot.check(path, { all: "error" })]));
}

function expectAnyOrderToAgree(files) {
  const paths = [...files.keys()].sort();
  const forwards = checkInOrder(files, paths);
  expect(checkInOrder(files, paths.toReversed())).toEqual(forwards);
  for (const path of paths) expect(checkInOrder(files, [path])[path]).toEqual(forwards[path]);
  return Object.values(forwards).flat();
}

test("a cycle has one result wherever it is entered", () => {
  const diagnostics = expectAnyOrderToAgree(
    new Map(
      Object.entries({
        "ping.py": `from pong import Pong
class Ping:
    def __init__(self, other: Pong):
        self.state = 1
        while self.state:
            self.state = other.state
reveal_type(Ping(Pong()).state)`,
        "pong.py": `import ping
class Pong:
    def take(self, other: "ping.Ping"):
        self.state = "ready"
        self.state = other.state
reveal_type(Pong().state)`,
        "user.py": `from pong import Pong
from ping import Ping
reveal_type([Pong().state, Ping(Pong()).state])`,
      }),
    ),
  );
  const revealed = diagnostics
    .filter(({ rule }) => rule === "revealed-type")
    .map(({ message }) => message);
  expect(revealed).toHaveLength(3);
  for (const message of revealed) expect(message).toMatch(/int \| str|str \| int/);
});

test.each(["unittest", "json"])(
  "the files of CPython's %s give the same diagnostics in any order, and alone",
  (name) => {
    const library = execFileSync(
      "python3",
      ["-c", "import sysconfig; print(sysconfig.get_path('stdlib'))"],
      { encoding: "utf8" },
    ).trim();
    const names = readdirSync(join(library, name)).filter((file) => file.endsWith(".py"));
    const diagnostics = expectAnyOrderToAgree(
      new Map(names.map((file) => [`${name}/${file}`, readFileSync(join(library, name, file))])),
    );
    expect(diagnostics.length).toBeGreaterThan(0);
    expect(diagnostics.filter(({ rule }) => rule === "internal-error")).toEqual([]);
  },
  600_000,
);

const FINDINGS = join(import.meta.dirname, "fuzz-findings");

test.each(readdirSync(FINDINGS))("the fuzzer's finding %s stays fixed", (name) => {
  const blocks = readFileSync(join(FINDINGS, name), "utf8").matchAll(
    /`(\w+\.py)`:\n\n```py\n([^]*?)```/g,
  );
  const files = new Map([...blocks].map(([, path, text]) => [path, text]));
  expect(files.size).toBeGreaterThan(0);
  expect(expectAnyOrderToAgree(files).filter(({ rule }) => rule === "internal-error")).toEqual([]);
});

test("a short fuzz run finds no crash, hang, order dependence or mismatch with CPython", () => {
  const { stdout, status } = spawnSync(
    process.execPath,
    ["scripts/run-typescript.mjs", "fuzz/main.ts", "--seed=1", "--cases=120", "--shrink-seconds=0"],
    { encoding: "utf8" },
  );
  expect(stdout).toMatch(/^120 cases .* 0 with a fault/);
  expect(status).toBe(0);
}, 600_000);
