/**
 * Unpacks one wheel with uv or pip. Neither is asked to resolve dependencies, because a wheel's
 * metadata can name a URL, and what comes from a URL would be built.
 */
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { devNull } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import type { PythonVersion } from "../../checker/modules/python-version.js";
import { inheritedVariables } from "../system/child-variables.js";
import { hasCode, isDiskFull } from "../system/failure.js";

export interface Installer {
  readonly tool: "uv" | "pip";
  /** Absent for the tool's default. */
  readonly indexUrl: string | undefined;
}

/** `no-wheel` is the index's answer. `failed` is the lack of one. */
export type Unpacked = "unpacked" | "no-wheel" | { readonly failed: string };

/** A name and a version, and nothing that either tool could take for a path, a URL or an option. */
const REQUIREMENT = /^[a-z\d][a-z\d-]*((===?|~=|!=|<=?|>=?)[\w.!+*-]+(,(?=[=~!<>])|$))*$/;
const NO_WHEEL = /No solution found|No matching distribution/;
/** pip reports an index that fails as one that lacks the package. Only its log tells them apart. */
const UNANSWERED = /Could not fetch URL \S+ (?!404).*/;

export function chooseTool(): Installer["tool"] {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.some((folder) => ["uv", "uv.exe"].some((name) => existsSync(join(folder, name))))
    ? "uv"
    : "pip";
}

/** Unpacks into `scratch/site`. All else that the tool writes also stays in `scratch`. */
export async function unpackWheel(
  { tool, indexUrl }: Installer,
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
            "2",
          ],
        ];
  // The index's URL can hold a password, so it is no argument.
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
    const unanswered = UNANSWERED.exec(
      await readFile(join(scratch, "pip.log"), "utf8").catch(() => ""),
    )?.[0];
    if (NO_WHEEL.test(stderr) && !unanswered) return "no-wheel";
    return {
      failed: (unanswered ?? stderr)
        .replace(/\/\/[^/\s]*@/g, "//")
        .trim()
        .slice(-1000),
    };
  }
}
