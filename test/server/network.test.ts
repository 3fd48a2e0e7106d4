import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { readConfig } from "../../app/server/config.js";
import { PullRequest } from "../support/github/activity.js";
import { GHE_COM_HOST } from "../support/github/proxy.js";
import { BREAKING, CREATE_RUN, inject, places, PROJECT } from "../support/server/scenes.js";
import { ownDeployment } from "./shared.js";

test.skipIf(spawnSync("openssl", ["version"]).status !== 0)(
  "a ghe.com host is reached through an HTTPS proxy, by the API and by git",
  async () => {
    const app = await ownDeployment();
    const { tunnels } = await app.behindProxy();
    await app.serve();
    const pull = new PullRequest(app.github.createRepository(PROJECT), BREAKING);
    expect(places(await app.verdict(pull))).toEqual(["caller.py:3"]);
    expect(new Set(tunnels)).toEqual(new Set([`api.${GHE_COM_HOST}:443`, `${GHE_COM_HOST}:443`]));
  },
);

test("GHE_HOST decides where the API is, and where git may send a token", async () => {
  const { variables } = await ownDeployment({ GHE_PROTOCOL: "https" });
  const addresses = (GHE_HOST) => {
    const { apiUrl, gitOrigin } = readConfig({ ...variables, GHE_HOST }, "serve");
    return `${apiUrl} ${gitOrigin}`;
  };
  expect([undefined, "acme.ghe.com", "api.acme.ghe.com", "ghe.com.example"].map(addresses)).toEqual(
    [
      "https://api.github.com https://github.com",
      "https://api.acme.ghe.com https://acme.ghe.com",
      "https://api.acme.ghe.com https://acme.ghe.com",
      "https://ghe.com.example/api/v3 https://ghe.com.example",
    ],
  );
});

test("with a clock hours ahead or behind, tokens are issued and a rate limit ends", async () => {
  const app = await ownDeployment();
  await app.serve();
  for (const hours of [3, -3]) {
    app.github.quirks.skewMs = hours * 3_600_000;
    const faults = inject(app.github, CREATE_RUN, "primary-limit");
    const pull = new PullRequest(app.github.createRepository(PROJECT), BREAKING);
    expect(places(await app.verdict(pull))).toEqual(["caller.py:3"]);
    expect(faults).toEqual([]);
  }
  expect(app.server.logged("A try failed")).toEqual([]);
});
