import { afterAll, afterEach, beforeAll, onTestFinished } from "vitest";
import { Deployment } from "../support/server/deployment.js";
import type { Variables } from "../support/server/processes.js";

/** One server for the tests of a file, each of which makes a repository of its own. */
export function sharedServer(assign: (deployment: Deployment) => void, variables?: Variables) {
  let deployment: Deployment;
  beforeAll(async () => {
    deployment = await Deployment.create(variables);
    assign(deployment);
    await deployment.serve();
  });
  afterEach(() => {
    deployment.github.intercept = () => undefined;
    deployment.github.quirks = {};
  });
  afterAll(() => deployment.stop());
}

/** A stand-in GitHub for one test, with no process started yet. */
export async function ownDeployment(variables?: Variables) {
  const deployment = await Deployment.create(variables);
  onTestFinished(() => deployment.stop());
  return deployment;
}
