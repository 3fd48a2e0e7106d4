import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { lockDirectory } from "../../app/system/directory-lock.js";

function scratch() {
  const directory = mkdtempSync(join(tmpdir(), "typegate-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  return directory;
}

test("of many that ask at once, one gets the lock, and another after it lets go", async () => {
  const directory = scratch();
  for (let round = 0; round < 20; round++) {
    const tries = Array.from({ length: 8 }, () => lockDirectory(directory));
    const unlocks = (await Promise.all(tries)).filter(Boolean);
    expect(unlocks).toHaveLength(1);
    await unlocks[0]();
  }
});

test("the lock of a process that is killed is free at once", async () => {
  const directory = scratch();
  const contents = `import { lockDirectory } from "./app/system/directory-lock.ts";
    globalThis.unlock = await lockDirectory(process.argv[1]);
    console.log("locked");
    setInterval(() => {}, 1000);`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    write: false,
  }).outputFiles;
  const owner = spawn(process.execPath, ["--input-type=module", "--eval", text, directory]);
  onTestFinished(() => void owner.kill("SIGKILL"));
  await once(owner.stdout, "data");
  expect(await lockDirectory(directory)).toBeUndefined();

  owner.kill("SIGKILL");
  await once(owner, "exit");
  const unlock = await lockDirectory(directory);
  expect(unlock).toBeDefined();
  await unlock();
});
