/** What people do on GitHub. Each act changes the state, and returns its webhook undelivered. */
import { randomUUID } from "node:crypto";
import type { Files, HostedRepository, Pull } from "./repository.js";
import { runJson } from "./rest.js";
import type { StoredRun, Webhook } from "./state.js";

export function webhook(
  event: string,
  action: string,
  installation: number,
  rest: object,
): Webhook {
  return {
    guid: randomUUID(),
    event,
    payload: { action, installation: { id: installation }, ...rest },
  };
}

const about = (
  repository: HostedRepository,
  event: string,
  action: string,
  rest: object,
): Webhook =>
  webhook(event, action, repository.installation, { repository: repository.json(), ...rest });

export interface PullOptions {
  base?: string;
  draft?: boolean;
  fork?: boolean;
  labels?: string[];
}

export class PullRequest {
  readonly state: Pull;
  readonly opened: Webhook;

  /** `change` is files to commit on top of the base, or a commit that exists. */
  constructor(
    readonly repository: HostedRepository,
    change: Files | string,
    { base = "main", draft = false, fork = false, labels = [] }: PullOptions = {},
  ) {
    const number = repository.pulls.size + 1;
    const head =
      typeof change === "string"
        ? change
        : repository.commit(change, repository.tip(base), `refs/pull/${number}/head`);
    this.state = { number, head, base, draft, fork, labels, state: "open", updatedAt: Date.now() };
    repository.pulls.set(number, this.state);
    this.opened = this.change("opened", {});
  }

  get head(): string {
    return this.state.head;
  }

  /** With a commit in place of files, refs/pull/N/head stays behind, as it can on GitHub. */
  push(change: Files | string): Webhook {
    const before = this.head;
    const head =
      typeof change === "string"
        ? change
        : this.repository.commit(change, before, `refs/pull/${this.state.number}/head`);
    return this.change("synchronize", { head }, { before, after: head });
  }

  label(name: string): Webhook {
    return this.change("labeled", { labels: [...this.state.labels, name] }, { label: { name } });
  }

  unlabel(name: string): Webhook {
    return this.change(
      "unlabeled",
      { labels: this.state.labels.filter((other) => other !== name) },
      { label: { name } },
    );
  }

  /** The label is deleted from the repository, and the event does not name it. */
  loseLabel(name: string): Webhook {
    return this.change("unlabeled", {
      labels: this.state.labels.filter((other) => other !== name),
    });
  }

  retarget(base: string): Webhook {
    return this.change(
      "edited",
      { base },
      { changes: { base: { ref: { from: this.state.base } } } },
    );
  }

  retitle(): Webhook {
    return this.change("edited", {}, { changes: { title: { from: "Before" } } });
  }

  markReady(): Webhook {
    return this.change("ready_for_review", { draft: false });
  }

  close(): Webhook {
    return this.change("closed", { state: "closed" });
  }

  reopen(): Webhook {
    return this.change("reopened", { state: "open" });
  }

  /** Enters the merge queue, as `files` committed on top of `baseSha`. */
  enqueue(
    files: Files,
    baseSha = this.repository.tip(this.state.base),
  ): { headSha: string; requested: Webhook } {
    const { base, number } = this.state;
    const headRef = `refs/heads/gh-readonly-queue/${base}/pr-${number}-${baseSha}`;
    const headSha = this.repository.commit(files, baseSha, headRef);
    const group = {
      head_sha: headSha,
      head_ref: headRef,
      base_sha: baseSha,
      base_ref: `refs/heads/${base}`,
    };
    return {
      headSha,
      requested: about(this.repository, "merge_group", "checks_requested", { merge_group: group }),
    };
  }

  private change(action: string, update: Partial<Pull>, rest: object = {}): Webhook {
    Object.assign(this.state, update, { updatedAt: Date.now() });
    return about(this.repository, "pull_request", action, {
      number: this.state.number,
      pull_request: this.repository.pullJson(this.state),
      ...rest,
    });
  }
}

/** As for a fork, the event names no pull request and no branch. */
export function rerun(repository: HostedRepository, run: StoredRun): Webhook {
  return about(repository, "check_run", "rerequested", {
    check_run: {
      ...runJson(run),
      pull_requests: [],
      check_suite: { head_branch: null, pull_requests: [] },
    },
  });
}

export function rerunAll(repository: HostedRepository, headSha: string): Webhook {
  return about(repository, "check_suite", "rerequested", {
    check_suite: { head_sha: headSha, head_branch: null, pull_requests: [] },
  });
}
