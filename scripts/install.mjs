// Installs the dependencies if they are missing, so that one command works in a fresh clone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const root = new URL("..", import.meta.url);
const isInstalled = ["esbuild", "pyright", "vitest"].every((name) =>
  existsSync(new URL(`node_modules/${name}`, root)),
);
// Installing from a git URL with `--global`, as pre-commit does, npm passes that flag on to this.
if (!isInstalled)
  execSync("npm ci --include=dev --ignore-scripts --global=false", {
    cwd: root,
    stdio: ["ignore", process.stderr, process.stderr],
  });
