/** A throwaway folder that can be a git repository, and the command line run in it. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

/** `null` deletes a file. */
export type Files = Record<string, string | Uint8Array | null>;

const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

export class Sandbox {
  private readonly home = realpathSync(mkdtempSync(join(tmpdir(), "typegate-")));
  readonly path = join(this.home, "work");
  readonly cache = join(this.home, "cache");

  constructor(files: Files = {}) {
    onTestFinished(() => rmSync(this.home, { recursive: true, force: true }));
    mkdirSync(this.path);
    this.write(files);
  }

  /** A repository with `base` on the branch `main`, and the branch `topic` checked out. */
  static repository(base: Files) {
    const sandbox = new Sandbox();
    sandbox.git("init", "-qb", "main");
    sandbox.commit(base).git("checkout", "-qb", "topic");
    return sandbox;
  }

  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.path, name);
      mkdirSync(dirname(path), { recursive: true });
      if (content === null) rmSync(path, { force: true });
      else writeFileSync(path, content);
    }
    return this;
  }

  git(...args: string[]) {
    const settings = [
      "user.name=Test",
      "user.email=test@example.invalid",
      "commit.gpgsign=false",
    ].flatMap((setting) => ["-c", setting]);
    return execFileSync("git", [...settings, ...args], {
      cwd: this.path,
      encoding: "utf8",
      stdio: "pipe",
    }).trim();
  }

  commit(files: Files = {}) {
    this.write(files).git("add", "-A");
    this.git("commit", "-qm", "Change", "--allow-empty");
    return this;
  }

  run(args: string[], { cwd = "", env = {} } = {}) {
    const clean = {
      VIRTUAL_ENV: "",
      CONDA_PREFIX: "",
      FORCE_COLOR: "",
      NO_COLOR: "",
      TYPEGATE_CACHE_DIR: this.cache,
    };
    return spawnSync(process.execPath, [CLI, ...args], {
      cwd: join(this.path, cwd),
      env: { ...process.env, ...clean, ...env },
      encoding: "utf8",
      maxBuffer: Infinity,
    });
  }

  json(args: string[], options = {}) {
    const { stdout, stderr, status } = this.run([...args, "--output-format", "json"], options);
    if (status === 2) throw new Error(stderr);
    return JSON.parse(stdout);
  }
}

export const places = (diagnostics: readonly { path: string; line: number; rule: string }[]) =>
  diagnostics.map(({ path, line, rule }) => `${path}:${line} ${rule}`);
