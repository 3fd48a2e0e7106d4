/** An earlier release stores jobs of every kind and is killed. This build has to finish them. */
import { PullRequest, rerunAll, webhook } from "../../test/support/github/activity.js";
import { Deployment } from "../../test/support/server/deployment.js";
import { BREAKING, FETCH, HARMLESS, hold, PROJECT } from "../../test/support/server/scenes.js";
import type { Plan } from "./chaos.js";
import { LABEL } from "./team.js";

export async function runUpgrade(
  queue: Plan["queue"],
  checkout: string,
): Promise<{ stored: number; problems: string[] }> {
  const app = await Deployment.create({
    TYPEGATE_CONCURRENCY: "1",
    TYPEGATE_TAKEOVER_SECONDS: "5",
  });
  const start = (): Promise<unknown> =>
    Promise.all([app.serve(), queue === "redis" && app.worker()]);
  try {
    const redis = queue === "redis" ? await app.redis() : undefined;
    const repository = app.github.createRepository(PROJECT);
    const interrupted = new PullRequest(repository, BREAKING);
    const waiting = new PullRequest(repository, HARMLESS);
    const labelled = new PullRequest(repository, BREAKING, { labels: [LABEL] });
    const rerun = new PullRequest(repository, BREAKING);
    const ahead = interrupted.enqueue(BREAKING);
    const behind = waiting.enqueue(HARMLESS, ahead.headSha);

    app.checkout = checkout;
    await start();
    const fetch = hold(app.github, FETCH);
    await app.send(interrupted.opened);
    await fetch.reached();
    await app.send(
      waiting.opened,
      labelled.opened,
      rerunAll(repository, rerun.head),
      ahead.requested,
      behind.requested,
      webhook("installation", "deleted", 2, {}),
    );
    const depth = await app.depth();
    await Promise.all(app.children.filter((child) => child !== redis).map((child) => child.kill()));
    fetch.release();

    app.checkout = undefined;
    await start();
    await app.settle();
    const expected: [name: string, sha: string, conclusion: string][] = [
      ["the interrupted job", interrupted.head, "failure"],
      ["the waiting job", waiting.head, "success"],
      ["the labelled pull request", labelled.head, "neutral"],
      ["the re-run of a suite", rerun.head, "failure"],
      ["the first merge group", ahead.headSha, "failure"],
      ["the merge group behind it", behind.headSha, "failure"],
    ];
    const problems = expected.flatMap(([name, sha, conclusion]) => {
      const runs = app.github.runsOn(repository, sha);
      const found = runs
        .map((run) => `${run.conclusion} with ${run.annotations.length} annotations`)
        .join();
      const wanted = `${conclusion} with ${conclusion === "success" ? 0 : 1} annotations`;
      return found === wanted ? [] : `${name} should have one run, ${wanted}, and has: ${found}`;
    });
    return { stored: (depth?.waiting ?? 0) + (depth?.running ?? 0), problems };
  } finally {
    await app.stop();
  }
}
