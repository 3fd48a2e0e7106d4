/** The other tests prove something only if the stand-in refuses what GitHub refuses. */
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { PullRequest } from "../support/github/activity.js";
import { GIT_ENV } from "../support/github/repository.js";
import { PERMISSIONS } from "../support/github/stand-in.js";
import { Deployment } from "../support/server/deployment.js";
import { BREAKING, PROJECT } from "../support/server/scenes.js";

let app: Deployment;
let pull: PullRequest;
beforeAll(async () => {
  app = await Deployment.create();
  pull = new PullRequest(app.github.createRepository(PROJECT, { name: "shop" }), BREAKING);
  const good = {
    installation: 1,
    repositoryIds: [pull.repository.id],
    permissions: PERMISSIONS,
    expiresAt: Infinity,
  };
  const variants = {
    good: {},
    expired: { expiresAt: 0 },
    other: { repositoryIds: [0] },
    reader: { permissions: { contents: "read" } },
  };
  for (const [token, change] of Object.entries(variants))
    app.github.tokens.set(token, { ...good, ...change });
});
afterAll(() => app.stop());

async function post(path, body, token = "good") {
  const request = {
    method: "POST",
    headers: { authorization: `token ${token}` },
    body: JSON.stringify(body),
  };
  return (await fetch(`http://${app.github.host}/api/v3${path}`, request)).status;
}
const annotation = {
  path: "a.py",
  start_line: 1,
  end_line: 1,
  annotation_level: "failure",
  message: "m",
};
const createRun = (output = {}, fields = {}, token = "good") =>
  post(
    "/repos/acme/shop/check-runs",
    { name: "n", head_sha: pull.head, output: { title: "t", summary: "s", ...output }, ...fields },
    token,
  );

test.each([
  ["50 annotations", { annotations: Array(50).fill(annotation) }, {}, 201],
  ["51 annotations", { annotations: Array(51).fill(annotation) }, {}, 422],
  [
    "columns over two lines",
    { annotations: [{ ...annotation, end_line: 2, start_column: 1 }] },
    {},
    422,
  ],
  [
    "a long annotation title",
    { annotations: [{ ...annotation, title: "t".repeat(256) }] },
    {},
    422,
  ],
  ["a summary of too many bytes", { summary: "é".repeat(40_000) }, {}, 422],
  ["no title", { title: undefined }, {}, 422],
  ["completion without a conclusion", {}, { status: "completed" }, 422],
  ["an unknown commit", {}, { head_sha: "0".repeat(40) }, 422],
])("a run with %s", async (_, output, fields, status) => {
  expect(await createRun(output, fields)).toBe(status);
});

test("a token must be known, fresh, for the repository and with the permission", async () => {
  expect(
    await Promise.all(
      ["unknown", "expired", "other", "reader"].map((token) => createRun({}, {}, token)),
    ),
  ).toEqual([401, 401, 404, 403]);
  expect(await post("/app/installations/1/access_tokens", {})).toBe(401);
});

test("one comment outside the diff fails a review", async () => {
  const review = (...paths) =>
    post("/repos/acme/shop/pulls/1/reviews", {
      commit_id: pull.head,
      event: "COMMENT",
      body: "b",
      comments: paths.map((path) => ({ path, line: 1, side: "RIGHT", body: "b" })),
    });
  expect([await review("lib.py"), await review("lib.py", "caller.py")]).toEqual([200, 422]);
});

test("git is served only with a token", async () => {
  const list = (url) =>
    promisify(execFile)("git", ["ls-remote", url], {
      env: { ...GIT_ENV, GIT_TERMINAL_PROMPT: "0" },
    });
  await expect(list(pull.repository.cloneUrl)).rejects.toThrow(/Username/);
  expect(
    (await list(pull.repository.cloneUrl.replace("//", "//x-access-token:reader@"))).stdout,
  ).toContain("refs/pull/1/head");
});
