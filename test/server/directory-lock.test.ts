import { mkdtempSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { lockDirectory } from "../../app/system/directory-lock.js";

test.each([[["lock"]], [["lock", "lock.next"]]])(
  "of many that find the abandoned files %j, one gets the lock",
  async (abandoned) => {
    const directory = mkdtempSync(join(tmpdir(), "typegate-"));
    onTestFinished(() => rmSync(directory, { recursive: true }));
    for (let round = 0; round < 20; round++) {
      for (const name of abandoned) {
        writeFileSync(join(directory, name), "1 another-host");
        utimesSync(join(directory, name), 0, 0);
      }
      const tries = [];
      for (let i = 0; i < 8; i++) {
        tries.push(lockDirectory(directory));
        await setImmediate();
      }
      const unlocks = (await Promise.all(tries)).filter(Boolean);
      expect(unlocks).toHaveLength(1);
      await unlocks[0]();
      expect(readdirSync(directory)).toEqual([]);
    }
  },
);
