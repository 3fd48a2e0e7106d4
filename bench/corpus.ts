/** The real packages that the benchmarks run on, and the peers that they run beside. */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../test/support/server/processes.js";

export interface Project {
  readonly name: string;
  readonly folder: string;
  /** Of Python, such as "3.12". */
  readonly version: string;
  readonly lines: number;
}

export type Tool = "typegate" | "ty" | "pyrefly" | "pyright" | "mypy";
export type Command = [program: string, ...args: string[]];

/** By distribution: the version, and the folders that it installs if they are named otherwise. */
type Packages = Readonly<Record<string, readonly [version: string, ...folders: string[]]>>;

export const WORK = process.env.TYPEGATE_BENCH_DIR ?? join(ROOT, ".cache/bench");
export const VENV = join(WORK, "venv");

export const TYPED: Packages = {
  click: ["8.5.1"],
  jinja2: ["3.1.6"],
  werkzeug: ["3.1.9"],
  flask: ["3.1.3"],
  attrs: ["26.1.0", "attr", "attrs"],
  rich: ["15.0.0"],
  httpx: ["0.28.1"],
  pydantic: ["2.14.3"],
  fastapi: ["0.163.2"],
  sqlalchemy: ["2.1.9"],
  black: ["26.10.1", "black", "blib2to3"],
  pytest: ["9.2.0", "_pytest", "pytest"],
  urllib3: ["2.8.0"],
};
export const LARGE: Packages = { sympy: ["1.14.0"], django: ["5.2"], pandas: ["3.1.1"] };
const PEERS = ["ty", "pyrefly", "mypy"];

const run = (command: string, ...args: string[]): string =>
  execFileSync(command, args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
const python = (...args: string[]): string => run(join(VENV, "bin/python"), ...args);

export const pythonFiles = (folder: string): string[] =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => /\.pyi?$/.test(path) && !path.startsWith("."))
    .sort();

/**
 * Installs what is missing, and gives each of `names` a project folder that holds only its code.
 * A name that is not listed above is installed at its newest version.
 */
export function prepare(names: readonly string[]): Project[] {
  if (!existsSync(VENV)) run(process.env.TYPEGATE_BENCH_PYTHON ?? "python3", "-m", "venv", VENV);
  const listed = { ...TYPED, ...LARGE };
  const missing = names.filter((name) => !existsSync(join(WORK, "projects", name)));
  if (missing.length)
    python(
      "-m",
      "pip",
      "install",
      "-q",
      ...PEERS,
      ...missing.map((name) => (listed[name] ? `${name}==${listed[name][0]}` : name)),
    );
  const [sitePackages = "", version = ""] = python(
    "-c",
    "import sys, sysconfig; print(sysconfig.get_path('purelib')); " +
      "print('3.%d' % sys.version_info.minor)",
  ).split("\n");
  return names.map((name) => {
    const folder = join(WORK, "projects", name);
    if (missing.includes(name)) {
      mkdirSync(folder, { recursive: true });
      const folders = listed[name]?.slice(1) ?? [];
      const tops = folders.length ? folders : [name.replaceAll("-", "_")];
      const isSource = (path: string): boolean => !/__pycache__|\/tests$|\.(so|mo|po)$/.test(path);
      for (const top of tops)
        cpSync(join(sitePackages, top), join(folder, top), { recursive: true, filter: isSource });
      // Each of these stops a tool from looking for its project further up.
      writeFileSync(
        join(folder, "pyproject.toml"),
        "[tool.ty]\n[tool.pyright]\n[tool.pyrefly]\n[tool.mypy]\n",
      );
      run("git", "-C", folder, "init", "-q", "-b", "main");
    }
    const lines = pythonFiles(folder).reduce(
      (sum, path) => sum + readFileSync(join(folder, path), "latin1").split("\n").length - 1,
      0,
    );
    return { name, folder, version, lines };
  });
}

export function prepareOne(name: string): Project {
  const [project] = prepare([name]);
  if (!project) throw new Error(`${name} could not be prepared`);
  return project;
}

function typegate(...args: string[]): Command {
  const manifest = readFileSync(join(ROOT, "package.json"), "utf8");
  const { bin } = JSON.parse(manifest) as { bin: { typegate: string } };
  return [process.execPath, join(ROOT, bin.typegate), ...args];
}

/** How each tool checks the current folder without a cache, with machine-readable output. */
export const COMMANDS: Readonly<Record<Tool, (project: Project) => Command>> = {
  typegate: ({ version }) =>
    typegate(
      "check",
      "--no-cache",
      "--python",
      VENV,
      "--python-version",
      version,
      "--output-format",
      "json",
    ),
  ty: ({ version }) => [
    join(VENV, "bin/ty"),
    "check",
    "--python",
    VENV,
    "--python-version",
    version,
    "--output-format",
    "concise",
  ],
  pyrefly: ({ version }) => [
    join(VENV, "bin/pyrefly"),
    "check",
    "--python-interpreter-path",
    join(VENV, "bin/python"),
    "--python-version",
    version,
    "--output-format",
    "min-text",
  ],
  pyright: ({ version }) => [
    process.execPath,
    join(ROOT, "node_modules/pyright/index.js"),
    "--pythonpath",
    join(VENV, "bin/python"),
    "--pythonversion",
    version,
    "--outputjson",
  ],
  mypy: ({ version }) => [
    join(VENV, "bin/mypy"),
    "--cache-dir",
    "/dev/null",
    "--check-untyped-defs",
    "--python-version",
    version,
    ".",
  ],
};

export function toolNamed(name: string): Tool {
  if (Object.hasOwn(COMMANDS, name)) return name as Tool;
  throw new Error(`There is no tool "${name}": choose from ${Object.keys(COMMANDS).join(", ")}`);
}
