/** What the server's tests share: a small project, changes to it, and ways to hold a job still. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Files } from "../github/repository.js";
import type { Fault, Seen, StandInGitHub } from "../github/stand-in.js";
import type { StoredRun } from "../github/state.js";
import { until } from "./processes.js";

export const PROJECT = {
  "lib.py": "def greet(name: str) -> str:\n    return name\n",
  "caller.py": "from lib import greet\n\ngreet('a')\n",
  "old.py": "count: int = 'old'\n",
};
/** `PROJECT` with what real repositories have besides: settings, a lock file, docs and links. */
export const UNTIDY_PROJECT: Files = {
  ...PROJECT,
  "pyproject.toml":
    '[project]\nname = "shop"\nrequires-python = ">=3.12"\n\n' +
    "[tool.typegate.gate]\nreview-comments = true\n",
  "uv.lock":
    'version = 1\n\n[[package]]\nname = "shop"\nversion = "1"\nsource = { virtual = "." }\n',
  "setup.py": "import sys\n",
  "README.md": "# Shop\n",
  "docs/index.md": { link: "../README.md" },
  "alias.py": { link: "lib.py" },
  "tools/pyproject.toml": '[project]\nname = "tools"\n',
  "tools/report.py":
    "def report() -> None:\n    print('one')\n    print('two')\n    print('three')\n",
  "vendor/kit.py": { submodule: "1".repeat(40) },
  "samples.py/notes.txt": "A folder that is named like a module.\n",
};
export const BREAKING = { "lib.py": "def greet(name: str, loud: bool) -> str:\n    return name\n" };
export const HARMLESS = { "old.py": "# A comment.\n\ncount: int = 'old'\n" };

/** A file with one error on each of `count` lines. */
export const errors = (count: number): string =>
  Array.from({ length: count }, (_, i) => `value_${i}: int = 'text ${i}'\n`).join("");

export const places = (run: StoredRun): string[] =>
  run.annotations.map(({ path, start_line }) => `${path}:${start_line}`);

export const FETCH = /info\/refs$/;
export const CREATE_RUN = /^POST .*check-runs$/;
export const UPDATE_RUN = /^PATCH .*check-runs/;

/** Holds the `nth` request that matches until `release` is called. */
export function hold(
  github: StandInGitHub,
  pattern: RegExp,
  nth = 1,
): { reached: () => Promise<unknown>; release: (fault?: Fault) => void } {
  let count = 0;
  let release: (fault?: Fault) => void = () => undefined;
  const released = new Promise<Fault | undefined>((resolve) => (release = resolve));
  github.intercept = ({ line }) => (pattern.test(line) && ++count === nth ? released : undefined);
  return { reached: () => until(`request ${nth} like ${pattern}`, () => count >= nth), release };
}

/** Gives the requests that match these faults, in order. The result holds those not yet used. */
export function inject(
  github: StandInGitHub,
  pattern: RegExp,
  ...faults: (Fault | undefined)[]
): (Fault | undefined)[] {
  github.intercept = ({ line }: Seen) => (pattern.test(line) ? faults.shift() : undefined);
  return faults;
}

export function filesUnder(directory: string): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (const entry of readdirSync(directory, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) files.set(path, readFileSync(path));
  }
  return files;
}
