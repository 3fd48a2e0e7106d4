/**
 * npm run bench:faults -- [--seed N] [--events N] [--repositories N] [--requests-per-kill N]
 *   [--queue spool|redis]
 * npm run bench:faults -- --stored-by CHECKOUT [--queue spool|redis]
 */
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { hasRedis } from "../../test/support/server/processes.js";
import { runChaos, type Plan } from "./chaos.js";
import { printRecords } from "../report.js";
import { runUpgrade } from "./upgrade.js";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    events: { type: "string", default: "300" },
    repositories: { type: "string", default: "20" },
    "requests-per-kill": { type: "string", default: "100" },
    "stored-by": { type: "string" },
    queue: { type: "string" },
  },
});
const queues = (["spool", "redis"] as const).filter((queue) => (values.queue ?? queue) === queue);
if (queues.length === 0) throw new Error("--queue is spool or redis.");
if (queues.includes("redis") && !hasRedis())
  throw new Error("redis-server is not on the PATH. Install it, or give --queue spool.");

async function underFaults(queue: Plan["queue"]): Promise<{ problems: string[] }> {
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
  const record = { ...plan, ...counts, verdicts: verdicts.join(", ") };
  return { ...record, problems };
}

const records = [];
for (const queue of queues) {
  const checkout = values["stored-by"];
  const { problems, ...counts } = await (checkout
    ? runUpgrade(queue, resolve(checkout))
    : underFaults(queue));
  for (const problem of problems) console.error(`${queue}: ${problem}`);
  if (problems.length > 0) process.exitCode = 1;
  records.push({ queue, ...counts, problems: problems.length });
}
printRecords(records);
