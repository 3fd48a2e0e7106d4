/** `npm run demo`: the real App and a stand-in GitHub on loopback, and one pull request. */
import { PullRequest } from "../test/support/github/activity.js";
import { Deployment } from "../test/support/server/deployment.js";
import { CHANGE, MAIN } from "./sample.js";

const deployment = await Deployment.create();
try {
  await deployment.serve();
  console.log(
    `Typegate is listening on ${deployment.url}, and a stand-in GitHub on http://${deployment.github.host}.`,
  );
  const repository = deployment.github.createRepository(MAIN, { name: "shop" });
  console.log("acme/shop has an old type error in shop/legacy.py.");
  console.log(
    `Pull request #1 adds a parameter to total(), and changes only ${Object.keys(CHANGE).join(" and ")}.`,
  );

  const run = await deployment.verdict(new PullRequest(repository, CHANGE));
  console.log(
    `\nThe check run that was posted\n\n${run.name}: ${run.conclusion}\n${run.title}\n\n${run.summary}\n\nAnnotations\n`,
  );
  for (const { path, start_line, annotation_level, title, message } of run.annotations)
    console.log(`${path}:${start_line}: ${annotation_level}: ${title}\n  ${message}`);
  // With no annotation, the App did not get as far as a verdict.
  if (run.annotations.length === 0) process.exitCode = 1;
} finally {
  await deployment.stop();
}
