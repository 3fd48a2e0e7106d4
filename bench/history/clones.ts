/** The listed repositories, found in a folder of clones and never written to. */
import { execFile, execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { promisify } from "node:util";

export interface ListedCommit {
  /** As `OWNER/NAME`. */
  readonly repository: string;
  readonly commit: string;
}

/** A list has a repository and a commit on each line, and `#` starts a comment. */
export function readList(path: string): ListedCommit[] {
  return readFileSync(path, "utf8")
    .split("\n")
    .map((line) => line.replace(/#.*/, "").trim().split(/\s+/))
    .flatMap(([repository, commit]) => (repository && commit ? [{ repository, commit }] : []));
}

const AUTHOR = ["-c", "user.name=Bench", "-c", "user.email=bench@example.invalid"];

export const git = (folder: string, ...args: string[]): string =>
  execFileSync("git", [...AUTHOR, ...args], {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: Infinity,
  }).trim();

function findClone(clones: string, repository: string): string {
  const names = [repository, ...["+", "-", "_", "__"].map((mark) => repository.replace("/", mark))];
  const found = [...names, basename(repository)]
    .flatMap((name) => [name, `${name}.git`, join(name, "repo")])
    .map((name) => resolve(clones, name))
    .find((folder) => ["objects", ".git"].some((part) => existsSync(join(folder, part))));
  if (!found)
    throw new Error(`${clones} has no clone of ${repository}: name it OWNER/NAME or NAME`);
  return found;
}

/** Runs `use` in a bare repository that borrows the clone's objects, and can take new commits. */
export async function withRepository<T>(
  clones: string,
  repository: string,
  use: (folder: string) => Promise<T>,
): Promise<T> {
  const clone = findClone(clones, repository);
  const folder = mkdtempSync(join(tmpdir(), "typegate-history-"));
  try {
    git(folder, "init", "--quiet", "--bare");
    const objects = resolve(clone, git(clone, "rev-parse", "--git-path", "objects"));
    writeFileSync(join(folder, "objects/info/alternates"), `${objects}\n`);
    const shallow = join(objects, "../shallow");
    if (existsSync(shallow)) writeFileSync(join(folder, "shallow"), readFileSync(shallow));
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The JSON of a command, with third-party types and no settings of ours. */
export async function runTypegate<T>(cli: string, folder: string, args: string[]): Promise<T> {
  const all = [cli, ...args, "--fetch-types", "--threads", "1", "--output-format", "json"];
  const { stdout } = await promisify(execFile)(process.execPath, all, {
    cwd: folder,
    env: { ...process.env, TYPEGATE_DAEMON: "0" },
    maxBuffer: Infinity,
  }).catch((error: unknown) => {
    const failed = error as { code?: number; stdout: string; stderr: string };
    if (failed.code !== 1) throw new Error(failed.stderr.trim(), { cause: error });
    return failed;
  });
  return JSON.parse(stdout) as T;
}
