/**
 * npm run bench:faults -- [--seed N] [--events N] [--repositories N] [--requests-per-kill N]
 *   [--queue spool|redis]
 */
import { parseArgs } from "node:util";
import { hasRedis } from "../../test/support/server/processes.js";
import { runChaos } from "./chaos.js";
import { printRecords } from "./report.js";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    events: { type: "string", default: "300" },
    repositories: { type: "string", default: "20" },
    "requests-per-kill": { type: "string", default: "100" },
    queue: { type: "string" },
  },
});
const queues = (["spool", "redis"] as const).filter((queue) => (values.queue ?? queue) === queue);
if (queues.length === 0) throw new Error("--queue is spool or redis.");
if (queues.includes("redis") && !hasRedis())
  throw new Error("redis-server is not on the PATH. Install it, or give --queue spool.");

const records = [];
for (const queue of queues) {
  const plan = {
    queue,
    seed: Number(values.seed),
    events: Number(values.events),
    repositories: Number(values.repositories),
    requestsPerKill: Number(values["requests-per-kill"]),
  };
  const { problems, expected, ...counts } = await runChaos({
    ...plan,
    takeoverSeconds: 15,
    onProgress: (text) => console.error(`${queue}: ${text}`),
  });
  const verdicts = Object.entries(expected).map(([conclusion, count]) => `${count} ${conclusion}`);
  for (const problem of problems) console.error(`${queue}: ${problem}`);
  if (problems.length > 0) process.exitCode = 1;
  records.push({ ...plan, ...counts, verdicts: verdicts.join(", "), problems: problems.length });
}
printRecords(records);
