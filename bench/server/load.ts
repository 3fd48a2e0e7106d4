/**
 * `npm run bench:load -- [--jobs N] [--queue spool|redis]`
 *
 * Keeps every worker busy with small pull requests. Measures how long a webhook waits for its
 * answer, beside a ping of the same server, and the memory of each process as the jobs go by.
 */
import { execFileSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { PullRequest } from "../../test/support/github/activity.js";
import { Deployment } from "../../test/support/server/deployment.js";
import { until } from "../../test/support/server/processes.js";
import { BREAKING, errors, PROJECT } from "../../test/support/server/scenes.js";
import { printRecords, quantile } from "../report.js";

const { values } = parseArgs({
  options: { jobs: { type: "string", default: "1000" }, queue: { type: "string" } },
});
const JOBS = Number(values.jobs);
const CONCURRENCY = availableParallelism();
const BACKLOG = 4 * CONCURRENCY;

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

function residentMegabytes(pids: readonly unknown[]): number {
  const sizes = execFileSync("ps", ["-o", "rss=", "-p", pids.join(",")], { encoding: "utf8" })
    .trim()
    .split("\n");
  return Math.round(sizes.reduce((sum, size) => sum + Number(size), 0) / 1024);
}

for (const queue of ["spool", "redis"].filter((name) => (values.queue ?? name) === name)) {
  const app = await Deployment.create({ TYPEGATE_CONCURRENCY: `${CONCURRENCY}` });
  try {
    // The commits are made first, because making them blocks the thread that keeps the time.
    const repositories = Array.from({ length: 20 }, (_, i) =>
      app.github.createRepository(PROJECT, { installation: 1 + (i % 4) }),
    );
    const pulls = Array.from({ length: Math.ceil(JOBS / 20) }, (_, round) =>
      repositories.map(
        (repository) =>
          new PullRequest(repository, {
            ...BREAKING,
            "new.py": `# ${repository.id} ${round}\n${errors(5)}`,
          }),
      ),
    )
      .flat()
      .slice(0, JOBS);
    if (queue === "redis") await app.redis();
    const server = await app.serve();
    const runner = queue === "redis" ? await app.worker() : server;
    const done = (): number => app.github.runs.filter(({ conclusion }) => conclusion).length;

    const acknowledgements: number[] = [];
    const pings: number[] = [];
    const memory: Record<string, number>[] = [];
    const total = await milliseconds(async () => {
      for (const [i, pull] of pulls.entries()) {
        await until("room in the queue", () => i - done() < BACKLOG);
        const isBusy = i - done() >= CONCURRENCY;
        const answer = await milliseconds(() => app.send(pull.opened));
        if (isBusy) acknowledgements.push(answer);
        if (isBusy)
          pings.push(await milliseconds(async () => (await fetch(`${app.url}/ping`)).text()));
        if ((i + 1) % Math.ceil(JOBS / 10) === 0)
          memory.push({
            jobs: i + 1,
            "App processes, MB": residentMegabytes([server.process.pid, runner.process.pid]),
            "checker processes, MB": residentMegabytes(
              runner.logged("Checker started").map(({ checker }) => checker),
            ),
          });
      }
      await app.settle();
    });
    const wrong = app.github.runs.filter(({ title }) => title !== "6 blocking, 0 advisory").length;
    if (wrong > 0 || done() !== JOBS)
      throw new Error(`${done()} of ${JOBS} runs were completed, ${wrong} of them wrongly.`);

    printRecords([
      {
        queue,
        "jobs at a time": CONCURRENCY,
        "jobs a minute": Math.round((JOBS / total) * 60_000),
        "webhooks while busy": acknowledgements.length,
        "median, ms": quantile(acknowledgements, 0.5).toFixed(1),
        "p99, ms": quantile(acknowledgements, 0.99).toFixed(1),
        "p99 of /ping, ms": quantile(pings, 0.99).toFixed(1),
        ratio: (quantile(acknowledgements, 0.99) / quantile(pings, 0.99)).toFixed(1),
      },
    ]);
    printRecords(memory);
  } finally {
    await app.stop();
  }
}
