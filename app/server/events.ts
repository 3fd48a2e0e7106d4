/** Which webhooks matter, and the task that each one becomes. */
import type { Context } from "probot";
import { parseQueueBranch } from "../github/merge-queue.js";
import { isAcceptLabel, pullStateOf } from "../github/pulls.js";
import { parseIdentity } from "../github/run-identity.js";
import type { GitHubRepository, Task } from "../queue/job.js";
import { rerunTask } from "../queue/subjects.js";

export const EVENTS = [
  "pull_request.opened",
  "pull_request.reopened",
  "pull_request.synchronize",
  "pull_request.edited",
  "pull_request.ready_for_review",
  "pull_request.labeled",
  "pull_request.unlabeled",
  "pull_request.closed",
  "check_run.rerequested",
  "check_suite.rerequested",
  "merge_group.checks_requested",
  "installation.deleted",
  "installation_repositories.removed",
] as const;

const MAY_INVALIDATE_PASS = new Set(["ready_for_review", "edited", "unlabeled", "reopened"]);

export type Payload = Context<(typeof EVENTS)[number]>["payload"];

export function taskOf(payload: Payload): Task | undefined {
  if (payload.action === "deleted") return { kind: "forget" };
  if (payload.action === "removed")
    return {
      kind: "forget",
      repositoryIds: payload.repositories_removed.flatMap(({ id }) => id ?? []),
    };
  if (!payload.repository) return undefined;

  const { id, name, owner, clone_url, html_url } = payload.repository;
  const repository: GitHubRepository = {
    id,
    owner: owner.login,
    name,
    cloneUrl: clone_url,
    htmlUrl: html_url ?? clone_url.replace(/\.git$/, ""),
  };

  if ("merge_group" in payload) {
    const { head_sha, base_sha, head_ref, base_ref } = payload.merge_group;
    return {
      kind: "merge-group",
      repository,
      headSha: head_sha,
      baseSha: base_sha,
      baseRef: base_ref.replace(/^refs\/heads\//, ""),
      number: parseQueueBranch(head_ref)?.number,
      force: false,
    };
  }
  if ("check_run" in payload) {
    const { head_sha, external_id } = payload.check_run;
    const identity = parseIdentity(external_id);
    return identity
      ? rerunTask(identity.subject, repository, head_sha)
      : { kind: "suite", repository, headSha: head_sha };
  }
  if ("check_suite" in payload)
    return { kind: "suite", repository, headSha: payload.check_suite.head_sha };

  if (payload.action === "edited" && !payload.changes?.base) return undefined;
  if (payload.action === "labeled" && !isAcceptLabel(payload.label?.name)) return undefined;
  // A label that is deleted from the repository is not named, so it may be ours.
  if (payload.action === "unlabeled" && payload.label && !isAcceptLabel(payload.label.name))
    return undefined;
  const seen = {
    ...pullStateOf(payload.pull_request),
    before: payload.action === "synchronize" ? payload.before : undefined,
  };
  return {
    kind: "pull",
    repository,
    headSha: seen.headSha,
    number: payload.pull_request.number,
    seen,
    force: payload.action === "reopened",
    ...(MAY_INVALIDATE_PASS.has(payload.action) && { withdraw: true }),
  };
}

/** These only warm the cache, so one that is missed is not asked for again. */
export const WARM_UP_EVENTS = [
  "push",
  "installation.created",
  "installation_repositories.added",
] as const;

/** More would push each other out of the cache. The others are warmed by their next push. */
const MAX_WARM_UPS = 50;

export function warmUpsOf(payload: Context<(typeof WARM_UP_EVENTS)[number]>["payload"]): Task[] {
  const listed =
    "ref" in payload
      ? [payload.repository].filter(
          ({ default_branch }) => payload.ref === `refs/heads/${default_branch}`,
        )
      : payload.action === "added"
        ? payload.repositories_added
        : (payload.repositories ?? []);
  return listed.slice(0, MAX_WARM_UPS).map(({ id, name, full_name }) => ({
    kind: "warm-up",
    repository: { id, name, owner: full_name.slice(0, full_name.indexOf("/")) },
  }));
}
