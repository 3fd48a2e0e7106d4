/**
 * Unpacks one wheel with uv or pip. Neither is asked to resolve dependencies, because a wheel's
 * metadata can name a URL, and what comes from a URL would be built.
 */
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { devNull } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import type { PythonVersion } from "../../checker/modules/python-version.js";
import { inheritedVariables } from "../system/child-variables.js";
import { backOffMs, hasCode, isDiskFull } from "../system/failure.js";

export interface Installer {
  readonly tool: "uv" | "pip";
  /** Absent for the tool's default. */
  readonly indexUrl: string | undefined;
  /** The first pause before the index is asked again. The default is one second. */
  readonly retrySeconds?: number | undefined;
}

/** `no-wheel` if the index says that it has none, and `failed` if it gave no usable answer. */
export type Unpacked = "unpacked" | "no-wheel" | { readonly failed: string };

/** A name and a version, and nothing that either tool could take for a path, a URL or an option. */
const REQUIREMENT = /^[a-z\d][a-z\d-]*((===?|~=|!=|<=?|>=?)[\w.!+*-]+(,(?=[=~!<>])|$))*$/;
const NO_WHEEL = /No solution found|No matching distribution/;
/**
 * Both tools report some failures of an index as a package that it lacks. Only pip's log, and a
 * hint that uv adds for a 401 or 403, tell them apart.
 */
const PIP_UNANSWERED = /Could not fetch URL \S+ (?!404).*/;
const UV_UNANSWERED = /An index .*(could not be queried|\b40[13] )[^]*/;
const TRIES = 3;

export function chooseTool(): Installer["tool"] {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.some((folder) => ["uv", "uv.exe"].some((name) => existsSync(join(folder, name))))
    ? "uv"
    : "pip";
}

/** Unpacks into `scratch/site`. All else that the tool writes also stays in `scratch`. */
export async function unpackWheel(
  installer: Installer,
  requirement: string,
  python: PythonVersion,
  scratch: string,
  signal: AbortSignal,
): Promise<Unpacked> {
  if (
    !REQUIREMENT.test(requirement) ||
    /\.(whl|zip|tar|t?gz|t?bz2?|t?xz|t?lz|lzma|zst)$/i.test(requirement)
  )
    return "no-wheel";
  for (let tries = 1; ; tries++) {
    const result = await runInstaller(installer, requirement, python, scratch, signal);
    if (typeof result === "string" || tries === TRIES) return result;
    for (const left of ["site", "pip.log"])
      await rm(join(scratch, left), { recursive: true, force: true });
    await sleep(backOffMs(installer.retrySeconds ?? 1, tries), undefined, { signal });
  }
}

/** One try. The tools' own retries are off, since they cover only some failures. */
async function runInstaller(
  { tool, indexUrl }: Installer,
  requirement: string,
  python: PythonVersion,
  scratch: string,
  signal: AbortSignal,
): Promise<Unpacked> {
  const common = [
    "install",
    "--target",
    join(scratch, "site"),
    "--no-deps",
    "--only-binary",
    ":all:",
    "--python-version",
    `3.${python}`,
  ];
  const [command, args] =
    tool === "uv"
      ? ["uv", ["pip", ...common, "--no-config", "--no-cache", "--no-python-downloads"]]
      : [
          "python3",
          [
            "-I",
            "-m",
            "pip",
            ...common,
            "--no-cache-dir",
            "--no-compile",
            "--no-input",
            "--log",
            "pip.log",
            "--disable-pip-version-check",
            "--retries",
            "0",
          ],
        ];
  // The index's URL can hold a password, so it is kept out of the arguments.
  const index =
    indexUrl === undefined
      ? {}
      : { UV_DEFAULT_INDEX: indexUrl, PIP_INDEX_URL: indexUrl, PIP_CONFIG_FILE: devNull };
  const certificates = process.env.SSL_CERT_FILE ? { PIP_CERT: process.env.SSL_CERT_FILE } : {};
  const env = {
    ...inheritedVariables(),
    ...index,
    ...certificates,
    HOME: scratch,
    TMPDIR: scratch,
    NO_COLOR: "1",
    UV_HTTP_RETRIES: "0",
    UV_NO_WRAP: "1",
  };
  try {
    await promisify(execFile)(command, [...args, "--", requirement], {
      cwd: scratch,
      env,
      signal,
      killSignal: "SIGKILL",
    });
    return "unpacked";
  } catch (error) {
    signal.throwIfAborted();
    if (hasCode(error, "ENOENT")) return { failed: `${command} is not on the PATH` };
    const { stderr = "" } = error as { stderr?: string };
    if (isDiskFull(stderr)) throw new Error("No space left on device", { cause: error });
    const log = await readFile(join(scratch, "pip.log"), "utf8").catch(() => "");
    const unanswered = (PIP_UNANSWERED.exec(log) ?? UV_UNANSWERED.exec(stderr))?.[0];
    if (NO_WHEEL.test(stderr) && !unanswered) return "no-wheel";
    return {
      failed: (unanswered ?? stderr)
        .replace(/\/\/[^/\s]*@/g, "//")
        .trim()
        .slice(-1000),
    };
  }
}

/** The index that the variables of uv or pip name. An empty one counts as unset. */
export function indexFromEnvironment(): string | undefined {
  const { UV_DEFAULT_INDEX, UV_INDEX_URL, PIP_INDEX_URL } = process.env;
  return UV_DEFAULT_INDEX || UV_INDEX_URL || PIP_INDEX_URL || undefined;
}
