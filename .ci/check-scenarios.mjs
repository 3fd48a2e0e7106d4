// Runs the outside scenarios. Each must get its expected verdict, and enough of the working
// programs must get no error at all.
import { spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** For each suite, the least number of working programs that get no error at all. */
const SILENT = { "pull-requests": 0, verdicts: 0, projects: 0, crashes: 3, "working-code": 31 };

// The tool does nothing when it is run through a symbolic link.
const tool = realpathSync("../shared/tools/pull-requests.mjs");
// One daemon runs them all, so nothing that a scenario leaves in it may change the next.
const runtime = mkdtempSync(join(tmpdir(), "typegate-"));
const env = { ...process.env, TYPEGATE_DAEMON: "1", XDG_RUNTIME_DIR: runtime };
for (const [suite, floor] of Object.entries(SILENT)) {
  const { stdout, stderr, status } = spawnSync(process.execPath, [tool, suite], {
    env,
    encoding: "utf8",
  });
  const silent = Number(/; (\d+) of the \d+ with working code/.exec(stdout)?.[1] ?? 0);
  const holds = status === 0 && silent >= floor;
  console.log(`${holds ? "ok" : "BELOW THE FLOOR"}: ${suite}: ${(stdout + stderr).trim()}`);
  if (!holds) process.exitCode = 1;
}
spawnSync(process.execPath, ["dist/cli.js", "daemon", "stop"], { env });
rmSync(runtime, { recursive: true });
