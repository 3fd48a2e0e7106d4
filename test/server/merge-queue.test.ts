import { expect, test } from "vitest";
import { PullRequest, rerun } from "../support/github/activity.js";
import type { Deployment } from "../support/server/deployment.js";
import { places, UNTIDY_PROJECT } from "../support/server/scenes.js";
import { sharedServer } from "./shared.js";

let app: Deployment;
sharedServer((deployment) => (app = deployment));

const LABELLED = { labels: ["typegate-accept"] };
const broken = (name, options = {}) => [{ [`${name}.py`]: `undefined_${name}\n` }, options];
const sound = (name, options = {}) => [{ [`${name}.py`]: "" }, options];

/** Each entry on top of the one before. */
function queueOf(...entries) {
  const repository = app.github.createRepository(UNTIDY_PROJECT);
  let parent = repository.tip("main");
  const groups = entries.map(([files, options]) => {
    const group = new PullRequest(repository, files, options).enqueue(files, parent);
    parent = group.headSha;
    return group;
  });
  const verdict = async (webhook = groups.at(-1).requested) => {
    await app.settle(webhook);
    const run = app.latestRun(repository, parent);
    return [run.conclusion, ...places(run).sort()].join(" ");
  };
  return { repository, groups, verdict };
}

test("an entry fails behind a broken one, and passes once that has merged", async () => {
  const { repository, groups, verdict } = queueOf(broken("a"), sound("b"));
  expect(await verdict()).toBe("failure a.py:1");
  const again = () => verdict(rerun(repository, app.latestRun(repository, groups[1].headSha)));
  expect(await again()).toBe("failure a.py:1");
  repository.commitOn("main", {}, groups[0].headSha);
  expect(await again()).toBe("success");
});

test.each([
  ["the only entry", [broken("a", LABELLED)], "neutral a.py:1"],
  ["an entry ahead", [broken("a", LABELLED), sound("b")], "neutral a.py:1"],
  ["an entry ahead, but no later one", [broken("a", LABELLED), broken("b")], "failure b.py:1"],
  ["the last entry, but no earlier one", [broken("a"), broken("b", LABELLED)], "failure a.py:1"],
  [
    "an entry in the middle, even if a later one moves them",
    [broken("a"), broken("b", LABELLED), [{ "b.py": null, "c.py": "\nundefined_b\n" }, {}]],
    "failure a.py:1",
  ],
])("a label accepts the errors of %s", async (_, entries, expected) => {
  expect(await queueOf(...entries).verdict()).toBe(expected);
});

test("an entry ahead cannot change the gate for those behind it", async () => {
  const off = [{ "typegate.toml": '[rules]\nunresolved-reference = "ignore"\n' }, LABELLED];
  expect(await queueOf(off, broken("b")).verdict()).toBe("failure b.py:1");
});
