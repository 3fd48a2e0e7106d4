/** Other checkers, at their default levels, with the roots and the wheels that Typegate has. */
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";

export const PEERS = ["ty", "Pyrefly", "Pyright"] as const;

export interface PeerSetup {
  /** A virtual environment with ty and Pyrefly. */
  readonly tools: string;
  /** The working tree, and a virtual environment with its wheels. */
  readonly folder: string;
  readonly environment: string;
  readonly roots: readonly string[];
  readonly version: string;
}

export function installPeers(tools: string): void {
  if (["ty", "pyrefly"].every((name) => existsSync(join(tools, "bin", name)))) return;
  execFileSync("python3", ["-m", "venv", tools]);
  execFileSync(join(tools, "bin/pip"), ["install", "--quiet", "ty", "pyrefly"]);
}

/** The peers start this environment's Python, so files that run at its start-up are left out. */
export function linkWheels(environment: string, wheels: readonly string[]): void {
  execFileSync("python3", ["-m", "venv", "--without-pip", environment]);
  const [python = ""] = readdirSync(join(environment, "lib"));
  const site = join(environment, "lib", python, "site-packages");
  mkdirSync(site, { recursive: true });
  for (const wheel of wheels)
    for (const name of readdirSync(wheel))
      if (!/^(site|user)customize\b|\.pth$/.test(name) && !existsSync(join(site, name)))
        symlinkSync(join(wheel, name), join(site, name));
}

function output(folder: string, [command = "", ...args]: readonly string[]): string {
  const run = spawnSync(command, args, { cwd: folder, encoding: "utf8", maxBuffer: Infinity });
  if (run.status !== 0 && run.status !== 1)
    throw new Error(`${command} failed: ${run.error?.message ?? run.stderr}`);
  return run.stdout;
}

export interface PyrightReport {
  generalDiagnostics: {
    file: string;
    severity: string;
    message: string;
    rule?: string;
    range: { start: { line: number } };
  }[];
}

/** The errors in `paths`, as `path:line rule`. Our settings replace the project's. */
export function peerErrors(
  peer: (typeof PEERS)[number],
  { tools, folder, environment, roots, version }: PeerSetup,
  paths: readonly string[],
): string[] {
  const settings = (name: string, text: string): string => {
    writeFileSync(join(folder, name), text);
    return name;
  };
  const searched = JSON.stringify(roots.map((root) => root || "."));
  const python = join(environment, "bin/python");
  const found = (pattern: RegExp, command: string[]): string[] =>
    [...output(folder, [...command, ...paths]).matchAll(pattern)].map(
      ([, place, rule]) => `${place} ${rule}`,
    );
  if (peer === "ty")
    return found(/^(.+?:\d+):\d+: error\[(.+?)\]/gm, [
      ...[join(tools, "bin/ty"), "check", "--output-format", "concise"],
      ...["--python", environment, "--python-version", version],
      ...["--config-file", settings("peer-ty.toml", `environment.root = ${searched}`)],
    ]);
  if (peer === "Pyrefly")
    return found(/^ERROR (.+?:\d+):.*\[([\w-]+)\]$/gm, [
      ...[join(tools, "bin/pyrefly"), "check", "--output-format", "min-text"],
      ...["--python-interpreter-path", python, "--python-version", version],
      ...["--config", settings("pyrefly.toml", `search-path = ${searched}`)],
    ]);
  const report = output(folder, [
    ...[process.execPath, resolve("node_modules/pyright/index.js"), "--outputjson"],
    ...["--pythonpath", python, "--pythonversion", version],
    "--project",
    settings(
      "peer-pyright.json",
      `{"extraPaths": ${searched}, "include": ${JSON.stringify(paths)}}`,
    ),
  ]);
  return (JSON.parse(report) as PyrightReport).generalDiagnostics
    .filter(({ severity }) => severity === "error")
    .map(({ file, range, rule }) => `${relative(folder, file)}:${range.start.line + 1} ${rule}`);
}
