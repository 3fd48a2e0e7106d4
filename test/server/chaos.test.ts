import { expect, test } from "vitest";
import { runChaos } from "../../bench/server/chaos.js";
import { hasRedis } from "../support/server/processes.js";

for (const queue of ["spool", "redis"] as const)
  test.skipIf(queue === "redis" && !hasRedis())(
    `on the ${queue} queue, every head ends with the right verdict despite kills and faults`,
    { timeout: 300_000 },
    async () => {
      const report = await runChaos({
        queue,
        seed: 7,
        events: 20,
        repositories: 3,
        requestsPerKill: 120,
        takeoverSeconds: 4,
      });
      expect(report.problems).toEqual([]);
      expect(report.kills).toBeGreaterThan(0);
      expect(report.faults).toBeGreaterThan(0);
    },
  );
