/** Has the real App check the sample pull request on a stand-in GitHub. */
import { PullRequest } from "../test/support/github/activity.js";
import type { StoredRun } from "../test/support/github/state.js";
import { Deployment } from "../test/support/server/deployment.js";
import { CHANGE, MAIN } from "./sample.js";

/** Resolves to the check run that the App posted. */
export async function checkSample(log: (line: string) => void): Promise<StoredRun> {
  const deployment = await Deployment.create();
  try {
    await deployment.serve();
    const { url, github } = deployment;
    log(`Typegate is listening on ${url}, and a stand-in GitHub on http://${github.host}.`);
    const repository = github.createRepository(MAIN, { name: "shop" });
    log("acme/shop has an old type error in shop/legacy.py.");
    const changed = Object.keys(CHANGE).join(" and ");
    log(`Pull request #1 adds a parameter to total(), and changes only ${changed}.`);
    return await deployment.verdict(new PullRequest(repository, CHANGE));
  } finally {
    await deployment.stop();
  }
}
