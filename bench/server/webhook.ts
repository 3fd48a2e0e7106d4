/**
 * `npm run bench:webhook -- [--runs N] [PACKAGE...]`
 *
 * The parts of the time from a webhook to its completed run on a warm server, beside a warm
 * `typegate diff` of the same commits. Neither has third-party types. Every push is a new commit.
 */
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { PullRequest } from "../../test/support/github/activity.js";
import type { HostedRepository } from "../../test/support/github/repository.js";
import { Deployment } from "../../test/support/server/deployment.js";
import { ROOT, until } from "../../test/support/server/processes.js";
import { prepare, pythonFiles } from "../corpus.js";
import { EDITED, EDITS } from "../edits.js";
import { printRecords, quantile } from "../report.js";

const { values, positionals } = parseArgs({
  options: { runs: { type: "string", default: "7" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => !EDITED[name]);
if (unknown)
  throw new Error(
    `There is no edit for ${unknown}. Choose from ${Object.keys(EDITED).join(", ")}.`,
  );

function timeDiff(app: Deployment, repository: HostedRepository, head: string): number {
  const start = performance.now();
  const env = { PATH: process.env.PATH, HOME: app.directory };
  const { status, stderr } = spawnSync(
    process.execPath,
    [join(ROOT, "dist/cli.js"), "diff", "--no-daemon", "--base", "main", "--head", head],
    { cwd: repository.directory, env, stdio: ["ignore", "ignore", "pipe"] },
  );
  if (status !== 0 && status !== 1) throw new Error(stderr.toString());
  return performance.now() - start;
}

async function timePush(
  app: Deployment,
  pull: PullRequest,
  files: Record<string, string>,
): Promise<Record<string, number>> {
  const webhook = pull.push(files);
  const start = performance.now();
  await app.send(webhook);
  const line = await until(
    "the job",
    () => app.server.logs.find(({ msg, delivery }) => msg === "Job" && delivery === webhook.guid),
    900_000,
  );
  const { completedAt, summary } = app.latestRun(pull.repository, pull.head);
  if (line.result !== "done" || completedAt === undefined)
    throw new Error(`The check did not run: ${summary}`);
  const {
    prepare: before = 0,
    fetch = 0,
    check = 0,
    publish = 0,
  } = line.milliseconds as Record<string, number>;
  const total = completedAt - start;
  return {
    files: Number(app.server.logged("Compared").at(-1)?.checked),
    total,
    API: before + publish,
    fetch,
    check,
    // The stand-in completes the run just before the App hears so.
    "webhook and queue": Math.max(0, total - before - publish - fetch - check),
    "typegate diff": timeDiff(app, pull.repository, pull.head),
  };
}

const records = [];
for (const { name, folder } of prepare(
  positionals.length > 0 ? positionals : Object.keys(EDITED),
)) {
  const app = await Deployment.create();
  try {
    await app.serve();
    const [path = "", target = ""] = EDITED[name] ?? [];
    const files = Object.fromEntries(
      [...pythonFiles(folder), "pyproject.toml"].map((file) => [
        file,
        readFileSync(join(folder, file)),
      ]),
    );
    const pull = new PullRequest(
      app.github.createRepository(files, { name: `${name}-project` }),
      {},
    );
    let pushes = 0;
    for (const [kind, edit] of Object.entries(EDITS)) {
      const push = (): Promise<Record<string, number>> =>
        timePush(app, pull, { [path]: edit(String(files[path]), target, ++pushes) });
      const first = await push();
      const samples: Record<string, number>[] = [];
      for (let run = 0; run < Number(values.runs); run++) samples.push(await push());
      const median = (part: string): number =>
        Math.round(
          quantile(
            samples.map((sample) => sample[part] ?? NaN),
            0.5,
          ),
        );
      records.push({
        edit: `${kind} in ${name}`,
        "first push": Math.round(first.total ?? NaN),
        ...Object.fromEntries(Object.keys(first).map((part) => [part, median(part)])),
        "(total - API - fetch) / diff": (
          (median("total") - median("API") - median("fetch")) /
          median("typegate diff")
        ).toFixed(2),
      });
    }
  } finally {
    await app.stop();
  }
}
console.log(`Milliseconds, medians of ${values.runs} pushes after the first.\n`);
printRecords(records);
